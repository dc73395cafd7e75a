//! A position in the text, which moves over blanks, comments and tokens.

use std::ops::Range;

use crate::ignored::{is_ignored, significant};
use crate::{causes, runs, strings};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Token {
    Open,
    Close,
    Comma,
    Semicolon,
    /// A string or a comment that the text ends in.
    Unclosed,
    Other,
}

#[derive(Clone)]
pub(crate) struct Scanner<'a> {
    pub bytes: &'a [u8],
    pub at: usize,
    /// An offset after which the text has no `*/`. It saves searching again for the end of each
    /// unclosed comment.
    unclosed_from: usize,
}

impl<'a> Scanner<'a> {
    pub fn new(bytes: &'a [u8], at: usize) -> Self {
        Self { bytes, at, unclosed_from: usize::MAX }
    }

    /// Zero past the end.
    #[inline]
    pub fn byte(&self, at: usize) -> u8 {
        self.bytes.get(at).copied().unwrap_or(0)
    }

    /// Moves over blanks and comments to the next token, and gives its first byte: zero at the
    /// end, and `/` for a comment that is not closed.
    #[inline]
    pub fn peek(&mut self) -> u8 {
        loop {
            match self.bytes.get(self.at) {
                None => return 0,
                Some(..=b' ') => self.at += 1,
                Some(b'/') => match self.comment_end(self.at) {
                    Some(end) => self.at = end,
                    None => return b'/',
                },
                Some(byte) => return *byte,
            }
        }
    }

    #[inline]
    pub fn eat(&mut self, expected: u8) -> bool {
        // Not `self.at += usize::from(found)`: optimised builds of rustc 1.95.0 miscompile a
        // comparison that is used both as a number and as a branch (rust-lang/rust#158206).
        if self.peek() != expected {
            return false;
        }
        self.at += 1;
        true
    }

    /// Where the content begins, if a comment opens at `at`.
    pub fn comment_start(&self, at: usize) -> Option<usize> {
        let [b'/', rest @ ..] = self.bytes.get(at..)? else { return None };
        let star = rest.iter().position(|byte| !is_ignored(*byte))?;
        (rest[star] == b'*').then_some(at + star + 2)
    }

    #[inline(never)]
    pub fn comment_end(&mut self, at: usize) -> Option<usize> {
        let start = self.comment_start(at).filter(|_| at < self.unclosed_from)?;
        let content = &self.bytes[start..];
        let close = memchr::memchr_iter(b'/', content).find(|&slash| {
            content[..slash].iter().rfind(|byte| !is_ignored(**byte)) == Some(&b'*')
        });
        if close.is_none() {
            self.unclosed_from = at;
        }
        Some(start + close? + 1)
    }

    /// Takes everything up to the next separator, so that `1.52.3` is one bad token and not a
    /// good one with a remainder. The word is empty if a separator comes first.
    #[inline]
    pub fn word(&mut self) -> Range<usize> {
        let start = self.at;
        let mut at = start + usize::from(matches!(self.byte(start), b'#' | b'$'));
        self.at = at;
        loop {
            let stop = runs::word_end(self.bytes, at);
            if stop > at {
                self.at = stop;
            }
            match self.bytes.get(stop) {
                Some(b'(') => {
                    let (word, rest) = self.bytes[start..].split_at(stop - start);
                    let Some(length) = causes::nan_detail(word, rest) else { break };
                    (self.at, at) = (stop + length, stop + length);
                    continue;
                }
                None | Some(b' ' | b',' | b')' | b';' | b'=' | b'/' | b'{' | b'}') => break,
                Some(b'#') if self.is_label(stop) => break,
                Some(&byte) if is_ignored(byte) => {
                    if self.bytes[stop + 1..].starts_with(b"ENDSEC;") {
                        break;
                    }
                }
                Some(_) => self.at = stop + 1,
            }
            at = stop + 1;
        }
        start..self.at
    }

    /// Whether `#n=` stands at `at`.
    pub fn is_label(&self, at: usize) -> bool {
        let Some([b'#', rest @ ..]) = self.bytes.get(at..) else { return false };
        let mut rest = significant(rest).peekable();
        rest.next_if(u8::is_ascii_digit).is_some()
            && rest.skip_while(u8::is_ascii_digit).find(|byte| *byte != b' ') == Some(b'=')
    }

    /// Takes a binary or a resource with its delimiters, if it is closed before a `stop`.
    pub fn delimited(&mut self, close: u8, stops: [u8; 2]) -> Option<Range<usize>> {
        let start = self.at;
        let rest = self.bytes.get(start + 1..)?;
        let end = start + 1 + memchr::memchr3(close, stops[0], stops[1], rest)?;
        (self.bytes[end] == close).then(|| {
            self.at = end + 1;
            start..end + 1
        })
    }

    pub fn binary(&mut self) -> Option<Range<usize>> {
        self.delimited(b'"', *b";=")
    }

    pub fn resource(&mut self) -> Option<Range<usize>> {
        self.delimited(b'>', *b"< ")
    }

    /// The next token, told apart only as far as the structure needs.
    #[inline]
    pub fn token(&mut self) -> Option<(Token, Range<usize>)> {
        let first = self.peek();
        let start = self.at;
        let (token, end) = match first {
            0 => return None,
            b'(' => (Token::Open, start + 1),
            b')' => (Token::Close, start + 1),
            b',' => (Token::Comma, start + 1),
            b';' => (Token::Semicolon, start + 1),
            b'=' => (Token::Other, start + 1),
            b'\'' => match strings::measure(self.bytes, start + 1).close {
                Some(close) => (Token::Other, close + 1),
                None => (Token::Unclosed, self.bytes.len()),
            },
            b'/' if self.comment_start(start).is_some() => (Token::Unclosed, self.bytes.len()),
            b'"' => (Token::Other, self.binary().unwrap_or_else(|| self.word()).end),
            b'<' => (Token::Other, self.resource().unwrap_or_else(|| self.word()).end),
            _ => (Token::Other, self.word().end.max(start + 1)),
        };
        self.at = end;
        Some((token, start..end))
    }
}

/// The statements other than records at which reading can resume after an error, with the byte that
/// follows each keyword.
const SYNC_POINTS: [(&[u8], u8); 9] = [
    (b"ENDSEC", b';'),
    (b"DATA", b';'),
    (b"HEADER", b';'),
    (b"ANCHOR", b';'),
    (b"REFERENCE", b';'),
    (b"END-ISO-10303-21", b';'),
    (b"FILE_DESCRIPTION", b'('),
    (b"FILE_NAME", b'('),
    (b"FILE_SCHEMA", b'('),
];

/// Whether `#n=` or one of the [`SYNC_POINTS`] stands at `at`.
pub(crate) fn starts_statement(scanner: &Scanner, at: usize) -> bool {
    let rest = scanner.bytes.get(at..).unwrap_or_default();
    let is_sync_point = |&(word, follower): &(&[u8], u8)| {
        rest.split_at_checked(word.len()).is_some_and(|(start, after)| {
            start.eq_ignore_ascii_case(word) && after.trim_ascii_start().first() == Some(&follower)
        })
    };
    match rest.first() {
        Some(b'#') => scanner.is_label(at),
        Some(first) if first.is_ascii_alphabetic() => {
            let in_word = at > 0 && scanner.byte(at - 1).is_ascii_alphanumeric();
            !in_word && SYNC_POINTS.iter().any(is_sync_point)
        }
        _ => false,
    }
}
