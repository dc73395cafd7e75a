//! Mends the tokens of a faulty text, so that the parser can resume at the next phrase.
//!
//! A phrase is what a `;` ends, or the head of a block. The parser is promised three things:
//!
//! - Blocks are balanced. A closer that is missing is supplied, and a stray one is dropped.
//! - A keyword with a [`Role`] stands only where it may. Elsewhere it becomes a name or invalid.
//! - Such a keyword never stands in an open phrase, but after a gap that ends the phrase. The
//!   exception is a statement after its case label.

mod balance;
mod guess;
mod heads;
mod phrase;
mod sections;
mod shape;
mod words;

use std::collections::VecDeque;

use expressc_source::TextRange;
use expressc_syntax::{Lexeme, Lexer, Scanner, Token};

use crate::block::{BlockKind, OpenBlock, Origin, Role, Stage};
use crate::log::{Log, Lookback, ParserPosition};
use crate::mode::Goal;

/// How many bytes ahead the text is searched, as for a block's closer.
const LOOKAHEAD_BYTES: u32 = 64 * 1024;

pub struct Repair<'r, 'a> {
    lexer: &'r mut Lexer<'a>,
    log: &'r Log<'a>,
    /// The token of the text that is to be passed on, and the one after it.
    current: Lexeme,
    next: Lexeme,
    /// The last token passed on.
    previous: Lexeme,
    blocks: Vec<OpenBlock>,
    goal: Goal,
    in_phrase: bool,
    /// The brackets that are open in this phrase.
    brackets: usize,
    /// The start of the last phrase, if it was a single word, which may be a misspelt closer.
    one_token_phrase: Option<u32>,
    /// The keywords that the text has used as names so far, as in `type : STRING`.
    misused: Vec<Token>,
    /// Tokens to supply before the current one.
    pending: VecDeque<Token>,
    /// The origin of the next block to open.
    next_origin: Origin,
    /// How far [`Self::excuse_headless_body`] has read.
    excused_until: u32,
}

/// What to do about the current token.
enum TokenAction {
    /// Pass it on, as this token.
    Take(Token),
    /// Pass this on first.
    Supply(Token),
    Drop,
}

impl<'r, 'a> Repair<'r, 'a> {
    pub fn new(lexer: &'r mut Lexer<'a>, log: &'r Log<'a>, goal: Goal) -> Self {
        let surrounding = match goal {
            Goal::File | Goal::Expression => None,
            Goal::Statements => Some(BlockKind::Begin),
            Goal::Declarations => Some(BlockKind::Schema),
        };
        let block =
            surrounding.map(|kind| OpenBlock::new(kind, Stage::Front, None, Origin::Written));
        let start = lexer.scanner().clone().next_code().range.start;
        log.position.set(ParserPosition { block: surrounding, phrase: start, declaration: start });
        Self {
            current: lexer.next_lexeme(),
            next: lexer.next_lexeme(),
            previous: Lexeme { token: Token::Semicolon, range: TextRange::new(start, start) },
            blocks: block.into_iter().collect(),
            in_phrase: false,
            brackets: 0,
            one_token_phrase: None,
            misused: Vec::new(),
            pending: VecDeque::new(),
            next_origin: Origin::Written,
            excused_until: 0,
            lexer,
            log,
            goal,
        }
    }

    /// The next token, and at the end [`Token::EndOfInput`] for ever.
    pub fn next_lexeme(&mut self) -> Lexeme {
        self.mark_phrase();
        let lexeme = loop {
            match self.action() {
                TokenAction::Take(token) => break Lexeme { token, range: self.advance().range },
                TokenAction::Supply(token) => {
                    let end = self.previous.range.end;
                    break Lexeme { token, range: TextRange::new(end, end) };
                }
                TokenAction::Drop => self.advance(),
            };
        };
        self.follow(lexeme);
        lexeme
    }

    fn action(&mut self) -> TokenAction {
        let was_supplied = self.previous.range.start == self.previous.range.end;
        if was_supplied && BlockKind::closed_by(self.previous.token).is_some() {
            return TokenAction::Supply(Token::Semicolon);
        }
        if let Some(token) = self.pending.pop_front() {
            return TokenAction::Supply(token);
        }
        self.stop_early();
        self.mend_word();
        if let Some(action) = self.guess_keyword() {
            return action;
        }
        match (self.current.token, Role::of(self.current.token)) {
            (Token::EndOfInput, _) => {
                self.close_everything().unwrap_or(TokenAction::Take(Token::EndOfInput))
            }
            (Token::UnclosedString | Token::MalformedReal, _) => TokenAction::Take(Token::Invalid),
            (Token::Semicolon, _) => self.semicolon(),
            (Token::Unique, _) if matches!(self.previous.token, Token::Of | Token::Optional) => {
                TokenAction::Take(Token::Unique)
            }
            (_, Some(role)) => self.keyword(role),
            _ if self.starts_new_phrase() => TokenAction::Supply(Token::Gap),
            (token, None) => self.end_before_statement().unwrap_or(TokenAction::Take(token)),
        }
    }

    /// Ends the text at an unclosed remark, or when the log is full.
    fn stop_early(&mut self) {
        let Lexeme { token, range } = self.current;
        let end = self.log.scanner.text().len() as u32;
        if token == Token::UnclosedRemark {
            let opening = TextRange::new(range.start, range.start + 2);
            self.log
                .report_fault(Lookback::Token, crate::messages::unclosed_remark(self.log, opening));
            self.log.note_open_ending(range.start);
            self.log.abandon(TextRange::new(opening.end, end));
        } else if token != Token::EndOfInput && !self.in_phrase && self.log.is_full() {
            self.log.abandon(TextRange::new(range.start, end));
        } else {
            return;
        }
        self.current = Lexeme { token: Token::EndOfInput, range: TextRange::new(end, end) };
        self.next = self.current;
    }

    fn advance(&mut self) -> Lexeme {
        let taken = self.current;
        if taken.token != Token::EndOfInput {
            self.current = std::mem::replace(&mut self.next, self.lexer.next_lexeme());
        }
        taken
    }

    fn innermost(&self) -> Option<BlockKind> {
        self.blocks.last().map(|block| block.kind)
    }

    fn is_in_head_of(&self, is_kind: impl Fn(BlockKind) -> bool) -> bool {
        self.blocks.last().is_some_and(|block| block.stage == Stage::Head && is_kind(block.kind))
    }

    /// The text from the current token on, as far as it is searched.
    fn ahead(&self) -> Scanner<'a> {
        let start = self.current.range.start;
        self.log.scanner.within(TextRange::new(start, start.saturating_add(LOOKAHEAD_BYTES)))
    }

    fn ends_line(&self) -> bool {
        let space = TextRange::new(self.current.range.end, self.next.range.start);
        self.log.scanner.slice(space).contains(['\n', '\r'])
    }

    fn starts_line(&self) -> bool {
        let space = TextRange::new(self.previous.range.end, self.current.range.start);
        self.log.scanner.slice(space).contains(['\n', '\r'])
    }
}

fn is_name(token: Token) -> bool {
    matches!(token, Token::Name(_) | Token::GenericEntityOrName(_))
}

fn ends_operand(token: Token) -> bool {
    is_name(token)
        || token.is_value()
        || token.ends_type()
        || matches!(token, Token::CloseParen | Token::CloseBracket | Token::CloseBrace)
}

fn spelling(token: Token) -> &'static str {
    token.spelling().unwrap_or_default()
}

fn is_one_of(word: &str, words: &[&str]) -> bool {
    words.iter().any(|it| it.eq_ignore_ascii_case(word))
}
