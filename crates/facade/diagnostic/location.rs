//! Locations in files.

use std::fmt;

use expressc_source::words::printable;
use expressc_source::{SourceFile, Span};

/// A stretch of a file. Lines and columns count from 1, and columns count characters.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Location {
    file: String,
    is_packed: bool,
    start: (u32, u32),
    end: (u32, u32),
}

impl Location {
    pub(crate) fn new(source: &SourceFile, span: Span) -> Self {
        let [start, end] = [span.range.start, span.range.end]
            .map(|at| source.position(at))
            .map(|it| (it.line, it.column));
        Self { file: source.name().to_owned(), is_packed: source.is_packed(), start, end }
    }

    /// The name of the [`Source`](crate::Source).
    pub fn file(&self) -> &str {
        &self.file
    }

    /// Whether the file is a gzip or zip file. Lines and columns are then those of the text that it
    /// unpacks to.
    pub fn is_packed(&self) -> bool {
        self.is_packed
    }

    /// The line of its first character.
    pub fn line(&self) -> u32 {
        self.start.0
    }

    /// The column of its first character.
    pub fn column(&self) -> u32 {
        self.start.1
    }

    /// The line just past its last character.
    pub fn end_line(&self) -> u32 {
        self.end.0
    }

    /// The column just past its last character.
    pub fn end_column(&self) -> u32 {
        self.end.1
    }
}

/// `file:line:column`.
impl fmt::Display for Location {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{}:{}:{}", printable(&self.file), self.start.0, self.start.1)
    }
}
