//! The errors for a keyword that is missing, or that another word stands for.

use expressc_source::{Diagnostic, Fix, TextRange, words};
use expressc_syntax::{Lexeme, Token};

use super::{describe, fixes};
use crate::log::Log;

/// The word in `range` stands where `meant` should.
pub fn wrong_word(log: &Log, range: TextRange, meant: Token) -> Diagnostic {
    let (written, meant) = (words::excerpt(log.scanner.slice(range), 40), spelling(meant));
    log.error(range, format!("expected `{meant}`, found `{written}`"))
        .with_label(format!("write `{meant}`"))
        .with_fix(fixes::replace(log, range, meant))
}

/// The phrase whose first token is at `first` should start with `keyword`. If it `has_other_word`,
/// that token stands for the keyword.
pub fn wrong_or_missing(
    log: &Log,
    first: TextRange,
    keyword: Token,
    has_other_word: bool,
) -> Diagnostic {
    if has_other_word { wrong_word(log, first, keyword) } else { missing(log, first, keyword) }
}

fn missing(log: &Log, first: TextRange, keyword: Token) -> Diagnostic {
    let word = spelling(keyword);
    let (phrase, separator) = match section_item(keyword) {
        Some(item) => (item, line_break_before(log, first.start).unwrap_or(" ")),
        None if keyword == Token::If => ("condition", " "),
        None => ("heading", " "),
    };
    let start = log.span(TextRange::new(first.start, first.start));
    log.error(first, format!("missing `{word}` before this {phrase}"))
        .with_label(format!("expected `{word}` first"))
        .with_fix(Fix::new(format!("insert `{word}`"), start, format!("{word}{separator}")))
}

/// The phrase belongs after `keyword`, but writing that before it would not be enough.
pub fn outside_section(log: &Log, first: TextRange, keyword: Token) -> Diagnostic {
    let (item, word) = (section_item(keyword).unwrap_or("phrase"), spelling(keyword));
    log.error(first, format!("this {item} must come after `{word}`"))
        .with_label(format!("move it to the `{word}` clause"))
}

pub fn missing_case_head(log: &Log, label: TextRange) -> Diagnostic {
    log.error(label, "missing `CASE` before this label")
        .with_label("expected `CASE selector OF` first")
}

pub fn unlabelled_statement(log: &Log, first: Lexeme) -> Diagnostic {
    log.error(first.range, format!("expected a case label, found {}", describe(log, first)))
        .with_label("expected a case label")
        .with_help("put several statements for one label between `BEGIN` and `END;`")
}

/// `at` shows that a loop is written as in Pascal, `REPEAT … UNTIL condition;`.
pub fn until_after_body(log: &Log, at: TextRange) -> Diagnostic {
    log.error(at, "`UNTIL` belongs in the head of its `REPEAT`")
        .with_help("write `REPEAT UNTIL condition; … END_REPEAT;`, which tests it after each pass")
}

pub fn else_if(log: &Log, word: TextRange) -> Diagnostic {
    log.error(word, format!("EXPRESS has no `{}`", log.scanner.slice(word)))
        .with_label("write `ELSE IF`")
        .with_note("the inner `IF` needs an `END_IF;` of its own")
}

/// What the section that `keyword` starts is a list of.
fn section_item(keyword: Token) -> Option<&'static str> {
    match keyword {
        Token::Derive => Some("derived attribute"),
        Token::Inverse => Some("inverse attribute"),
        Token::Unique => Some("uniqueness rule"),
        Token::Where => Some("rule"),
        Token::Local => Some("variable"),
        Token::Constant => Some("constant"),
        _ => None,
    }
}

/// The line break and indentation before `offset`, as this file writes them, if a line starts there.
fn line_break_before<'a>(log: &Log<'a>, offset: u32) -> Option<&'a str> {
    let before = log.scanner.slice(TextRange::new(0, offset));
    let unindented = before.trim_end_matches([' ', '\t']);
    let line = ["\r\n", "\n", "\r"].iter().find_map(|ending| unindented.strip_suffix(ending))?;
    Some(&before[line.len()..])
}

fn spelling(token: Token) -> &'static str {
    token.spelling().unwrap_or_default()
}
