//! The stretches of a schema that an editor can fold. They come from its tokens alone.

use expressc_source::TextRange;
use expressc_syntax::{Lexeme, Scanner, Token};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Fold {
    /// The first line stays in view. A block's range ends before its closing keyword.
    pub range: TextRange,
    pub kind: FoldKind,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FoldKind {
    Block,
    Remark,
    Interface,
}

/// The keyword or bracket that closes what `token` opens.
fn closer(token: Token) -> Option<Token> {
    use Token::*;
    Some(match token {
        Schema => EndSchema,
        Entity => EndEntity,
        Type => EndType,
        Function => EndFunction,
        Procedure => EndProcedure,
        Rule => EndRule,
        SubtypeConstraint => EndSubtypeConstraint,
        Constant => EndConstant,
        Local => EndLocal,
        If | Else => EndIf,
        Repeat => EndRepeat,
        Case => EndCase,
        Alias => EndAlias,
        Begin => End,
        Use | Reference => Semicolon,
        OneOf | Query => CloseParen,
        _ => return None,
    })
}

/// In order of their starts. Some may lie within one line.
pub fn folds(text: &str) -> Vec<Fold> {
    /// How many unclosed blocks are passed over to find the one that a keyword closes.
    const MOST_UNCLOSED: usize = 16;
    let mut found: Vec<Fold> = Vec::new();
    // The token that closes each open block, and where the block starts unless it does not fold.
    let mut open: Vec<(Token, Option<u32>)> = Vec::new();
    let mut previous = Lexeme { token: Token::EndOfInput, range: TextRange::default() };
    for Lexeme { token, range } in Scanner::for_file(text) {
        let token = Token::keyword(&text[range.bytes()]).unwrap_or(token);
        let closes = if token == Token::Else { Token::EndIf } else { token };
        if let Some(inner) = open.iter().rev().take(MOST_UNCLOSED).position(|it| it.0 == closes) {
            let start = open.drain(open.len() - 1 - inner..).next().and_then(|it| it.1);
            let kind =
                if token == Token::Semicolon { FoldKind::Interface } else { FoldKind::Block };
            found.extend(
                start.map(|it| Fold { range: TextRange::new(it, previous.range.end), kind }),
            );
        }
        match (token, found.last_mut()) {
            (Token::TailRemark, Some(last)) if previous.token == token => {
                last.range.end = range.end
            }
            (Token::TailRemark | Token::EmbeddedRemark, _) => {
                found.push(Fold { range, kind: FoldKind::Remark })
            }
            (Token::OpenParen, _) if matches!(previous.token, Token::OneOf | Token::Query) => {}
            (Token::OpenParen, _) => open.push((Token::CloseParen, None)),
            _ => open.extend(closer(token).map(|it| (it, Some(range.start)))),
        }
        previous = Lexeme { token, range };
    }
    found.sort_by_key(|it| it.range);
    found
}
