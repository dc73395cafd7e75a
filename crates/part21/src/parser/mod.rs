//! Parses records into cells.
//!
//! Each kind of token has a quick path for its standard spelling directly before a separator.
//! Whatever else occurs goes through [`literal::classify`].

mod values;

use std::ops::Range;

use crate::cell::{Cell, Name};
use crate::deviation::{Deviation, Deviations};
use crate::fault::{BadToken, Expected, Fault, Faults, Stop};
use crate::literal::{self, Literal};
use crate::runs;
use crate::scanner::Scanner;
use crate::scanner::starts_statement;
use crate::store::{Layout, Part, Record, Store};

/// A number of this many digits overflows neither an integer nor a reference.
const SAFE_DIGITS: usize = 15;

/// The parser gave up on the statement; [`Parser::stop`] says why. Keeping the reason apart
/// lets a result travel in registers.
pub(crate) struct Stopped;

pub(crate) type Parsed<T> = Result<T, Stopped>;

pub(crate) struct Parser<'a> {
    pub scanner: Scanner<'a>,
    pub store: Store,
    pub faults: Faults,
    /// The deviations in the current statement.
    pub deviations: Deviations,
    /// The current record.
    pub instance: Option<u64>,
    pub stop: Stop,
    layout: Layout,
    /// The values of the lists that are still open.
    pending: Vec<Cell>,
    word: Vec<u8>,
}

impl<'a> Parser<'a> {
    pub fn new(bytes: &'a [u8], at: usize) -> Self {
        Self {
            scanner: Scanner::new(bytes, at),
            store: Store::default(),
            faults: Faults::default(),
            deviations: Deviations::default(),
            instance: None,
            stop: Stop { at, fault: Fault::Unexpected(Expected::Record) },
            layout: Layout::default(),
            pending: Vec::new(),
            word: Vec::new(),
        }
    }

    #[cold]
    pub fn give_up(&mut self, at: usize, fault: Fault) -> Stopped {
        self.stop = Stop { at, fault };
        Stopped
    }

    #[cold]
    pub fn unexpected(&mut self, expected: Expected) -> Stopped {
        self.give_up(self.scanner.at, Fault::Unexpected(expected))
    }

    #[inline]
    pub fn expect(&mut self, byte: u8, expected: Expected) -> Parsed<()> {
        if self.scanner.eat(byte) { Ok(()) } else { Err(self.unexpected(expected)) }
    }

    /// Reads `#n=`.
    #[inline]
    pub fn label(&mut self) -> Parsed<u64> {
        let start = self.scanner.at;
        let (mut id, end) = self.digits(start + 1);
        if matches!(self.scanner.byte(end), b'=' | b' ') && is_safe(start + 1, end) {
            self.scanner.at = end;
        } else {
            id = self.unusual_label()?;
        }
        if !self.scanner.eat(b'=') {
            self.lacks_equals(id)?;
        }
        if id == 0 {
            self.deviations.note(Deviation::ZeroId, start..end);
        }
        Ok(id)
    }

    /// A record that lacks only its `=` is still read.
    #[cold]
    fn lacks_equals(&mut self, id: u64) -> Parsed<()> {
        let (next, at) = (self.scanner.peek(), self.scanner.at);
        if !(next.is_ascii_alphabetic() || next == b'(') || starts_statement(&self.scanner, at) {
            return Err(self.unexpected(Expected::Equals));
        }
        let end = runs::name_end(self.scanner.bytes, at).max(at + 1);
        self.faults.note(Fault::Unexpected(Expected::Equals), at..end, Some(id));
        Ok(())
    }

    #[cold]
    fn unusual_label(&mut self) -> Parsed<u64> {
        let range = self.read_word();
        let fault = match self.word.strip_prefix(b"#").filter(|rest| literal::is_digits(rest)) {
            Some(digits) => match literal::instance_number(digits) {
                Some(id) => return Ok(id),
                None => Fault::Token(BadToken::LargeId),
            },
            None => Fault::Unexpected(Expected::Record),
        };
        Err(self.give_up(range.start, fault))
    }

    /// Reads what follows the label, up to the `;`. [`Self::record`] then gives the result, whole
    /// or not.
    #[inline]
    pub fn record_body(&mut self) -> Parsed<()> {
        self.pending.clear();
        self.layout.parts.clear();
        self.layout.external = self.scanner.eat(b'(');
        if !self.layout.external {
            return self.part(Expected::Keyword);
        }
        self.part(Expected::Keyword)?;
        while !self.scanner.eat(b')') {
            if self.scanner.eat(b',') {
                self.deviations
                    .note(Deviation::CommaBetweenParts, self.scanner.at - 1..self.scanner.at);
            }
            self.part(Expected::KeywordOrClose)?;
        }
        Ok(())
    }

    #[inline]
    pub fn record(&mut self, id: u64, range: Range<usize>, damaged: bool) -> Record {
        self.layout.damaged = damaged;
        let first = self.store.cells.all.len() as u32;
        self.store.cells.all.extend_from_slice(&self.pending);
        Record { id, layout: self.store.layout(&self.layout), first, range: range.into() }
    }

    #[inline]
    fn part(&mut self, expected: Expected) -> Parsed<()> {
        let keyword = self.keyword(expected)?;
        self.expect(b'(', Expected::Open)?;
        let before = self.pending.len();
        let result = self.values(0);
        self.layout.parts.push(Part { keyword, count: (self.pending.len() - before) as u32 });
        result
    }

    #[inline]
    pub fn keyword(&mut self, expected: Expected) -> Parsed<Name> {
        self.scanner.peek();
        match self.plain_keyword() {
            Some(keyword) => Ok(keyword),
            None => self.unusual_keyword(expected),
        }
    }

    #[inline]
    fn plain_keyword(&mut self) -> Option<Name> {
        // A name that is known has been checked, and is in upper case.
        let (keyword, end) = self.store.known_name(self.scanner.bytes, self.scanner.at)?;
        if !matches!(self.scanner.byte(end), b'(' | b' ') {
            return None;
        }
        self.scanner.at = end;
        Some(keyword)
    }

    #[cold]
    fn unusual_keyword(&mut self, expected: Expected) -> Parsed<Name> {
        let range = self.read_word();
        if self.word == b"ENDSEC" && self.scanner.peek() == b';' {
            return Err(self.give_up(range.start, Fault::Unexpected(expected)));
        }
        let Ok((Literal::Keyword(spelling), deviation)) = literal::classify(&mut self.word) else {
            return Err(self.give_up(range.start, Fault::Unexpected(expected)));
        };
        if let Some(deviation) = deviation {
            self.deviations.note(deviation, range);
        }
        Ok(self.store.name(spelling))
    }
}

/// Whether there are digits, and few enough to rule out an overflow.
#[inline]
fn is_safe(start: usize, end: usize) -> bool {
    (1..=SAFE_DIGITS).contains(&(end - start))
}
