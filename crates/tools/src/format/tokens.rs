//! The tokens of a valid text, with what the later steps need to know of each.

use std::iter::successors;
use std::ops::Range;

use expressc_source::TextRange;
use expressc_syntax::{Lexeme, Lexer, Scanner, Token, is_built_in};
use rustc_hash::FxHashSet;

use super::gap::{Gap, Remark, end_column};

/// A run of tokens, by their indices.
pub(super) type Run = Range<usize>;

pub(super) struct Entry {
    pub token: Token,
    pub range: TextRange,
    /// For an opening bracket the index of the closing one, and otherwise its own.
    last: u32,
    /// Whether it is written in capitals.
    pub is_reserved: bool,
    /// Whether a remark or a blank line before it means that it must start a line.
    pub must_start_line: bool,
    /// The spaces before it, unless it starts a line.
    pub spaces: u16,
    /// The column at which it would end if the whole text were on one line.
    pub end_column: usize,
}

pub(super) struct Tokens<'a> {
    /// The whole text, and the offset in it from which the ranges of the entries count.
    whole: &'a str,
    start: usize,
    pub source: &'a str,
    scanner: Scanner<'a>,
    pub entries: Vec<Entry>,
}

impl<'a> Tokens<'a> {
    pub fn read(
        whole: &'a str,
        bytes: Range<usize>,
        generic_entity_types: &FxHashSet<usize>,
    ) -> Self {
        let (start, source) = (bytes.start, &whole[bytes]);
        let scanner = Scanner::new(source);
        let mut lexer = Lexer::new(scanner.clone());
        let mut entries: Vec<Entry> = Vec::with_capacity(source.len() / 6);
        let mut open_brackets = Vec::new();
        loop {
            let Lexeme { mut token, range } = lexer.next_lexeme();
            let index = entries.len();
            match token {
                Token::EndOfInput => return Self { whole, start, source, scanner, entries },
                Token::GenericEntityOrName(_)
                    if generic_entity_types.contains(&(start + range.start as usize))
                        || entries.last().is_some_and(|it| it.token == Token::Extensible) =>
                {
                    token = Token::GenericEntity;
                }
                Token::OpenParen => {
                    open_brackets.push(index);
                    if let Some(callee) = entries.last_mut() {
                        callee.is_reserved |= is_built_in(scanner.slice(callee.range));
                    }
                }
                Token::OpenBracket | Token::OpenBrace => open_brackets.push(index),
                Token::CloseParen | Token::CloseBracket | Token::CloseBrace => {
                    if let Some(open) = open_brackets.pop() {
                        entries[open].last = index as u32;
                    }
                }
                _ => {}
            }
            entries.push(Entry {
                token,
                range,
                last: index as u32,
                is_reserved: token.is_keyword(),
                must_start_line: false,
                spaces: 0,
                end_column: 0,
            });
        }
    }

    pub fn len(&self) -> usize {
        self.entries.len()
    }

    /// [`Token::EndOfInput`] if there is none at `index`.
    pub fn token(&self, index: usize) -> Token {
        self.entries.get(index).map_or(Token::EndOfInput, |it| it.token)
    }

    /// The token before the one at `index`.
    pub fn previous(&self, index: usize) -> Token {
        self.token(index.wrapping_sub(1))
    }

    pub fn text(&self, index: usize) -> &'a str {
        self.scanner.slice(self.entries[index].range)
    }

    pub fn must_start_line(&self, index: usize) -> bool {
        self.entries.get(index).is_some_and(|it| it.must_start_line)
    }

    /// What lies before the token at `index`, or before the end of the text.
    pub fn gap(&self, index: usize) -> Gap<'a> {
        let start = index.checked_sub(1).map_or(0, |it| self.entries[it].range.end);
        let text_end = self.scanner.text().len() as u32;
        let end = self.entries.get(index).map_or(text_end, |it| it.range.start);
        Gap::read(&self.scanner, TextRange::new(start, end))
    }

    /// Whether more than one character lies before `index`, as a remark or a blank line needs.
    pub fn has_wide_gap(&self, index: usize) -> bool {
        self.entries[index].range.start - self.entries[index - 1].range.end > 1
    }

    /// The column at which the author started `remark`.
    pub fn column_of(&self, remark: &Remark) -> usize {
        end_column(&self.whole[..self.start + remark.offset])
    }

    /// What the scanner leaves out at the end of the text: white space, Ctrl-Z and NUL.
    pub fn padding(&self) -> &'a str {
        &self.source[self.scanner.text().len()..]
    }

    /// The index of the bracket that closes the one at `index`; for another token, `index`.
    pub fn closing(&self, index: usize) -> usize {
        self.entries.get(index).map_or(index, |it| it.last as usize)
    }

    /// The indices in `run` that are outside brackets. An opening bracket stands for its pair.
    pub fn outermost(&self, run: Run) -> impl Iterator<Item = usize> + Clone {
        successors(Some(run.start), |&it| Some(self.closing(it) + 1))
            .take_while(move |&it| it < run.end)
    }

    /// The first `token` in `run` that is outside brackets.
    pub fn find(&self, run: Run, token: Token) -> Option<usize> {
        self.outermost(run).find(|&it| self.token(it) == token)
    }

    /// The columns that `run` takes on one line.
    pub fn width(&self, run: Run) -> usize {
        if run.is_empty() {
            return 0;
        }
        let before = run.start.checked_sub(1).map_or(0, |it| self.entries[it].end_column);
        let spaces = usize::from(self.entries[run.start].spaces);
        self.entries[run.end - 1].end_column - before - spaces
    }

    /// Whether an operand ends just before `index`. That tells `a - b` from `-b`, and the index
    /// `a[1]` from the aggregate `[1]`.
    pub fn follows_operand(&self, index: usize) -> bool {
        let previous = self.previous(index);
        is_name(previous) || is_closing(previous) || previous.is_value()
    }
}

pub(super) fn is_name(token: Token) -> bool {
    matches!(token, Token::Name(_) | Token::GenericEntityOrName(_))
}

pub(super) fn is_closing(token: Token) -> bool {
    matches!(token, Token::CloseParen | Token::CloseBracket | Token::CloseBrace)
}
