//! The guards that hold a text to [`MAX_NESTING`].

use expressc_syntax::{Lexeme, Token};

use crate::MAX_NESTING;

/// Shows cheaply that the two exact guards below would find nothing. Each level of nesting takes a
/// token, and the only levels that stay open past the end of a declaration are on the parser's
/// stack.
#[derive(Default)]
pub struct NestingBound {
    /// At least the number of tokens since a declaration last ended.
    tokens: usize,
}

impl NestingBound {
    /// `stack` is the height of the parser's stack before it reads `batch`.
    pub fn admits(&mut self, stack: usize, batch: &[Lexeme]) -> bool {
        use Token::*;
        let deepest = stack + self.tokens + batch.len();
        let ends_declaration = |it: &Lexeme| {
            matches!(it.token, EndEntity | EndType | EndFunction | EndProcedure | EndRule)
        };
        self.tokens += batch.len();
        if self.tokens > MAX_NESTING / 4 {
            self.tokens = batch.iter().rev().position(ends_declaration).unwrap_or(self.tokens);
        }
        deepest < MAX_NESTING
    }
}

/// Bounds the parser's stack, which grows long before the first node of a deep tree is built.
#[derive(Default)]
pub struct OpenNesting {
    blocks: usize,
    brackets: usize,
    /// The `OF`s of this phrase, as in `LIST OF LIST OF`.
    aggregates: usize,
}

impl OpenNesting {
    #[inline]
    pub fn admits(&mut self, token: Token) -> bool {
        use Token::*;
        let deepened = match token {
            OpenParen | OpenBracket | OpenBrace => &mut self.brackets,
            Begin | If | Case | Repeat | Alias | Function | Procedure => &mut self.blocks,
            Of => &mut self.aggregates,
            CloseParen | CloseBracket | CloseBrace => {
                self.brackets = self.brackets.saturating_sub(1);
                return true;
            }
            End | EndIf | EndCase | EndRepeat | EndAlias | EndFunction | EndProcedure => {
                self.blocks = self.blocks.saturating_sub(1);
                return true;
            }
            Semicolon | Gap | ParameterSeparator => {
                (self.brackets, self.aggregates) = (0, 0);
                return true;
            }
            _ => return true,
        };
        *deepened += 1;
        *deepened <= MAX_NESTING
    }
}

/// Measures the tree while it is built. A node is built after its children. So its children are the
/// nodes that have no parent yet and start at or after its own start.
#[derive(Default)]
pub struct TreeHeight {
    parentless: Vec<Node>,
}

struct Node {
    start: u32,
    height: u32,
}

impl TreeHeight {
    #[inline]
    pub fn admits(&mut self, start: u32) -> bool {
        let mut height = 1;
        while let Some(child) = self.parentless.pop_if(|node| node.start >= start) {
            height = height.max(child.height + 1);
        }
        self.parentless.push(Node { start, height });
        height as usize <= MAX_NESTING
    }
}
