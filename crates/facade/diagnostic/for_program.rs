//! What the `expressc` program needs of diagnostics beyond the library.

use std::ops::Range;

use expressc_source::{Code, FileId};

pub use super::render::key_in_words;
use super::{Diagnostic, Label, Severity};
use crate::Source;
use crate::fingerprint::{DIGITS, sha256};

/// A diagnostic of the program's own about a whole file.
pub fn about_file(
    severity: Severity,
    code: &str,
    file: &str,
    message: String,
    help: Option<String>,
) -> Diagnostic {
    let code = Code::from_name(code).unwrap_or(Code::Unreadable);
    Diagnostic { severity, help, ..Diagnostic::without_location(code, file, message) }
}

/// An error in a file that only the program reads, such as its settings. `bytes` is its place.
pub fn unreadable_at(
    source: &Source,
    bytes: Range<usize>,
    message: String,
    help: Option<String>,
) -> Diagnostic {
    let span = FileId::DATA.span(bytes.into());
    let error = expressc_source::Diagnostic::new(Code::Unreadable, span, message);
    Diagnostic { help, ..Diagnostic::new(error, &|_| Some(&source.file)) }
}

/// The label at its own location.
pub fn primary_label(diagnostic: &Diagnostic) -> Option<&Label> {
    diagnostic.primary.as_ref()
}

/// The few lines that `label` shows: the text before it, under it and after it.
pub fn source_lines(label: &Label) -> [String; 3] {
    let (rows, columns) = (&label.snippet.rows, &label.snippet.columns);
    let (mut text, mut last_row) = (String::new(), 0);
    for (position, row) in rows.iter().enumerate() {
        text.extend((position > 0 && row.line.is_some()).then_some('\n'));
        last_row = text.len();
        text += &row.text;
    }
    let offset = |row: usize, column: usize| {
        text[row..].char_indices().nth(column).map_or(text.len(), |it| row + it.0)
    };
    let start = offset(0, columns.start);
    let end = offset(last_row, columns.end).max(start);
    [&text[..start], &text[start..end], &text[end..]].map(str::to_owned)
}

/// A hash of its code and the source lines that it shows, which stays the same when they move.
pub fn fingerprint(diagnostic: &Diagnostic) -> String {
    let lines = diagnostic.primary.as_ref().map(source_lines).unwrap_or_default().join("\0");
    let words: String = lines.split_whitespace().collect();
    sha256(format!("{}\0{words}", diagnostic.code).as_bytes())[..DIGITS].to_owned()
}
