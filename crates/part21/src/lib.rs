//! The reader and writer of ISO 10303-21 exchange files. Internal to expressc: no stable API.
//!
//! This crate knows no schema. [`read`] turns text into a [`Document`]: records that share
//! [`Layout`]s, over one array of eight-byte [`Cell`]s whose strings stay in the text. Clause
//! numbers in comments are those of the 2016 edition.

mod causes;
mod cell;
mod close_numbers;
mod commas;
mod count;
mod deviation;
mod document;
mod edit;
mod fault;
mod format;
mod header;
mod header_values;
mod ignored;
mod index;
mod literal;
mod locate;
mod open_comments;
mod outline;
mod parser;
mod raw_text;
mod reader;
mod record;
mod records;
mod recovery;
mod runs;
mod scanner;
mod sections;
mod store;
mod strings;
mod term;
#[cfg(test)]
mod tests;
mod write;

pub use cell::{Cell, MAX_ID, Name, Parameter};
pub use commas::SplitReal;
pub use count::scan_only;
pub use document::Document;
pub use edit::is_unfinished;
pub use format::{FormatError, format_record};
pub use header::{Header, SchemaName};
pub use outline::Mention;
pub use reader::{Schedule, read, read_schema_names};
pub use records::Head;
pub use store::{Layout, LayoutId, Part};
pub use term::{PartTerms, Term};
pub use write::WriteError;

/// How deep lists and typed parameters may nest inside a record.
pub const MAX_NESTING: usize = 256;

/// So many errors in a file are listed, and the rest counted.
pub const MAX_ERRORS: usize = 10_000;

/// The subject of the error that says that the end of the file is missing.
pub const CUT_OFF: &str = "cut-off";

/// The subject of the warning that a comment holds records by mistake. Its span is the comment.
pub const OPEN_COMMENT: &str = "open-comment";
