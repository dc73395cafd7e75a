//! What the lints on the variables of REPEAT and QUERY have in common.

use expressc_source::{Span, TextRange};
use expressc_syntax::{Scanner, Token};
use smallvec::{SmallVec, smallvec};

use crate::Model;
use crate::body::{Body, ExprId, ExprKind};

/// For each slot, whether any expression names it.
pub(super) fn slots_read(body: &Body) -> SmallVec<[bool; 32]> {
    let mut is_read = smallvec![false; body.slots.len()];
    for expr in body.exprs.values() {
        if let ExprKind::Variable(slot) = expr.kind {
            is_read[slot.index()] = true;
        }
    }
    is_read
}

/// Where the REPEAT or QUERY at `construct` declares its variable: just before `:=` or `<*`.
pub(super) fn variable_span(model: &Model, construct: Span) -> Span {
    let Span { file, range: TextRange { start, .. } } = construct;
    let tokens = Scanner::new(model.text(construct)).code();
    match tokens.take_while(|it| !matches!(it.token, Token::Assign | Token::Among)).last() {
        Some(name) => file.span(TextRange::new(start + name.range.start, start + name.range.end)),
        None => construct,
    }
}

/// The text of `expr` without white space, letter case or group qualifiers, by which two
/// expressions are taken to be the same. `None` for a long one.
pub(super) fn spelling(model: &Model, body: &Body, expr: ExprId) -> Option<String> {
    const MOST_BYTES: usize = 400;
    let text = Some(model.text(body.span(expr))).filter(|it| it.len() <= MOST_BYTES)?;
    let mut pieces = text.split('\\');
    let first = pieces.next();
    let is_in_name = |it: char| it.is_ascii_alphanumeric() || it == '_';
    let after_groups = pieces.map(|it| it.trim_start().trim_start_matches(is_in_name));
    let words = first.into_iter().chain(after_groups).flat_map(str::split_whitespace);
    Some(words.collect::<String>().to_ascii_lowercase())
}
