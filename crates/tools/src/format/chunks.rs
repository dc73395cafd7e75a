//! Cuts a long text between its declarations, so that the parts can be formatted on several
//! threads, each within the processor's cache.
//!
//! A chunk ends with a closing keyword such as `END_ENTITY;`, and the next chunk starts with that
//! same keyword. So the remarks and blank lines on either side of it lie within one chunk.

use std::ops::Range;

use expressc_syntax::ast::{Declaration, Tree};

use super::gap::{first_line_end, last_line_end};

/// In bytes.
const SHORTEST: usize = 16 << 10;
const CLOSINGS: [&str; 4] = ["END_ENTITY;", "END_TYPE;", "END_FUNCTION;", "END_RULE;"];

pub(super) struct Chunk {
    pub range: Range<usize>,
    /// The bytes at its end that the next chunk starts with. It is 0 only for the last chunk.
    pub shared: usize,
    /// What ends its lines until one of its own is met.
    pub line_end: &'static str,
}

pub(super) fn split(text: &str, tree: &Tree) -> Vec<Chunk> {
    let declarations = tree.schemas.iter().flat_map(|it| &it.declarations);
    let ends = declarations.filter_map(|declaration| match declaration {
        Declaration::Entity(it) => Some(it.range.end as usize),
        Declaration::Type(it) => Some(it.range.end as usize),
        Declaration::Algorithm(it) => Some(tree.algorithms[*it].range.end as usize),
        _ => None,
    });
    let (mut chunks, mut start) = (Vec::new(), 0);
    let mut line_end = first_line_end(text).map_or("\n", |(line_end, _)| line_end);
    for end in ends {
        if end >= start + SHORTEST
            && let Some(shared) = closing_length(&text.as_bytes()[..end])
        {
            chunks.push(Chunk { range: start..end, shared, line_end });
            line_end = last_line_end(&text[start..end]).unwrap_or(line_end);
            start = end - shared;
        }
    }
    chunks.push(Chunk { range: start..text.len(), shared: 0, line_end });
    chunks
}

/// `None` if there is a space or a remark before the `;`, so that formatting may change the length.
fn closing_length(text: &[u8]) -> Option<usize> {
    let ends_with = |closing: &&str| {
        text[text.len().saturating_sub(closing.len())..].eq_ignore_ascii_case(closing.as_bytes())
    };
    CLOSINGS.into_iter().find(ends_with).map(str::len)
}
