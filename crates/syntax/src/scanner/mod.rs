//! Cuts text into tokens. It keeps no table, so it can start anywhere and costs nothing to copy.

mod annotated;
pub(crate) mod schema_head;

use expressc_source::TextRange;
use logos::Logos;

use crate::{Lexeme, Token, delimited, runs};

/// Yields remarks too, and every keyword or name as [`Token::Word`].
#[derive(Clone)]
pub struct Scanner<'a> {
    text: &'a str,
    offset: usize,
    /// The prose before the code, if the text is annotated EXPRESS.
    preface: Option<TextRange>,
}

impl<'a> Scanner<'a> {
    pub fn new(text: &'a str) -> Self {
        Self { text: without_padding(text), offset: 0, preface: None }
    }

    /// Starts at the code of a file, which may be annotated EXPRESS.
    pub fn for_file(text: &'a str) -> Self {
        let plain = Self::new(text);
        match annotated::code_start(plain.text()) {
            Some(start) => Self { preface: Some((0..start).into()), ..plain.at(start as u32) },
            None => plain,
        }
    }

    /// A scanner of the same text that starts at `offset`.
    pub fn at(&self, offset: u32) -> Self {
        Self { offset: self.text.ceil_char_boundary(offset as usize), ..*self }
    }

    /// A scanner that starts at the start of `range` and sees nothing after its end.
    pub fn within(&self, range: TextRange) -> Self {
        let text = &self.text()[..self.text().floor_char_boundary(range.end as usize)];
        Self { text, ..*self }.at(range.start)
    }

    #[inline]
    pub fn text(&self) -> &'a str {
        self.text
    }

    #[inline]
    pub fn slice(&self, range: TextRange) -> &'a str {
        self.text.get(range.start as usize..range.end as usize).unwrap_or_default()
    }

    pub fn is_annotated(&self) -> bool {
        self.preface.is_some()
    }

    pub fn offset(&self) -> usize {
        self.offset
    }

    pub(crate) fn preface(&self) -> Option<TextRange> {
        self.preface
    }

    /// The next token that is no remark, with keywords told from other words.
    pub fn next_code(&mut self) -> Lexeme {
        match self.find(|lexeme| !lexeme.token.is_remark()) {
            Some(Lexeme { token: Token::Word, range }) => {
                Lexeme { token: Token::keyword(self.slice(range)).unwrap_or(Token::Word), range }
            }
            Some(lexeme) => lexeme,
            None => self.end_of_input(),
        }
    }

    /// All that [`Self::next_code`] gives before the end of the text.
    pub fn code(mut self) -> impl Iterator<Item = Lexeme> + Clone {
        std::iter::from_fn(move || {
            Some(self.next_code()).filter(|it| it.token != Token::EndOfInput)
        })
    }

    pub(crate) fn end_of_input(&self) -> Lexeme {
        Lexeme { token: Token::EndOfInput, range: (self.text().len()..self.text().len()).into() }
    }

    /// Completes a remark or string of which only the opening has been read.
    fn delimited(&mut self, opening: Token) -> Token {
        let (text, from) = (self.text(), self.offset());
        let (token, end) = match opening {
            Token::TailRemark if self.preface.is_some() => {
                (opening, annotated::tail_remark_end(text, from))
            }
            Token::TailRemark => (opening, delimited::line_end(text, from)),
            Token::StringLiteral => match delimited::string_end(text, from) {
                Some(end) => (opening, end),
                None => (Token::UnclosedString, delimited::unclosed_string_end(text, from)),
            },
            _ => match self.remark_end(from) {
                Some(end) => (opening, end),
                None if self.preface.is_some() => (opening, text.len()),
                None => (Token::UnclosedRemark, text.len()),
            },
        };
        self.offset = end;
        token
    }

    fn remark_end(&self, from: usize) -> Option<usize> {
        if self.preface.is_some() && annotated::stands_alone(self.text(), from) {
            annotated::prose_end(self.text(), from)
        } else {
            delimited::remark_end(self.text(), from)
        }
    }
}

impl Iterator for Scanner<'_> {
    type Item = Lexeme;

    #[inline(always)]
    fn next(&mut self) -> Option<Lexeme> {
        // Indentation and words make up most of a schema, and are read sixteen bytes at a time.
        let bytes = self.text.as_bytes();
        let start = runs::space_end(bytes, self.offset);
        let first = *bytes.get(start)?;
        if first.is_ascii_alphabetic() {
            self.offset = runs::word_end(bytes, start);
            return Some(Lexeme { token: Token::Word, range: range(start, self.offset) });
        }
        if let Some(token) = whole_token(first) {
            self.offset = start + 1;
            return Some(Lexeme { token, range: range(start, self.offset) });
        }
        self.offset = start;
        let mut tokens = Token::lexer(self.text.get(self.offset..)?);
        let token = tokens.next()?;
        let start = self.offset + tokens.span().start;
        self.offset += tokens.span().end;
        let token = match token {
            Ok(opening @ (Token::StringLiteral | Token::EmbeddedRemark | Token::TailRemark)) => {
                self.delimited(opening)
            }
            Ok(token) => token,
            // One character only: an unmatched `"` must not take the rest of its line with it.
            Err(()) => {
                self.offset = self.text.ceil_char_boundary(start + 1);
                Token::Invalid
            }
        };
        Some(Lexeme { token, range: range(start, self.offset) })
    }
}

/// The commonest symbols that no longer token starts with, which need no run of the automaton.
#[inline]
fn whole_token(byte: u8) -> Option<Token> {
    match byte {
        b';' => Some(Token::Semicolon),
        b',' => Some(Token::Comma),
        b')' => Some(Token::CloseParen),
        b'\\' => Some(Token::Backslash),
        _ => None,
    }
}

#[inline]
fn range(start: usize, end: usize) -> TextRange {
    TextRange::new(start as u32, end as u32)
}

/// Old editors and transfers leave Ctrl-Z or NUL at the end of a file.
fn without_padding(text: &str) -> &str {
    text.trim_end_matches(|it: char| it.is_whitespace() || it == '\0' || it == '\u{1A}')
}
