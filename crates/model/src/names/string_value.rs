//! The value of a string expression, and where each of its characters is written.

use std::borrow::Cow;
use std::ops::Range;

use expressc_source::{Span, TextRange};
use expressc_syntax::Token;
use smallvec::{SmallVec, smallvec};

use crate::Model;

/// Stands in [`StringValue::text`] for an operand that is known only at run time.
pub(crate) const UNKNOWN: char = '\u{FFFD}';

/// An encoded string has this many hexadecimal digits for each character (7.5.4).
const DIGITS_PER_CHARACTER: usize = 8;

#[derive(Default)]
pub(crate) struct StringValue<'m> {
    pub text: Cow<'m, str>,
    /// Whether `text` holds an [`UNKNOWN`].
    pub is_partial: bool,
    /// For each known operand, its offset in `text` and its span. The binder has already made one
    /// operand of `'a' + 'b'`, so a span may hold several literals.
    operands: SmallVec<[(usize, Span); 1]>,
}

impl<'m> StringValue<'m> {
    pub fn literal(text: &'m str, span: Span) -> Self {
        Self { text: text.into(), is_partial: false, operands: smallvec![(0, span)] }
    }

    pub fn push(&mut self, text: &str, span: Span) {
        self.operands.push((self.text.len(), span));
        self.text.to_mut().push_str(text);
    }

    pub fn push_unknown(&mut self) {
        self.is_partial = true;
        self.text.to_mut().push(UNKNOWN);
    }

    /// Where the bytes `wanted` of the text are written: one span in each literal that has some.
    pub fn spans(&self, model: &Model, wanted: Range<usize>) -> SmallVec<[Span; 1]> {
        let mut spans = SmallVec::new();
        for &(mut offset, operand) in self.operands.iter().take_while(|it| it.0 < wanted.end) {
            for literal in model.tokens_in(operand) {
                let is_encoded = match literal.token {
                    Token::StringLiteral => false,
                    Token::EncodedLiteral => true,
                    _ => continue,
                };
                let inside = TextRange::new(literal.range.start + 1, literal.range.end - 1);
                let mut rest = model.text(operand.file.span(inside));
                let mut found: Option<TextRange> = None;
                while let Some((written, length)) = first_character(rest, is_encoded) {
                    if wanted.contains(&offset) {
                        let start = inside.end - rest.len() as u32;
                        let range = TextRange::new(start, start + written as u32);
                        found = Some(found.map_or(range, |it| it.cover(range)));
                    }
                    (rest, offset) = (&rest[written..], offset + length);
                }
                spans.extend(found.map(|range| operand.file.span(range)));
            }
        }
        spans
    }
}

/// The byte ranges of the parts between the full stops of `text`.
pub(crate) fn part_ranges(text: &str) -> impl Iterator<Item = Range<usize>> {
    text.split('.').scan(0, |start, part| {
        let range = *start..*start + part.len();
        *start = range.end + 1;
        Some(range)
    })
}

/// How many bytes the first character of `inside` takes in the literal, and how many in its value.
fn first_character(inside: &str, is_encoded: bool) -> Option<(usize, usize)> {
    if is_encoded {
        let code = u32::from_str_radix(inside.get(..DIGITS_PER_CHARACTER)?, 16).ok()?;
        Some((DIGITS_PER_CHARACTER, char::from_u32(code)?.len_utf8()))
    } else if inside.starts_with("''") || inside.starts_with("\r\n") {
        Some((2, 1))
    } else {
        inside.chars().next().map(|it| (it.len_utf8(), it.len_utf8()))
    }
}
