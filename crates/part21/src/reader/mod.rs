//! Reads a whole exchange structure, statement by statement.

mod capacity;
mod edition3;
mod parallel;
mod refusal;

use std::ops::Range;

use expressc_source::{FileId, SourceFile, TextRange};

use self::refusal::refusal;
use crate::deviation::{Deviation, Deviations};
use crate::document::{Contents, Document};
use crate::fault::{Expected, Fault};
use crate::header::{HeaderBuilder, SchemaName};
use crate::ignored::significant;
use crate::parser::{Parsed, Parser};
use crate::recovery::{self, printed_end};
use crate::sections::DataSection;
use crate::store::Record;
use crate::term::{PartTerms, Term};
use crate::{header_values, locate, open_comments, raw_text};

/// Both give the same document and the same diagnostics.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Schedule {
    Serial,
    /// On the current rayon pool.
    Parallel,
}

/// Never fails: what is wrong with the text is in the document's diagnostics, whose spans lie
/// in [`FileId::DATA`].
pub fn read(source: SourceFile, schedule: Schedule) -> Document {
    let is_parallel = schedule == Schedule::Parallel && rayon::current_num_threads() > 1;
    read_in_chunks(source, is_parallel.then_some(parallel::CHUNK_BYTES))
}

pub(crate) fn read_in_chunks(source: SourceFile, chunk_bytes: Option<usize>) -> Document {
    if let Some(refusal) = refusal(source.text()) {
        let empty = Document::empty(source);
        return Document { diagnostics: vec![refusal], is_exchange_file: false, ..empty };
    }
    let text = source.text();
    let mut reader = Reader::new(text);
    reader.reserve();
    reader.read_while(|reader| reader.section < Section::Data);
    if let Some(chunk_bytes) = chunk_bytes {
        reader.read_in_parallel(chunk_bytes);
    }
    reader.read_while(|_| true);
    reader.finish();

    let Reader { parser, deviations, header, contents, .. } = reader;
    let mut diagnostics: Vec<_> = parser.faults.file_diagnostics(&source).collect();
    diagnostics.extend(deviations.diagnostics(text, FileId::DATA));
    diagnostics.sort_by_key(|diagnostic| diagnostic.span.range.start);
    Document {
        store: parser.store,
        contents,
        diagnostics,
        schema_names: header.header.schema_names(&header.schema_ranges),
        header: header.header,
        is_exchange_file: true,
        source,
    }
}

/// What [`Document::schema_names`] would give, from the header alone.
pub fn read_schema_names(text: &str) -> Vec<SchemaName> {
    if refusal(text).is_some() {
        return Vec::new();
    }
    let mut reader = Reader::new(text);
    reader.read_while(|reader| reader.section <= Section::Header);
    reader.header.header.schema_names(&reader.header.schema_ranges)
}

/// The parts of a file, in their order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Section {
    Nothing,
    Opening,
    Header,
    Anchor,
    Reference,
    Data,
    End,
}

struct Reader<'a> {
    text: &'a str,
    parser: Parser<'a>,
    deviations: Deviations,
    header: HeaderBuilder,
    contents: Contents,
    /// The current section.
    section: Section,
    /// Whether its `ENDSEC;` is still to come.
    is_open: bool,
    has_left_header: bool,
    /// The strings outside the records that are not ASCII.
    raw_text: Deviations,
    open_comments: Deviations,
    /// Where the last record that was kept ends.
    records_end: usize,
}

impl<'a> Reader<'a> {
    fn new(text: &'a str) -> Self {
        let start = text.len() - text.trim_start_matches('\u{FEFF}').len();
        Self {
            text,
            parser: Parser::new(text.as_bytes(), start),
            deviations: Deviations::default(),
            header: HeaderBuilder::default(),
            contents: Contents::for_text(text.len()),
            section: Section::Nothing,
            is_open: false,
            has_left_header: false,
            raw_text: Deviations::default(),
            open_comments: Deviations::default(),
            records_end: 0,
        }
    }

    #[inline]
    fn is_in(&self, section: Section) -> bool {
        self.is_open && self.section == section
    }

    /// Reads statements for as long as `goes_on` returns true. It is called at the first byte of
    /// each.
    fn read_while(&mut self, goes_on: impl Fn(&Self) -> bool) {
        loop {
            let first = self.parser.scanner.peek();
            if first == 0 || !goes_on(self) {
                return;
            }
            if first == b'#' && self.is_in(Section::Data) {
                self.record();
            } else {
                self.statement(first);
            }
        }
    }

    #[inline]
    fn record(&mut self) {
        let start = self.parser.scanner.at;
        match self.parser.whole_record().ok().or_else(|| self.parser.salvage_record(start)) {
            Some(record) => self.add(record),
            None => self.note_skipped(start),
        }
        self.deviations.take_from(&mut self.parser.deviations, self.parser.instance);
    }

    #[inline(always)]
    fn add(&mut self, record: Record) {
        let contents = &mut self.contents;
        let earlier = match contents.index.get(record.id) {
            Some(index) => Some(contents.records.range(index)),
            None => contents.sections.external_ids.get(&record.id).copied(),
        };
        match earlier {
            None => {
                contents.push(record);
                let gap = self.records_end..record.range.start as usize;
                open_comments::note_in(self.text, gap, &mut self.open_comments);
                self.records_end = record.range.end as usize;
            }
            Some(first) => self.leave_out(record.id, record.range, first),
        }
    }

    #[cold]
    fn leave_out(&mut self, id: u64, range: TextRange, first: TextRange) {
        let label = |range: TextRange| locate::label(self.text, range);
        self.parser.faults.note(Fault::Duplicate { first: label(first) }, label(range), Some(id));
        self.contents.losses.duplicates.entry(id).or_insert(range);
    }

    fn note_skipped(&mut self, start: usize) {
        let range = (start..self.parser.scanner.at).into();
        let in_header = self.is_in(Section::Header);
        let losses = &mut self.contents.losses;
        match in_header {
            true => _ = losses.header.get_or_insert(range),
            false => losses.text.push(range),
        }
    }

    /// Anything but a record in a data section.
    #[inline(never)]
    fn statement(&mut self, first: u8) {
        let start = self.parser.scanner.at;
        let cell_count = self.parser.store.cells.all.len();
        self.parser.instance = None;
        let result = match first {
            b';' => {
                self.parser.scanner.at += 1;
                self.deviations.note(Deviation::StraySemicolon, start..start + 1);
                Ok(())
            }
            _ if self.section == Section::End => {
                self.after_end();
                Ok(())
            }
            b'#' | b'@' if self.is_in(Section::Reference) => self.binding(),
            b'<' if self.is_in(Section::Anchor) => self.anchor(),
            b'#' if self.parser.scanner.is_label(start) => {
                self.begin_unannounced(Section::Data, "DATA;", start..start + 1);
                self.begin_data(Vec::new());
                Ok(())
            }
            _ => self.worded_statement(),
        };
        if result.is_err() {
            recovery::recover(&mut self.parser, start);
            self.note_skipped(start);
        } else if self.section != Section::End {
            raw_text::note_in(self.text, start..self.parser.scanner.at, &mut self.raw_text);
        }
        self.parser.store.cells.all.truncate(cell_count);
        self.deviations.take_from(&mut self.parser.deviations, None);
    }

    /// The next word in upper case, and its location.
    fn word(&mut self) -> (String, Range<usize>) {
        let range = self.parser.scanner.word();
        let letters = significant(&self.text.as_bytes()[range.clone()]);
        (letters.map(|byte| char::from(byte.to_ascii_uppercase())).collect(), range)
    }

    fn note_case(&mut self, word: Range<usize>) {
        if self.text.as_bytes()[word.clone()].iter().any(u8::is_ascii_lowercase) {
            self.deviations.note(Deviation::LowerCase, word);
        }
    }

    fn worded_statement(&mut self) -> Parsed<()> {
        let (word, range) = self.word();
        match word.as_str() {
            "ISO-10303-21" if self.section == Section::Nothing => self.section = Section::Opening,
            "HEADER" if !self.has_left_header => self.begin(Section::Header, range.clone()),
            "ANCHOR" => self.begin(Section::Anchor, range.clone()),
            "REFERENCE" => self.begin(Section::Reference, range.clone()),
            "END-ISO-10303-21" => self.begin(Section::End, range.clone()),
            "ENDSEC" if self.is_open => self.is_open = false,
            "ENDSEC" => self.deviations.note(Deviation::MisplacedSection, range.clone()),
            "DATA" => {
                self.begin(Section::Data, range.clone());
                let has_parameters = self.parser.scanner.peek() == b'(';
                let parameters = if has_parameters { self.term_list()? } else { Vec::new() };
                self.begin_data(parameters);
            }
            _ => {
                self.parser.scanner.at = range.start;
                return self.other_statement(&word, range);
            }
        }
        self.note_case(range);
        self.parser.expect(b';', Expected::Semicolon)
    }

    fn other_statement(&mut self, word: &str, range: Range<usize>) -> Parsed<()> {
        if self.section < Section::Header && word.starts_with("FILE_") {
            self.begin_unannounced(Section::Header, "HEADER;", range);
        }
        let expected = match self.section {
            Section::Header if self.is_open => {
                return self.header_entity().inspect_err(|_| self.header.note_unreadable(word));
            }
            Section::Nothing | Section::Opening => Expected::HeaderEntity,
            _ if !self.is_open => Expected::Section,
            Section::Anchor => Expected::Anchor,
            Section::Reference => Expected::Binding,
            _ => Expected::Record,
        };
        Err(self.parser.unexpected(expected))
    }

    fn begin_unannounced(&mut self, section: Section, word: &'static str, range: Range<usize>) {
        self.begin(section, range.clone());
        self.deviations.note(Deviation::Missing(word), range);
    }

    fn begin(&mut self, section: Section, range: Range<usize>) {
        if self.section == Section::Nothing {
            self.deviations.note(Deviation::Missing("ISO-10303-21;"), range.clone());
        }
        if section < self.section || (section == self.section && section != Section::Data) {
            self.deviations.note(Deviation::MisplacedSection, range.clone());
        } else if self.is_open {
            self.deviations.note(Deviation::Missing("ENDSEC;"), range.clone());
        }
        if section > Section::Header && !std::mem::replace(&mut self.has_left_header, true) {
            self.header.finish(range.clone().into(), &mut self.deviations);
            self.contents.schema_place.end = range.start as u32;
        }
        let edition = header_values::edition(&self.header.header.implementation_level);
        // Only edition 3 lets a file do without a data section.
        if section == Section::End && self.contents.sections.data.is_empty() && edition != Some(3) {
            self.deviations.note(Deviation::Missing("DATA;"), range.clone());
        }
        if matches!(section, Section::Anchor | Section::Reference) && matches!(edition, Some(..3)) {
            self.deviations.note(Deviation::SectionAboveLevel, range);
        }
        (self.section, self.is_open) = (section, section != Section::End);
    }

    fn begin_data(&mut self, parameters: Vec<Term>) {
        let first_record = self.contents.records.count();
        self.contents.sections.data.push(DataSection { parameters, first_record });
    }

    fn header_entity(&mut self) -> Parsed<()> {
        let start = self.parser.scanner.at;
        let keyword = self.parser.keyword(Expected::HeaderEntity)?;
        let keyword = self.parser.store.spelling(keyword).to_owned();
        let terms = self.term_list()?;
        let range = (start..self.parser.scanner.at).into();
        if !terms.iter().all(Term::is_readable) {
            self.note_skipped(start);
        }
        self.header.add(PartTerms { keyword, terms }, self.text, range, &mut self.deviations);
        self.parser.expect(b';', Expected::Semicolon)
    }

    fn term(&mut self) -> Parsed<Term> {
        let cell = self.parser.value(0)?;
        Ok(Term::from_cell(cell, &self.parser.store, self.text))
    }

    fn term_list(&mut self) -> Parsed<Vec<Term>> {
        if self.parser.scanner.peek() == b'('
            && let Term::List(terms) = self.term()?
        {
            return Ok(terms);
        }
        Err(self.parser.unexpected(Expected::Open))
    }

    fn after_end(&mut self) {
        let start = self.parser.scanner.at;
        let bytes = self.text.as_bytes();
        let signature = b"SIGNATURE";
        let rest = &bytes[start..];
        if significant(rest).take(signature.len()).map(|b| b.to_ascii_uppercase()).eq(*signature) {
            return self.signature();
        }
        self.parser.scanner.at = bytes.len();
        let is_label = |at: &usize| self.parser.scanner.is_label(start + at);
        if let Some(label) = memchr::memchr_iter(b'#', rest).find(is_label) {
            let range = locate::label(self.text, (start + label..bytes.len()).into());
            self.parser.faults.note(Fault::DataAfterEnd, range, None);
            self.note_skipped(start);
        } else {
            let line = memchr::memchr2(b'\n', b'\r', rest).unwrap_or(rest.len());
            self.deviations.note(Deviation::TrailingText, start..start + line);
        }
    }

    fn finish(&mut self) {
        if self.section != Section::End || self.parser.faults.ends_cut_short() {
            self.parser.faults.note_cut(printed_end(self.text.as_bytes(), self.text.len()));
        }
        if header_values::edition(&self.header.header.implementation_level) != Some(3) {
            self.deviations.take_from(&mut self.raw_text, None);
            raw_text::note_in_records(self.text, &self.contents.records, &mut self.deviations);
        }
        let rest = self.records_end..self.text.len();
        open_comments::note_in(self.text, rest, &mut self.open_comments);
        self.deviations.take_from(&mut self.open_comments, None);
        if let Some(entity) = self.header.schema_entity {
            self.contents.schema_place = entity;
        }
    }
}
