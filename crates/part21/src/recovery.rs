//! Error recovery: where to report a statement that could not be parsed, and where to resume.

use std::collections::VecDeque;
use std::ops::Range;

use crate::fault::{Expected, Fault, Noted, Resumption, Stop};
use crate::ignored::is_ignored;
use crate::parser::Parser;
use crate::scanner::{Scanner, Token, starts_statement};
use crate::{causes, commas, strings};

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
            (Fault::CutShort(expected), last_token.clone(), at)
        }
        (None, Fault::Unexpected(expected))
            if at > start && starts_statement(&parser.scanner, at) =>
        {
            (Fault::Unfinished(expected), last_token.clone(), at)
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
    let resumption = (!matches!(fault, Fault::CutShort(_) | Fault::Unfinished(_))).then(|| {
        // A record that has its number is kept in part, so its own end does not count. One that
        // lacks its `;` before a `#` has no such end. Nor does a header entity count.
        let is_counted = parser.instance.is_none() && (bytes[start] == b'#' || at == start);
        let has_ended = fault == Fault::Unexpected(Expected::Semicolon) && bytes[at] == b'#';
        let own = if is_counted || has_ended { 0 } else { 1 };
        let records = record_ends(&mut parser.scanner, trusted_until..resume);
        Resumption { at: resume, records: records.saturating_sub(own) }
    });
    let (fault, range) =
        usual_cause(bytes, fault, start..resume, at, last_token).unwrap_or((fault, range));
    parser.faults.add(Noted { fault, range: range.into(), instance: parser.instance, resumption });
    parser.scanner.at = resume;
    Recovery { end, trusted_until }
}

/// A fault that says more than that the token at `at` was not expected.
fn usual_cause(
    bytes: &[u8],
    fault: Fault,
    statement: Range<usize>,
    at: usize,
    last_token: Range<usize>,
) -> Option<(Fault, Range<usize>)> {
    let start = statement.start;
    match (fault, &bytes[last_token.clone()]) {
        (Fault::Unexpected(Expected::Equals | Expected::Record), _) => {
            Some((Fault::GroupedLabel, start..start + causes::grouped_label(&bytes[start..])?))
        }
        (Fault::Unexpected(Expected::CommaOrClose | Expected::Close), [b'\'', ..]) => {
            let close = causes::true_string_end(bytes, last_token.end - 1, statement.end)? as u32;
            Some((Fault::LoneApostrophe { close }, last_token.end - 1..last_token.end))
        }
        (Fault::Unexpected(Expected::Value), b",") => {
            let is_likely = matches!(bytes[start..=at], [.., b'0'..=b'9', b',', b',' | b')'])
                && !commas::has_point(&bytes[statement]);
            is_likely.then_some((Fault::NoValueAfterInteger, at..at + 1))
        }
        _ => None,
    }
}

/// How many records end in `range`, which is how often `;` follows `)`.
fn record_ends(scanner: &mut Scanner, range: Range<usize>) -> usize {
    let (mut at, mut count, mut is_after_close) = (range.start, 0, false);
    while at < range.end {
        let byte = scanner.byte(at);
        if is_after_close && byte == b';' {
            count += 1;
        }
        is_after_close = byte == b')' || (is_after_close && byte <= b' ');
        at = step(scanner, at);
    }
    count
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

/// Where the next statement starts.
pub(crate) fn next_statement(scanner: &mut Scanner, mut at: usize) -> usize {
    while at < scanner.bytes.len() && !starts_statement(scanner, at) {
        at = step(scanner, at);
    }
    at.min(scanner.bytes.len())
}

/// The next offset to look at in damaged text. An apostrophe may be missing or extra here, so a
/// string or a comment is skipped only if it clearly is one.
fn step(scanner: &mut Scanner, at: usize) -> usize {
    let before = scanner.byte(at.wrapping_sub(1));
    let skipped = match scanner.byte(at) {
        b'/' if !before.is_ascii_alphanumeric() => scanner.comment_end(at),
        b'\'' if b"(, ".contains(&before) => whole_string_end(scanner, at),
        _ => None,
    };
    skipped.unwrap_or(at + 1)
}

fn whole_string_end(scanner: &Scanner, open: usize) -> Option<usize> {
    let close = strings::measure(scanner.bytes, open + 1).close?;
    let is_one_line = !scanner.bytes[open..close].iter().any(|byte| is_ignored(*byte));
    (is_one_line && b",)".contains(&scanner.byte(close + 1))).then_some(close + 1)
}
