//! The fixes of syntax errors.

use expressc_source::{Fix, TextRange};

use crate::log::Log;

/// Replaces the text in `range` with a keyword or a symbol.
pub fn replace(log: &Log, range: TextRange, token: &str) -> Fix {
    Fix::new(format!("replace with `{token}`"), log.span(range), spaced(log, range, token))
}

/// Inserts a keyword or a symbol at `offset`.
pub fn insert(log: &Log, offset: u32, token: &str) -> Fix {
    let range = TextRange::new(offset, offset);
    Fix::new(format!("insert `{token}`"), log.span(range), spaced(log, range, token))
}

pub fn remove(log: &Log, range: TextRange) -> Fix {
    Fix::new(format!("remove `{}`", log.scanner.slice(range)), log.span(range), "")
}

/// `token` with the spaces that it needs in `range`: in `a&&b`, `AND` must not join its neighbours.
fn spaced(log: &Log, range: TextRange, token: &str) -> String {
    if !token.starts_with(|it: char| it.is_ascii_alphabetic()) {
        return token.to_owned();
    }
    let text = log.scanner.text().as_bytes();
    let space = |neighbour: Option<&u8>| match neighbour {
        Some(byte) if !byte.is_ascii_whitespace() && !b"(;".contains(byte) => " ",
        _ => "",
    };
    let before = (range.start as usize).checked_sub(1).and_then(|at| text.get(at));
    format!("{}{token}{}", space(before), space(text.get(range.end as usize)))
}
