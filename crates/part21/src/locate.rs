//! Finds the text of a value by scanning its record again, so that cells need not store their
//! ranges.

use std::ops::Range;

use expressc_source::TextRange;

use crate::ignored::significant;
use crate::scanner::{Scanner, Token};

/// The keywords of a record, or of a header entity, each with the offset after its `(`.
pub(crate) fn parts(text: &str, range: TextRange) -> impl Iterator<Item = (Range<usize>, usize)> {
    let mut scanner = scanner_in(text, range);
    if scanner.peek() == b'#' {
        scanner.word();
        scanner.eat(b'=');
        scanner.eat(b'(');
    }
    let mut in_part = false;
    std::iter::from_fn(move || {
        if in_part {
            skip_to_close(&mut scanner);
            scanner.eat(b',');
        }
        in_part = true;
        let (Token::Other, keyword) = scanner.token()? else { return None };
        scanner.eat(b'(').then_some((keyword, scanner.at))
    })
}

/// The parameters of all the parts of a record.
pub(crate) fn parameters(text: &str, range: TextRange) -> impl Iterator<Item = TextRange> {
    parts(text, range).flat_map(move |(_, open)| values_from(text, range, open))
}

/// The value at `path`, or the nearest thing around it that exists.
pub(crate) fn value(text: &str, range: TextRange, path: &[u32]) -> TextRange {
    let Some((&first, positions)) = path.split_first() else { return range };
    let Some(mut found) = parameters(text, range).nth(first as usize) else { return range };
    for &position in positions {
        match elements(text, found).nth(position as usize) {
            Some(element) => found = element,
            None => break,
        }
    }
    found
}

/// The elements of the list at `range`, looking through typed parameters.
pub(crate) fn elements(text: &str, range: TextRange) -> impl Iterator<Item = TextRange> {
    let mut scanner = scanner_in(text, range);
    let open = loop {
        match scanner.token() {
            Some((Token::Open, _)) => break Some(scanner.at),
            Some((Token::Other, _)) if scanner.eat(b'(') => {}
            _ => break None,
        }
    };
    open.into_iter().flat_map(move |open| values_from(text, range, open))
}

/// The values from `start` to the `)` that closes them.
pub(crate) fn values_from(
    text: &str,
    within: TextRange,
    start: usize,
) -> impl Iterator<Item = TextRange> {
    let mut scanner = scanner_in(text, within);
    scanner.at = start;
    std::iter::from_fn(move || {
        let (token, range) = scanner.token()?;
        let end = match token {
            Token::Open => skip_to_close(&mut scanner),
            Token::Other if scanner.eat(b'(') => skip_to_close(&mut scanner),
            Token::Other => range.end,
            _ => return None,
        };
        scanner.eat(b',');
        Some((range.start..end).into())
    })
}

fn skip_to_close(scanner: &mut Scanner) -> usize {
    let mut depth = 1usize;
    while depth > 0 {
        match scanner.token() {
            Some((Token::Open, _)) => depth += 1,
            Some((Token::Close, _)) => depth -= 1,
            Some(_) => {}
            None => break,
        }
    }
    scanner.at
}

fn scanner_in(text: &str, range: TextRange) -> Scanner<'_> {
    let bytes = text.as_bytes().get(..range.end as usize).unwrap_or_default();
    Scanner::new(bytes, range.start as usize)
}

pub(crate) fn tokens(text: &str, range: TextRange) -> impl Iterator<Item = Range<usize>> {
    let mut scanner = scanner_in(text, range);
    std::iter::from_fn(move || scanner.token()).map(|(_, token)| token)
}

/// The first token in `range` that spells `word`, in any letter case.
pub(crate) fn word(text: &str, range: TextRange, word: &str) -> Option<TextRange> {
    let found = tokens(text, range).find(|token| {
        let spelling = significant(&text.as_bytes()[token.clone()]);
        spelling
            .map(|byte| byte.to_ascii_uppercase())
            .eq(word.bytes().map(|byte| byte.to_ascii_uppercase()))
    });
    found.map(TextRange::from)
}

/// The `#n` that a record starts with.
pub(crate) fn label(text: &str, record: TextRange) -> TextRange {
    scanner_in(text, record).word().into()
}
