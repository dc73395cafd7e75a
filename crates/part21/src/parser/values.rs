//! Parses the values of a record.

use std::ops::Range;

use super::{Parsed, Parser, Stopped, is_safe};
use crate::MAX_NESTING;
use crate::cell::{Cell, Kind, Name};
use crate::deviation::Deviation;
use crate::fault::{BadToken, Expected, Fault};
use crate::ignored::significant;
use crate::literal::{self, Literal};
use crate::scanner::starts_statement;
use crate::{commas, runs, strings};

impl Parser<'_> {
    /// Reads values up to and including the `)`. After an error, only complete values are kept.
    pub(super) fn values(&mut self, depth: usize) -> Parsed<()> {
        if self.scanner.eat(b')') {
            return Ok(());
        }
        loop {
            let (cell_count, pending_count) = (self.store.cells.all.len(), self.pending.len());
            let first = self.scanner.peek();
            let start = self.scanner.at;
            if let Ok(cell) = self.value_from(first, depth) {
                let separator = self.scanner.peek();
                if separator == b',' || separator == b')' {
                    self.scanner.at += 1;
                    self.pending.push(cell);
                    if separator == b')' {
                        return Ok(());
                    }
                    continue;
                }
                self.no_separator(start, Expected::CommaOrClose);
            }
            self.store.cells.all.truncate(cell_count);
            self.pending.truncate(pending_count);
            return Err(Stopped);
        }
    }

    /// What was taken for a value may be the start of the next statement.
    #[cold]
    fn no_separator(&mut self, value_start: usize, expected: Expected) -> Stopped {
        if starts_statement(&self.scanner, value_start) {
            return self.give_up(value_start, Fault::Unexpected(Expected::Value));
        }
        self.unexpected(expected)
    }

    #[inline(never)]
    pub fn value(&mut self, depth: usize) -> Parsed<Cell> {
        let first = self.scanner.peek();
        self.value_from(first, depth)
    }

    #[inline(always)]
    fn value_from(&mut self, first: u8, depth: usize) -> Parsed<Cell> {
        let start = self.scanner.at;
        match first {
            b'#' => {
                let (id, end) = self.digits(start + 1);
                if let Some(cell) = Cell::reference(id)
                    && is_safe(start + 1, end)
                    && self.ends_value(end)
                {
                    return Ok(cell);
                }
            }
            b'$' if self.ends_value(start + 1) => return Ok(Cell::UNSET),
            b'*' if self.ends_value(start + 1) => return Ok(Cell::DERIVED),
            b'0'..=b'9' | b'-' => {
                if let Some(cell) = self.plain_number(first) {
                    return Ok(cell);
                }
            }
            b'\'' => {
                let close = runs::plain_text_end(self.scanner.bytes, start + 1);
                if self.scanner.byte(close) == b'\'' && self.ends_value(close + 1) {
                    return Ok(self.spanning(Kind::Text, start + 1..close));
                }
                return self.unusual_string();
            }
            b'(' => return self.list(depth),
            b'.' => {
                if let Some((item, end)) = self.store.known_name(self.scanner.bytes, start + 1)
                    && self.scanner.byte(end) == b'.'
                    && self.ends_value(end + 1)
                {
                    return Ok(self.store.cells.enumeration(item));
                }
            }
            b'A'..=b'Z' => {
                if let Some(keyword) = self.plain_keyword() {
                    return self.typed(keyword, start, depth);
                }
            }
            _ => {}
        }
        self.unusual_value(first, depth)
    }

    /// Moves to `end` if a token certainly ends there.
    #[inline]
    fn ends_value(&mut self, end: usize) -> bool {
        let ends = matches!(self.scanner.byte(end), b',' | b')' | b' ');
        if ends {
            self.scanner.at = end;
        }
        ends
    }

    /// The value and the end of the digits. The value is right only if they pass [`is_safe`].
    #[inline(always)]
    pub(super) fn digits(&self, at: usize) -> (u64, usize) {
        runs::decimal(self.scanner.bytes, at)
    }

    #[inline(always)]
    fn plain_number(&mut self, first: u8) -> Option<Cell> {
        let start = self.scanner.at;
        let first_digit = if first == b'-' { start + 1 } else { start };
        let (whole, end) = self.digits(first_digit);
        if !is_safe(first_digit, end) {
            return None;
        }
        if self.scanner.byte(end) != b'.' {
            let value = if first == b'-' { -(whole as i64) } else { whole as i64 };
            return self.ends_value(end).then(|| self.store.cells.integer(value));
        }
        let (fraction, fraction_end) = self.digits(end + 1);
        if fraction_end - first_digit <= runs::POWERS_OF_TEN.len() {
            let scale = runs::POWERS_OF_TEN[fraction_end - end - 1];
            let mantissa = whole * scale + fraction;
            // Both are exact as reals, so their quotient is rounded correctly.
            if mantissa <= 1 << f64::MANTISSA_DIGITS && self.ends_value(fraction_end) {
                let size = mantissa as i64 as f64 / scale as i64 as f64;
                return Cell::real(if first == b'-' { -size } else { size });
            }
        }
        self.long_real(start)
    }

    /// One with many digits or an exponent.
    #[inline(never)]
    fn long_real(&mut self, start: usize) -> Option<Cell> {
        let rest = &self.scanner.bytes[start..];
        let (value, length) = fast_float2::parse_partial(rest).ok()?;
        let cell = Cell::real(value)?;
        let exponent = rest[..length].iter().rfind(|it| !matches!(it, b'0'..=b'9' | b'+' | b'-'));
        (exponent != Some(&b'e') && self.ends_value(start + length)).then_some(cell)
    }

    #[inline]
    fn spanning(&mut self, kind: Kind, range: Range<usize>) -> Cell {
        self.store.cells.pack(kind, range.start as u32, range.len() as u32)
    }

    #[inline]
    fn descend(&mut self, depth: usize) -> Parsed<usize> {
        if depth >= MAX_NESTING {
            return Err(self.give_up(self.scanner.at, Fault::TooDeep));
        }
        self.scanner.at += 1;
        Ok(depth + 1)
    }

    #[inline]
    fn list(&mut self, depth: usize) -> Parsed<Cell> {
        let depth = self.descend(depth)?;
        let before = self.pending.len();
        self.values(depth)?;
        let first = self.store.cells.all.len();
        self.store.cells.all.extend_from_slice(&self.pending[before..]);
        self.pending.truncate(before);
        Ok(self.spanning(Kind::List, first..self.store.cells.all.len()))
    }

    fn typed(&mut self, keyword: Name, start: usize, depth: usize) -> Parsed<Cell> {
        let end = self.scanner.at;
        if self.scanner.peek() != b'(' {
            return Ok(self.unreadable(BadToken::Unknown, start..end));
        }
        let depth = self.descend(depth)?;
        self.scanner.peek();
        let value_start = self.scanner.at;
        let mut value = self.value(depth)?;
        if !self.scanner.eat(b')') {
            value = self.split_real(value_start)?;
        }
        let cells = &mut self.store.cells;
        cells.all.push(value);
        Ok(cells.pack(Kind::Typed, cells.all.len() as u32 - 1, keyword.0))
    }

    /// A typed parameter has one value, so `(1,5)` there is a real with a decimal comma. Reads the
    /// rest of it with the `)`, and stops at anything else.
    #[cold]
    fn split_real(&mut self, start: usize) -> Parsed<Cell> {
        let (bytes, comma) = (self.scanner.bytes, self.scanner.at);
        if self.scanner.byte(comma) == b',' && commas::is_whole_part(&bytes[start..comma]) {
            self.scanner.at += 1;
            let fraction = self.scanner.word();
            let is_real = fraction.is_empty() || commas::is_fraction(&bytes[fraction.clone()]);
            if is_real && self.scanner.eat(b')') {
                return Ok(self.unreadable(BadToken::DecimalComma, start..fraction.end));
            }
            self.scanner.at = comma;
        }
        Err(self.no_separator(start, Expected::Close))
    }

    #[inline(never)]
    fn unusual_string(&mut self) -> Parsed<Cell> {
        let (bytes, start) = (self.scanner.bytes, self.scanner.at);
        let strings::Extent { close, deviations } = strings::measure(bytes, start + 1);
        let Some(close) = close else { return Err(self.give_up(start, Fault::UnclosedString)) };
        self.scanner.at = close + 1;
        for (found, deviation) in [
            (deviations.lone_backslash, Deviation::LoneBackslash),
            (deviations.broken_escape, Deviation::BrokenEscape),
            (deviations.lower_case_digits, Deviation::LowerCaseDigits),
            (deviations.control_character, Deviation::ControlCharacter),
        ] {
            if found {
                self.deviations.note(deviation, start..close + 1);
            }
        }
        let is_plain = runs::plain_text_end(bytes, start + 1) == close;
        Ok(self.spanning(if is_plain { Kind::Text } else { Kind::EscapedText }, start + 1..close))
    }

    #[inline(never)]
    fn unusual_value(&mut self, first: u8, depth: usize) -> Parsed<Cell> {
        if first == b'"'
            && let Some(range) = self.scanner.binary()
        {
            return Ok(self.binary(range));
        }
        if first == b'<'
            && let Some(range) = self.scanner.resource()
        {
            if self.instance.is_some() {
                self.deviations.note(Deviation::ResourceAsValue, range.clone());
            }
            return Ok(self.external(range));
        }
        let range = self.read_word();
        if range.is_empty() {
            return Err(self.unexpected(Expected::Value));
        }
        if self.word.contains(&b'\'') {
            // An apostrophe is missing or extra, so what follows cannot be trusted either.
            return Err(self.give_up(range.start, Fault::Unexpected(Expected::Value)));
        }
        let (literal, deviation) = match literal::classify(&mut self.word) {
            Ok(reading) => reading,
            Err(bad) => return Ok(self.unreadable(bad, range)),
        };
        let is_keyword = matches!(literal, Literal::Keyword(_));
        if is_keyword && self.scanner.peek() != b'(' {
            return Ok(self.unreadable(BadToken::Unknown, range));
        }
        if let Some(deviation) = deviation {
            self.deviations.note(deviation, range.clone());
        }
        match literal {
            Literal::Complete(cell) => Ok(cell),
            Literal::Integer(value) => Ok(self.store.cells.integer(value)),
            Literal::External => Ok(self.external(range)),
            Literal::Enumeration(spelling) => {
                let item = self.store.name(spelling);
                Ok(self.store.cells.enumeration(item))
            }
            Literal::Keyword(spelling) => {
                let keyword = self.store.name(spelling);
                self.typed(keyword, range.start, depth)
            }
        }
    }

    fn binary(&mut self, range: Range<usize>) -> Cell {
        let content = range.start + 1..range.end - 1;
        let digits = &self.scanner.bytes[content.clone()];
        if !literal::is_binary(digits) {
            return self.unreadable(BadToken::Binary, range);
        }
        if digits.iter().any(u8::is_ascii_lowercase) {
            self.deviations.note(Deviation::LowerCaseDigits, range);
        }
        self.spanning(Kind::Binary, content)
    }

    fn external(&mut self, range: Range<usize>) -> Cell {
        self.deviations.note(Deviation::External, range.clone());
        self.spanning(Kind::External, range)
    }

    #[cold]
    fn unreadable(&mut self, bad: BadToken, range: Range<usize>) -> Cell {
        self.faults.note(Fault::Token(bad), range, self.instance);
        Cell::UNREADABLE
    }

    pub(super) fn read_word(&mut self) -> Range<usize> {
        let range = self.scanner.word();
        self.word.clear();
        self.word.extend(significant(&self.scanner.bytes[range.clone()]));
        range
    }
}
