//! The header section (clause 8), which is read as far as possible even if it deviates from the
//! standard.

use expressc_source::TextRange;

use crate::deviation::{Deviation, Deviations, HeaderField};
use crate::term::{PartTerms, Term};
use crate::{header_values, locate};

/// The entities that every header starts with, in order, with the names of their attributes.
pub(crate) const REQUIRED: [(&str, &[&str]); 3] = [
    ("FILE_DESCRIPTION", &["description", "implementation_level"]),
    (
        "FILE_NAME",
        &[
            "name",
            "time_stamp",
            "author",
            "organization",
            "preprocessor_version",
            "originating_system",
            "authorization",
        ],
    ),
    ("FILE_SCHEMA", &["schema_identifiers"]),
];

const OPTIONAL: [&str; 4] =
    ["SCHEMA_POPULATION", "FILE_POPULATION", "SECTION_LANGUAGE", "SECTION_CONTEXT"];

/// The fields bear the standard's names. Its lists cannot be empty, so a list of one empty
/// string stands for an empty `Vec`, in reading and in writing.
#[derive(Clone, Debug, PartialEq)]
pub struct Header {
    pub description: Vec<String>,
    pub implementation_level: String,
    pub name: String,
    pub time_stamp: String,
    pub author: Vec<String>,
    pub organization: Vec<String>,
    pub preprocessor_version: String,
    pub originating_system: String,
    pub authorization: String,
    /// As written, with any `{ … }` version.
    pub schema_identifiers: Vec<String>,
    /// The optional and the user-defined entities.
    pub others: Vec<PartTerms>,
}

/// One entry of `FILE_SCHEMA`, such as `'AUTOMOTIVE_DESIGN { 1 0 10303 214 3 1 1 }'`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SchemaName {
    pub name: String,
    /// The object identifier with its braces; empty if there is none.
    pub version: String,
    pub range: TextRange,
}

impl Default for Header {
    fn default() -> Self {
        Self {
            description: Vec::new(),
            implementation_level: "2;1".to_owned(),
            name: String::new(),
            time_stamp: String::new(),
            author: Vec::new(),
            organization: Vec::new(),
            preprocessor_version: String::new(),
            originating_system: String::new(),
            authorization: String::new(),
            schema_identifiers: Vec::new(),
            others: Vec::new(),
        }
    }
}

impl Header {
    /// The identifiers in their parts, each with its range if `ranges` has one.
    pub(crate) fn schema_names(&self, ranges: &[TextRange]) -> Vec<SchemaName> {
        let named = self.schema_identifiers.iter().enumerate().map(|(at, identifier)| {
            let (name, version) =
                identifier.split_at(identifier.find('{').unwrap_or(identifier.len()));
            SchemaName {
                name: name.trim().to_owned(),
                version: version.trim().to_owned(),
                range: ranges.get(at).or(ranges.first()).copied().unwrap_or_default(),
            }
        });
        named.filter(|it| !it.name.is_empty()).collect()
    }

    /// The entities to write.
    pub(crate) fn entities(&self) -> Vec<PartTerms> {
        let text = |value: &String| Term::Text(value.clone());
        let list = |values: &[String]| match values {
            [] => Term::List(vec![Term::Text(String::new())]),
            _ => Term::List(values.iter().map(text).collect()),
        };
        let values = [
            vec![list(&self.description), text(&self.implementation_level)],
            vec![
                text(&self.name),
                text(&self.time_stamp),
                list(&self.author),
                list(&self.organization),
                text(&self.preprocessor_version),
                text(&self.originating_system),
                text(&self.authorization),
            ],
            vec![list(&self.schema_identifiers)],
        ];
        let required = REQUIRED.iter().zip(values);
        required
            .map(|((keyword, _), terms)| PartTerms { keyword: (*keyword).to_owned(), terms })
            .chain(self.others.iter().cloned())
            .collect()
    }
}

/// Gathers a [`Header`] from its entities as they are read.
#[derive(Default)]
pub(crate) struct HeaderBuilder {
    pub header: Header,
    pub schema_ranges: Vec<TextRange>,
    /// The text of `FILE_SCHEMA`.
    pub schema_entity: Option<TextRange>,
    /// Which of [`REQUIRED`] have come, readable or not.
    seen: [bool; 3],
}

impl HeaderBuilder {
    /// Notes an entity that could not be parsed, so that it is not also reported as missing.
    pub fn note_unreadable(&mut self, keyword: &str) {
        if let Some(which) = required_position(keyword) {
            self.seen[which] = true;
        }
    }

    pub fn add(
        &mut self,
        mut entity: PartTerms,
        text: &str,
        range: TextRange,
        deviations: &mut Deviations,
    ) {
        let keyword = locate::parts(text, range).next().map_or(range, |(word, _)| word.into());
        let Some(which) = required_position(&entity.keyword) else {
            if !entity.keyword.starts_with('!') && !OPTIONAL.contains(&entity.keyword.as_str()) {
                deviations.note(Deviation::UnknownHeaderEntity, keyword);
                entity.keyword.insert(0, '!');
            }
            return self.header.others.push(entity);
        };
        if std::mem::replace(&mut self.seen[which], true) {
            deviations.note(Deviation::RepeatedHeaderEntity, keyword);
            entity.keyword.insert(0, '!');
            return self.header.others.push(entity);
        }
        if self.seen[which + 1..].contains(&true) || !self.header.others.is_empty() {
            deviations.note(Deviation::HeaderOrder, keyword);
        }
        let (name, names) = REQUIRED[which];
        let count = names.len();
        let count_fits = entity.terms.len() == count;
        if !count_fits {
            deviations.note(Deviation::HeaderCount(name, count), keyword);
        }
        let mut fields = Fields { terms: &entity.terms, names, next: 0, misfits: Vec::new() };
        self.fill(which, &mut fields);
        for (position, misfit) in fields.misfits.into_iter().filter(|_| count_fits) {
            deviations.note(misfit, locate::value(text, range, &[position]));
        }
        if name == "FILE_SCHEMA" {
            self.schema_entity = Some(range);
            let list = locate::value(text, range, &[0]);
            self.schema_ranges = locate::elements(text, list).collect();
            if self.schema_ranges.is_empty() {
                self.schema_ranges.push(list);
            }
        }
    }

    fn fill(&mut self, which: usize, fields: &mut Fields) {
        let header = &mut self.header;
        match which {
            0 => {
                header.description = fields.list();
                if fields.terms.len() > 1 {
                    header.implementation_level = fields.text();
                }
            }
            1 => {
                header.name = fields.text();
                header.time_stamp = fields.text();
                header.author = fields.list();
                header.organization = fields.list();
                header.preprocessor_version = fields.text();
                header.originating_system = fields.text();
                header.authorization = fields.text();
            }
            _ => {
                header.schema_identifiers = fields.list();
                // `FILE_SCHEMA('A','B')` lacks only its inner parentheses.
                while fields.next < fields.terms.len() {
                    header.schema_identifiers.extend(fields.list());
                }
            }
        }
    }

    pub fn finish(&self, range: TextRange, deviations: &mut Deviations) {
        for ((keyword, _), _) in REQUIRED.iter().zip(self.seen).filter(|(_, seen)| !seen) {
            deviations.note(Deviation::MissingHeaderEntity(keyword), range);
        }
    }
}

fn required_position(keyword: &str) -> Option<usize> {
    REQUIRED.iter().position(|(required, _)| *required == keyword)
}

impl HeaderField {
    fn admits(self, term: &Term) -> bool {
        let is_text = |term: &Term| matches!(term, Term::Text(_));
        match (self, term) {
            (Self::Text(_), _) => is_text(term),
            (Self::List(_), Term::List(all)) => !all.is_empty() && all.iter().all(is_text),
            (Self::List(_), _) => false,
        }
    }
}

/// Takes the values of an entity in turn, each as the kind that its field needs.
struct Fields<'a> {
    terms: &'a [Term],
    names: &'static [&'static str],
    next: usize,
    misfits: Vec<(u32, Deviation)>,
}

impl Fields<'_> {
    /// That of the next field. Values past the last are taken as more of that one.
    fn name(&self) -> &'static str {
        self.names[self.next.min(self.names.len() - 1)]
    }

    fn text(&mut self) -> String {
        self.take(HeaderField::Text(self.name())).join(", ")
    }

    fn list(&mut self) -> Vec<String> {
        let texts = self.take(HeaderField::List(self.name()));
        if texts == [""] { Vec::new() } else { texts }
    }

    fn take(&mut self, field: HeaderField) -> Vec<String> {
        let mut texts = Vec::new();
        if let Some(term) = self.terms.get(self.next) {
            collect_texts(term, &mut texts);
            let (HeaderField::Text(name) | HeaderField::List(name)) = field;
            let misfit = match field.admits(term) {
                true => texts.iter().find_map(|text| header_values::deviation(name, text)),
                false => term.is_readable().then_some(Deviation::HeaderValue(field)),
            };
            self.misfits.extend(misfit.map(|it| (self.next as u32, it)));
        }
        self.next += 1;
        texts
    }
}

fn collect_texts(term: &Term, texts: &mut Vec<String>) {
    match term {
        Term::Text(text) | Term::Enumeration(text) => texts.push(text.clone()),
        Term::Integer(value) => texts.push(value.to_string()),
        Term::Real(value) => texts.push(value.to_string()),
        Term::List(terms) => terms.iter().for_each(|term| collect_texts(term, texts)),
        Term::Typed { value, .. } => collect_texts(value, texts),
        _ => {}
    }
}
