//! Error recovery: where to report a statement that could not be parsed, and where to resume.

use std::collections::VecDeque;
use std::ops::Range;

use crate::fault::{Fault, Stop};
use crate::ignored::is_ignored;
use crate::parser::Parser;
use crate::scanner::{Scanner, Token, starts_statement};
use crate::strings;

/// The end of the last thing before `at` that is not blank.
pub(crate) fn printed_end(bytes: &[u8], at: usize) -> usize {
    bytes[..at].iter().rposition(|byte| *byte > b' ').map_or(0, |last| last + 1)
}

pub(crate) struct Recovery {
    /// Where the broken statement ends.
    pub end: usize,
    /// Nothing from here on was really part of the statement.
    pub trusted_until: usize,
}

/// Reports why the parser stopped in the statement that began at `start`, and moves it to the
/// next statement.
#[cold]
pub(crate) fn recover(parser: &mut Parser, start: usize) -> Recovery {
    let Stop { at, fault } = parser.stop;
    let bytes = parser.scanner.bytes;
    let Rescan { runaway, last_token } = rescan(&mut parser.scanner, start, parser.stop);
    let (fault, range, resume) = match (runaway, fault) {
        (Some(string), _) => (Fault::UnclosedString, string.start..string.start + 1, string.end),
        (None, Fault::Unexpected(expected)) if at >= bytes.len() => {
            (Fault::CutShort(expected), last_token, at)
        }
        (None, Fault::Unexpected(expected))
            if at > start && starts_statement(&parser.scanner, at) =>
        {
            (Fault::Unfinished(expected), last_token, at)
        }
        (None, _) => {
            let scanner = &mut parser.scanner;
            scanner.at = at;
            let (fault, end) = match (scanner.comment_start(at), scanner.byte(at)) {
                (Some(content), _) => (Fault::UnclosedComment, content),
                (None, b'\'') => (fault, at + 1),
                (None, _) => (fault, scanner.word().end.max(at + 1)),
            };
            (fault, at..end, next_statement(scanner, at.max(start + 1)))
        }
    };
    let trusted_until = if fault == Fault::UnclosedString { range.start } else { at };
    parser.faults.forget_from(trusted_until);
    parser.deviations.forget_from(trusted_until);
    let end = printed_end(bytes, resume).max(start);
    parser.faults.note(fault, range, parser.instance);
    parser.scanner.at = resume;
    Recovery { end, trusted_until }
}

struct Rescan {
    /// From the apostrophe of a string that was left open to the statement that it ran into.
    runaway: Option<Range<usize>>,
    last_token: Range<usize>,
}

/// Scans the statement again for a string that lacks its closing apostrophe. The first such string
/// is reported, but only the last few strings are considered, which keeps the work linear in the
/// size of the text.
fn rescan(scanner: &mut Scanner, start: usize, stop: Stop) -> Rescan {
    const CONSIDERED: usize = 8;
    let (mut runaways, mut last_token) = (VecDeque::new(), start..start);
    let limit = stop.at + usize::from(stop.fault == Fault::UnclosedString);
    scanner.at = start;
    while scanner.peek() != 0 && scanner.at < limit {
        let Some((token, range)) = scanner.token() else { break };
        if scanner.byte(range.start) == b'\'' {
            let looks_whole = token != Token::Unclosed && matches!(scanner.peek(), b',' | b')');
            if let Some(inner) = statement_within(scanner, range.clone(), looks_whole) {
                if runaways.len() == CONSIDERED {
                    runaways.pop_front();
                }
                runaways.push_back(range.start..inner);
            }
        }
        last_token = range;
    }
    Rescan { runaway: runaways.pop_front(), last_token }
}

/// A string that looks complete counts as unclosed only if a statement starts a line inside it.
fn statement_within(scanner: &Scanner, string: Range<usize>, looks_whole: bool) -> Option<usize> {
    let mut before = b'\'';
    string.into_iter().find(|&at| {
        let byte = scanner.byte(at);
        let may_start =
            matches!(before, b'\n' | b'\r') || (!looks_whole && b";/".contains(&before));
        if byte != b' ' && byte != b'\t' {
            before = byte;
        }
        may_start && starts_statement(scanner, at)
    })
}

/// Where the next statement starts. An apostrophe may be missing or extra here, so a string or a
/// comment is skipped only if it clearly is one.
pub(crate) fn next_statement(scanner: &mut Scanner, mut at: usize) -> usize {
    let bytes = scanner.bytes;
    while at < bytes.len() && !starts_statement(scanner, at) {
        let before = scanner.byte(at.wrapping_sub(1));
        let skipped = match bytes[at] {
            b'/' if !before.is_ascii_alphanumeric() => scanner.comment_end(at),
            b'\'' if b"(, ".contains(&before) => whole_string_end(scanner, at),
            _ => None,
        };
        at = skipped.unwrap_or(at + 1);
    }
    at.min(bytes.len())
}

fn whole_string_end(scanner: &Scanner, open: usize) -> Option<usize> {
    let close = strings::measure(scanner.bytes, open + 1).close?;
    let is_one_line = !scanner.bytes[open..close].iter().any(|byte| is_ignored(*byte));
    (is_one_line && b",)".contains(&scanner.byte(close + 1))).then_some(close + 1)
}
