//! Puts the parser's faults into words.

mod characters;
mod common_mistakes;
mod expected;
pub mod fixes;
pub mod keywords;
pub mod open_preface;

use std::collections::VecDeque;

use expected::Expected;
use expressc_source::{Diagnostic, TextRange, words};
use expressc_syntax::{Lexeme, Token};

use crate::block::BlockKind;
use crate::log::{Halt, Log, Lookback};

pub type ParseError = lalrpop_util::ParseError<u32, Token, Halt>;

/// Only this many of the tokens before a fault are looked at.
const MOST_PRECEDING: usize = 4096;

/// An unexpected token, and what led up to it. The tokens are those of the text, unrepaired.
struct UnexpectedToken<'f> {
    log: &'f Log<'f>,
    /// The tokens of the phrase before `found`, starting with the `;` or keyword before the phrase.
    preceding: Vec<Lexeme>,
    found: Lexeme,
    expected: Expected<'f>,
}

pub fn position(error: &ParseError) -> u32 {
    match error {
        ParseError::InvalidToken { location } | ParseError::UnrecognizedEof { location, .. } => {
            *location
        }
        ParseError::UnrecognizedToken { token, .. } | ParseError::ExtraToken { token } => token.0,
        ParseError::User { error: Halt::SyntaxError(at) } => *at,
        ParseError::User { error: Halt::TooDeep(range) } => range.start,
    }
}

pub fn report_unexpected(log: &Log, error: &ParseError) {
    let expected = match error {
        ParseError::UnrecognizedToken { expected, .. }
        | ParseError::UnrecognizedEof { expected, .. } => &expected[..],
        _ => &[],
    };
    let found = log.token_at(position(error).max(log.position.get().phrase));
    let fault = UnexpectedToken {
        log,
        preceding: tokens_before(log, found.range.start),
        found,
        expected: Expected::new(expected),
    };
    let error = characters::explain(&fault).unwrap_or_else(|| common_mistakes::explain(&fault));
    log.report_fault(Lookback::Phrase, error);
}

/// Reports that `symbol` is missing at `offset`, where `phrase` ends.
pub fn report_missing(log: &Log, offset: u32, symbol: &str, phrase: &str) {
    let found = log.token_at(offset);
    let text = &log.scanner.text()[..offset as usize];
    let word =
        text.bytes().rev().take_while(|byte| byte.is_ascii_alphanumeric() || *byte == b'_').count();
    let last = TextRange::new(offset.saturating_sub(word.max(1) as u32), offset);
    let error = log
        .error(found.range, format!("missing `{symbol}` after {phrase}"))
        .with_label(format!("expected `{symbol}` before {}", describe(log, found)))
        .with_related(log.span(last), format!("add `{symbol}` after this"))
        .with_fix(fixes::insert(log, offset, symbol));
    log.report_fault(Lookback::Token, error);
}

pub fn unclosed_remark(log: &Log, opening: TextRange) -> Diagnostic {
    let error =
        log.error(opening, "this remark is never closed").with_label("no `*)` matches this");
    if log.scanner.text()[opening.end as usize..].contains("*)") {
        error.with_note("remarks nest, so each `(*` in a remark needs a `*)` of its own")
    } else {
        error
    }
}

pub fn keyword_as_name(log: &Log, word: TextRange) -> Diagnostic {
    let is_in_select = log.position.get().block == Some(BlockKind::Type)
        && tokens_before(log, word.start).iter().any(|it| it.token == Token::Select);
    if is_in_select && log.token_at(word.start).token.ends_type() {
        let ty = log.scanner.slice(word);
        return log
            .error(word, format!("a `SELECT` cannot list the simple type `{ty}`"))
            .with_label("expected the name of an entity or type")
            .with_help(format!("declare `TYPE name = {ty}; END_TYPE;` and list that name"));
    }
    log.error(
        word,
        format!("`{}` is a reserved word and cannot be a name", log.scanner.slice(word)),
    )
    .with_label("reserved in any letter case")
    .with_help("choose another name")
}

/// A token of the text, as a message names it.
pub fn describe(log: &Log, lexeme: Lexeme) -> String {
    match lexeme.token {
        Token::EndOfInput => "the end of the text".to_owned(),
        Token::StringLiteral | Token::EncodedLiteral => "a string".to_owned(),
        _ => format!("`{}`", words::excerpt(log.scanner.slice(lexeme.range), 60)),
    }
}

fn tokens_before(log: &Log, end: u32) -> Vec<Lexeme> {
    let mut preceding = VecDeque::new();
    for lexeme in
        log.scanner.at(log.position.get().phrase).code().take_while(|it| it.range.start < end)
    {
        if preceding.len() == MOST_PRECEDING {
            preceding.pop_front();
        }
        preceding.push_back(lexeme);
    }
    preceding.into()
}

impl UnexpectedToken<'_> {
    /// The general message: "expected …, found …".
    fn plain(&self) -> Diagnostic {
        let expected = self.expected.describe();
        self.error(format!("expected {expected}, found {}", describe(self.log, self.found)))
            .with_label(format!("expected {expected}"))
    }

    fn error(&self, message: impl Into<String>) -> Diagnostic {
        self.log.error(self.found.range, message)
    }

    fn text(&self, lexeme: Lexeme) -> &str {
        self.log.scanner.slice(lexeme.range)
    }

    fn previous(&self) -> Option<Token> {
        self.preceding.last().map(|lexeme| lexeme.token)
    }

    fn next(&self) -> Lexeme {
        self.log.token_at(self.found.range.end)
    }

    /// The innermost bracket that is open at the fault, and the tokens after it that are in no
    /// further brackets. With no open bracket, the tokens are those of the whole phrase.
    fn level(&self) -> (Option<Lexeme>, Vec<Lexeme>) {
        use Token::*;
        let (mut closed, mut level) = (0_usize, Vec::new());
        let mut bracket = None;
        for &lexeme in self.preceding.iter().rev() {
            match lexeme.token {
                CloseParen | CloseBracket | CloseBrace => closed += 1,
                OpenParen | OpenBracket | OpenBrace if closed == 0 => {
                    bracket = Some(lexeme);
                    break;
                }
                OpenParen | OpenBracket | OpenBrace => closed -= 1,
                _ if closed == 0 => level.push(lexeme),
                _ => {}
            }
        }
        level.reverse();
        (bracket, level)
    }
}
