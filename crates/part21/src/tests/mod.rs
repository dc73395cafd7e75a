//! Tests through the crate's interface, and what they share.

mod causes;
mod editing;
mod properties;
mod recovery;
mod sections;
mod values;
mod warnings;

use expressc_source::SourceFile;

use crate::{Document, PartTerms, Schedule, Term, format_record, read};

/// All on one line, so that the first record is on line 2.
const OPENING: &str = "ISO-10303-21;HEADER;FILE_DESCRIPTION((''),'2;1');\
    FILE_NAME('','',(''),(''),'','','');FILE_SCHEMA(('S'));ENDSEC;";

fn file_text(records: &str) -> String {
    format!("{OPENING}DATA;\n{records}\nENDSEC;\nEND-ISO-10303-21;\n")
}

fn read_text(text: &str) -> Document {
    read(SourceFile::new("test", text.to_owned()), Schedule::Serial)
}

fn read_records(records: &str) -> Document {
    read_text(&file_text(records))
}

/// Each diagnostic as `line code #instance`.
fn findings(document: &Document) -> Vec<String> {
    let all = document.diagnostics().iter().map(|found| {
        let line = document.source().position(found.span.range.start).line;
        let instance = found.instance.map(|id| format!(" #{id}")).unwrap_or_default();
        format!("{line} {}{instance}", found.code.name())
    });
    all.collect()
}

fn messages(document: &Document) -> Vec<&str> {
    document.diagnostics().iter().map(|found| found.message.as_str()).collect()
}

fn ids(document: &Document) -> Vec<u64> {
    (0..document.records().len() as u32).map(|index| document.id(index)).collect()
}

fn population(document: &Document) -> Vec<(u64, Vec<PartTerms>)> {
    (0..).zip(ids(document)).map(|(at, id)| (id, document.terms(at))).collect()
}

/// The records in their standard spelling.
fn spelled(document: &Document) -> String {
    population(document).iter().map(|(id, parts)| format_record(*id, parts).unwrap()).collect()
}

fn written(document: &Document) -> String {
    let mut output = Vec::new();
    document.write(&mut output).unwrap();
    String::from_utf8(output).unwrap()
}

fn part(keyword: &str, terms: impl Into<Vec<Term>>) -> PartTerms {
    PartTerms { keyword: keyword.to_owned(), terms: terms.into() }
}

fn text(value: &str) -> Term {
    Term::Text(value.to_owned())
}
