//! Builds and changes a document.

use expressc_source::decode::MAX_TEXT_BYTES;
use expressc_source::{Code, Diagnostic, FileId, SourceFile, TextRange};
use rustc_hash::FxHashMap;

use crate::deviation::Deviations;
use crate::document::{Contents, Document};
use crate::fault::{Expected, Fault};
use crate::header::Header;
use crate::parser::Parser;
use crate::scanner::{Scanner, Token};
use crate::store::{Record, Renumbering, Store};
use crate::{locate, recovery};

impl Document {
    /// A document with no records, governed by the given schemas.
    pub fn new(schema_names: impl IntoIterator<Item = impl Into<String>>) -> Self {
        let mut document = Self::empty(SourceFile::new("<new>", String::new()));
        let schema_identifiers = schema_names.into_iter().map(Into::into).collect();
        document.set_header(Header { schema_identifiers, ..Header::default() });
        document
    }

    pub(crate) fn empty(source: SourceFile) -> Self {
        Self {
            source,
            store: Store::default(),
            contents: Contents::for_text(0),
            diagnostics: Vec::new(),
            header: Header::default(),
            schema_names: Vec::new(),
            is_exchange_file: true,
        }
    }

    /// Replaces the whole header, and with it whatever could not be read of the old one.
    pub fn set_header(&mut self, header: Header) {
        if header.schema_identifiers != self.header.schema_identifiers {
            self.schema_names = header.schema_names(&[]);
        }
        self.header = header;
        self.contents.losses.header = None;
        self.diagnostics.retain(|diagnostic| diagnostic.code != Code::Header);
    }

    /// A number above all that records have had.
    pub fn next_id(&self) -> u64 {
        self.contents.highest_id + 1
    }

    /// Adds the records in `text`, each in the place of any that has its number, and gives their
    /// numbers. The text is appended to the source, so earlier ranges and cells stay valid.
    ///
    /// On an error nothing changes, and the spans lie in `text`, as [`FileId::INPUT`].
    pub fn put(&mut self, text: &str) -> Result<Vec<u64>, Vec<Diagnostic>> {
        let shift = self.source.text().len() + 1;
        if (shift + text.len()) as u64 > MAX_TEXT_BYTES {
            let span = FileId::INPUT.span(TextRange::default());
            return Err(vec![Diagnostic::new(Code::Limit, span, "the text would pass 4 GiB")]);
        }
        let shift = shift as u32;
        let mut parser = Parser::new(text.as_bytes(), 0);
        let (mut records, deviations) = parse_records(&mut parser, text);
        let mut errors: Vec<_> = parser.faults.diagnostics(text, FileId::INPUT).collect();
        errors.extend(records.iter().filter(|record| self.is_external(record.id)).map(|record| {
            let span = FileId::INPUT.span(locate::label(text, record.range));
            let message =
                format!("`#{}` already stands for an instance in another file", record.id);
            Diagnostic::new(Code::DuplicateId, span, message).with_instance(record.id)
        }));
        if !errors.is_empty() {
            return Err(errors);
        }

        self.source.append("\n");
        self.source.append(text);
        self.store.absorb(&parser.store, &mut Renumbering::default(), &mut records, shift);
        for record in &records {
            match self.index_of(record.id) {
                Some(index) => {
                    self.contents.records.replace(index, *record);
                    self.forget_errors_of(record.id);
                }
                None => self.contents.push(*record),
            }
        }
        self.diagnostics.extend(deviations.diagnostics(text, FileId::DATA).map(|mut warning| {
            warning.span.range.start += shift;
            warning.span.range.end += shift;
            warning
        }));
        Ok(records.iter().map(|record| record.id).collect())
    }

    /// Whether there was such a record. Later records move up by one, in time that grows with
    /// their number; references to the record are left dangling.
    pub fn remove(&mut self, id: u64) -> bool {
        let Some(removed) = self.index_of(id) else { return false };
        let Contents { records, index, sections, .. } = &mut self.contents;
        records.remove(removed);
        index.remove(id);
        for at in removed..records.count() {
            index.set(records.id(at, self.source.text()), at);
        }
        for section in sections.data.iter_mut().filter(|section| section.first_record > removed) {
            section.first_record -= 1;
        }
        self.forget_errors_of(id);
        true
    }

    /// Replacing or removing an instance drops the errors of its old records. Warnings stay, since
    /// each counts other records too.
    fn forget_errors_of(&mut self, id: u64) {
        self.contents.losses.duplicates.remove(&id);
        self.diagnostics.retain(|found| !(found.is_error() && found.instance == Some(id)));
    }
}

fn parse_records(parser: &mut Parser, text: &str) -> (Vec<Record>, Deviations) {
    let (mut records, mut deviations) = (Vec::new(), Deviations::default());
    let mut labels = FxHashMap::default();
    while let first @ 1.. = parser.scanner.peek() {
        let start = parser.scanner.at;
        parser.instance = None;
        let parsed = match first {
            b'#' => parser.whole_record(),
            _ => Err(parser.unexpected(Expected::Record)),
        };
        let Ok(record) = parsed else {
            recovery::recover(parser, start);
            continue;
        };
        let label = locate::label(text, record.range);
        if let Some(first) = labels.insert(record.id, label) {
            parser.faults.note(Fault::Duplicate { first }, label, Some(record.id));
        }
        deviations.take_from(&mut parser.deviations, Some(record.id));
        records.push(record);
    }
    (records, deviations)
}

/// Whether a prompt should ask for another line: `text` ends inside a string or a comment, or
/// before the `;` of a record.
pub fn is_unfinished(text: &str) -> bool {
    let mut scanner = Scanner::new(text.as_bytes(), 0);
    let last = std::iter::from_fn(|| scanner.token()).last();
    last.is_some_and(|(token, _)| token != Token::Semicolon)
}
