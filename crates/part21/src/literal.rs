//! What a word means, once its line breaks are gone. The parser reads the usual forms by itself
//! and comes here for the rest.

use crate::cell::{Cell, MAX_ID};
use crate::deviation::Deviation;
use crate::fault::BadToken;
use crate::ignored::significant;

pub(crate) enum Literal<'a> {
    Complete(Cell),
    Integer(i64),
    Enumeration(&'a [u8]),
    Keyword(&'a [u8]),
    External,
}

/// `word` is made upper case on the way.
pub(crate) fn classify(word: &mut [u8]) -> Result<(Literal<'_>, Option<Deviation>), BadToken> {
    let has_lower_case = word.iter().any(u8::is_ascii_lowercase);
    word.make_ascii_uppercase();
    let word = &*word;
    let literal = match word {
        b"$" => Literal::Complete(Cell::UNSET),
        b"*" => Literal::Complete(Cell::DERIVED),
        [b'#', digits @ ..] if is_digits(digits) => {
            let cell = instance_number(digits).and_then(Cell::reference);
            Literal::Complete(cell.ok_or(BadToken::LargeId)?)
        }
        [b'@', digits @ ..] if is_digits(digits) => Literal::External,
        [b'#' | b'@', name @ ..] if is_name(name) => Literal::External,
        [b'.', item @ .., b'.'] if is_name(item) => Literal::Enumeration(item),
        [b'.', b'A'..=b'Z' | b'_', ..] => return Err(BadToken::Enumeration),
        [b'0'..=b'9' | b'+' | b'-' | b'.', ..] => return number(word, has_lower_case),
        _ if is_keyword(word) => Literal::Keyword(word),
        _ => return Err(BadToken::Unknown),
    };
    Ok((literal, has_lower_case.then_some(Deviation::LowerCase)))
}

fn number(word: &[u8], has_lower_case: bool) -> Result<(Literal<'_>, Option<Deviation>), BadToken> {
    let (mantissa, exponent) = split_at_first(unsigned(word), b'E');
    let (whole, fraction) = split_at_first(mantissa, b'.');
    let digits = || whole.iter().chain(fraction.unwrap_or_default());
    if digits().next().is_none()
        || !digits().all(u8::is_ascii_digit)
        || exponent.is_some_and(|exponent| !is_digits(unsigned(exponent)))
    {
        return Err(BadToken::Number);
    }
    if fraction.is_none() && exponent.is_none() {
        let value = std::str::from_utf8(word).ok().and_then(|digits| digits.parse().ok());
        return Ok((Literal::Integer(value.ok_or(BadToken::LargeInteger)?), None));
    }
    let cell = fast_float2::parse(word).ok().and_then(Cell::real).ok_or(BadToken::LargeReal)?;
    let is_standard = !whole.is_empty() && fraction.is_some() && !has_lower_case;
    Ok((Literal::Complete(cell), (!is_standard).then_some(Deviation::RealForm)))
}

fn unsigned(number: &[u8]) -> &[u8] {
    match number {
        [b'+' | b'-', rest @ ..] => rest,
        _ => number,
    }
}

fn split_at_first(word: &[u8], separator: u8) -> (&[u8], Option<&[u8]>) {
    match word.iter().position(|byte| *byte == separator) {
        Some(at) => (&word[..at], Some(&word[at + 1..])),
        None => (word, None),
    }
}

pub(crate) fn instance_number(digits: &[u8]) -> Option<u64> {
    digits.iter().try_fold(0, |number: u64, digit| {
        Some(number * 10 + u64::from(char::from(*digit).to_digit(10)?)).filter(|id| *id <= MAX_ID)
    })
}

pub(crate) fn is_digits(word: &[u8]) -> bool {
    !word.is_empty() && word.iter().all(u8::is_ascii_digit)
}

pub(crate) fn is_name(word: &[u8]) -> bool {
    word.first().is_some_and(|first| !first.is_ascii_digit())
        && word.iter().all(|byte| byte.is_ascii_alphanumeric() || *byte == b'_')
}

/// A leading `!` marks a keyword that no schema defines (6.3).
pub(crate) fn is_keyword(word: &[u8]) -> bool {
    is_name(word.strip_prefix(b"!").unwrap_or(word))
}

/// The first digit counts the bits of padding in front of the rest (6.4.6).
pub(crate) fn is_binary(content: &[u8]) -> bool {
    let mut digits = significant(content).peekable();
    match digits.next() {
        Some(b'0') => {}
        Some(b'1'..=b'3') if digits.peek().is_some() => {}
        _ => return false,
    }
    digits.all(|digit| digit.is_ascii_hexdigit())
}

pub(crate) fn bits(content: &[u8]) -> Vec<bool> {
    let mut digits = significant(content).filter_map(|digit| char::from(digit).to_digit(16));
    let padding = digits.next().unwrap_or(0) as usize;
    digits.flat_map(|digit| [8, 4, 2, 1].map(|bit| digit & bit != 0)).skip(padding).collect()
}
