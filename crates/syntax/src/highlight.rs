//! Tokens in the few classes that a highlighter tells apart.

use expressc_source::TextRange;

use crate::{Lexeme, Scanner, Token};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TokenClass {
    Keyword,
    /// The built-in algorithms are names too.
    Name,
    /// An integer, a real, a binary or `#12`.
    Number,
    String,
    Remark,
    Other,
}

impl TokenClass {
    /// The class of `token`, which is written as `text`.
    pub fn of(token: Token, text: &str) -> Self {
        match token {
            Token::Word if Token::keyword(text).is_some() => Self::Keyword,
            Token::Word => Self::Name,
            Token::IntegerLiteral
            | Token::RealLiteral
            | Token::MalformedReal
            | Token::BinaryLiteral
            | Token::InstanceName => Self::Number,
            Token::StringLiteral | Token::EncodedLiteral | Token::UnclosedString => Self::String,
            Token::EmbeddedRemark | Token::TailRemark | Token::UnclosedRemark => Self::Remark,
            _ => Self::Other,
        }
    }
}

/// The tokens of `text` in order, finished or not. Only white space lies between them.
pub fn token_classes(text: &str) -> impl Iterator<Item = (TokenClass, TextRange)> {
    let classify = |Lexeme { token, range }| (TokenClass::of(token, &text[range.bytes()]), range);
    Scanner::new(text).map(classify)
}
