//! Chooses where a phrase is broken.
//!
//! `phrase.rs` and `expression.rs` mark the places where a line may break, in nested groups.
//! `document.rs` hands those to the `pretty` crate, which puts a group on one line if it fits, and
//! otherwise takes all of its own breaks before any of an inner group.

mod document;
mod expression;
mod phrase;

use self::document::Document;
use super::phrases::{Kind, Phrase};
use super::tokens::Tokens;

/// A line that starts within a phrase.
pub(super) struct LineBreak {
    /// The index of the first token on that line.
    pub before: usize,
    pub indent: usize,
}

/// In the order of the text.
pub(super) fn line_breaks(tokens: &Tokens, phrase: &Phrase, width: usize) -> Vec<LineBreak> {
    let is_one_line = !matches!(phrase.kind, Kind::TypeHead | Kind::EntityHead)
        && phrase.indent + tokens.width(phrase.run.clone()) <= width
        && !phrase.run.clone().any(|it| tokens.must_start_line(it));
    if is_one_line {
        return Vec::new();
    }
    let mut document = Document::new(tokens, phrase, width);
    document.phrase(phrase);
    document.line_breaks()
}
