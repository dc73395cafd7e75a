//! Where an expression may break. Its structure comes from its brackets and the precedence of its
//! operators. A supertype expression and a type are treated as expressions too.
//!
//! A line is indented one level more than the line on which its part of the expression starts, and
//! never under a bracket, so nesting costs two columns a level:
//!
//! ```text
//! WR1: SIZEOF(QUERY(face <* faces
//!   | SIZEOF(QUERY(edge <* face.edges
//!     | is_open(edge)
//!       OR is_seam(edge))) > 0)) = 0;
//! ```

use expressc_source::with_stack;
use expressc_syntax::Token;

use super::document::Document;
use crate::format::INDENT;
use crate::format::tokens::{Run, is_name};

/// An operand of up to this many columns is too short for a line of its own, as in `= 0`.
const SHORT_OPERAND: usize = 10;
/// A reference such as `a\b.c` of up to this many columns is never broken or moved off its `(`.
const SHORT_REFERENCE: usize = 32;
/// So many tokens are searched for the first place where an expression may break.
const LOOKAHEAD: usize = 32;

/// From the loosest to the tightest (12.1).
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Precedence {
    Comparison,
    Sum,
    Product,
    Power,
}

impl Document<'_> {
    pub fn expression(&mut self, run: Run) {
        if run.is_empty() {
            return;
        }
        self.text_until(run.start);
        if self.awaits_forced_break(run.start) {
            return self.indented(|document| {
                document.break_before(run.start);
                document.expression_below(run);
            });
        }
        self.operations(run, INDENT);
    }

    /// For an expression that starts a line if it is broken. The operators of a chain then line up
    /// with its first operand.
    pub fn expression_below(&mut self, run: Run) {
        self.operations(run, 0);
    }

    fn operations(&mut self, run: Run, chain_indent: usize) {
        with_stack(|| match self.loosest_operators(run.clone())[..] {
            [] => self.operand(run),
            [operator] if !is_logical(self.tokens.token(operator)) => self.pair(run, operator),
            ref operators => {
                self.indented_by(chain_indent, |document| document.chain(run, operators))
            }
        });
    }

    fn precedence(&self, index: usize) -> Option<Precedence> {
        use Token::*;
        match self.tokens.token(index) {
            Plus | Minus if !self.tokens.follows_operand(index) => None,
            Plus | Minus | Or | Xor | AndOr => Some(Precedence::Sum),
            Star | Slash | Div | Mod | And | Combine => Some(Precedence::Product),
            Power => Some(Precedence::Power),
            token => token.is_comparison().then_some(Precedence::Comparison),
        }
    }

    fn loosest_operators(&self, run: Run) -> Vec<usize> {
        let outermost = self.tokens.outermost(run);
        match outermost.clone().filter_map(|it| self.precedence(it)).min() {
            None => Vec::new(),
            loosest => outermost.filter(|&it| self.precedence(it) == loosest).collect(),
        }
    }

    /// `a AND b AND c`: on one line, or with each operator at the start of a line.
    fn chain(&mut self, run: Run, operators: &[usize]) {
        let ends = operators.iter().copied().chain([run.end]);
        self.group(|document| {
            let mut start = run.start;
            for end in ends {
                if start > run.start {
                    document.break_before_operator(start - 1);
                }
                document.expression(start..end);
                start = end + 1;
            }
        });
    }

    /// `a = b`: the operator stays on the last line of `a` if it can.
    fn pair(&mut self, run: Run, operator: usize) {
        let (left, right) = (run.start..operator, operator + 1..run.end);
        let is_right_short = self.tokens.width(right.clone()) <= SHORT_OPERAND
            && !right.clone().any(|it| self.tokens.token(it) == Token::OpenParen);
        let is_list_near = self
            .first_list_break(right.clone())
            .is_some_and(|it| self.tokens.width(run.start..it) <= self.width / 3);
        self.expression(left);
        if is_right_short || is_list_near {
            return self.expression(right);
        }
        self.group(|document| {
            document.indented(|document| {
                document.break_before_operator(operator);
                document.expression(right);
            });
        });
    }

    /// If `run` starts like `f(QUERY(x <* s | …` or `f([…`, where its first line can end.
    pub fn first_list_break(&self, run: Run) -> Option<usize> {
        let tokens = self.tokens;
        let head = run.take(LOOKAHEAD).take_while(|&it| self.precedence(it).is_none());
        head.into_iter().find_map(|index| match tokens.token(index) {
            Token::Among => Some(index),
            Token::OpenBracket if !tokens.follows_operand(index) => Some(index + 1),
            Token::OpenParen => {
                let inside = tokens.outermost(index + 1..tokens.closing(index));
                let has_comma = inside.take(LOOKAHEAD).any(|it| tokens.token(it) == Token::Comma);
                has_comma.then_some(index + 1)
            }
            _ => None,
        })
    }

    /// Tokens with no operator between them outside brackets, such as `NOT f(a)\b.c[1]`.
    fn operand(&mut self, run: Run) {
        let tokens = self.tokens;
        let mut reference_start = run.start;
        for index in tokens.outermost(run.clone()) {
            let inside = index + 1..tokens.closing(index);
            match tokens.token(index) {
                Token::OpenParen if tokens.previous(index) == Token::Query => self.query(inside),
                Token::OpenParen | Token::OpenBrace => self.parenthesized(inside),
                Token::OpenBracket => self.bracketed(inside),
                // `\entity.attribute` stays together.
                Token::Dot if tokens.previous(index - 1) == Token::Backslash => {}
                Token::Dot | Token::Backslash
                    if tokens.width(reference_start..index) > SHORT_REFERENCE =>
                {
                    self.qualifier(index);
                }
                token if token.is_keyword() && token != Token::SelfValue => {
                    reference_start = index + 1;
                }
                _ => {}
            }
        }
        self.text_until(run.end);
    }

    /// A long reference fills its line, and goes on with a qualifier on the next.
    fn qualifier(&mut self, index: usize) {
        self.text_until(index);
        self.indented(|document| {
            document.group(|document| document.break_before(index));
            document.text_until(index + 1);
        });
    }

    /// `variable <* source | condition`. The condition moves to the next line first.
    fn query(&mut self, inside: Run) {
        let among = inside.start + 1;
        let Some(bar) = self.tokens.find(inside.clone(), Token::Bar) else { return };
        let source = among + 1..bar;
        self.text_until(among);
        self.group(|document| {
            document.indented(|document| {
                document.group(|document| {
                    if document.tokens.width(source.clone()) > SHORT_OPERAND {
                        document.break_before_operator(among);
                    }
                    document.expression(source);
                });
                document.break_before_operator(bar);
                document.expression(bar + 1..inside.end);
            });
        });
    }

    /// A lone argument starts beside its bracket, so that `SIZEOF(QUERY(` stays together.
    fn parenthesized(&mut self, inside: Run) {
        let tokens = self.tokens;
        let is_long_reference = is_name(tokens.previous(inside.start - 1))
            && tokens.width(inside.clone()) > SHORT_REFERENCE
            && tokens.outermost(inside.clone()).all(|it| {
                self.precedence(it).is_none()
                    && tokens.token(it) != Token::OpenParen
                    && (tokens.token(it) != Token::OpenBracket || tokens.follows_operand(it))
            });
        if is_long_reference || tokens.find(inside.clone(), Token::Comma).is_some() {
            self.list(inside);
        } else {
            self.expression(inside);
        }
    }

    /// An aggregate, an index or bounds.
    fn bracketed(&mut self, inside: Run) {
        if self.tokens.find(inside.clone(), Token::Comma).is_some() {
            self.list(inside);
        } else {
            self.expression(inside);
        }
    }

    /// What is in brackets: beside them, or all on the next line, or one item on each line.
    fn list(&mut self, inside: Run) {
        self.text_until(inside.start);
        self.group(|document| {
            document.indented(|document| {
                document.break_before(inside.start);
                document.group(|document| document.items(inside));
            });
        });
    }

    /// Expressions with commas between them. Numbers fill their lines.
    pub fn items(&mut self, run: Run) {
        use Token::{Comma, IntegerLiteral, Minus, RealLiteral};
        let tokens = self.tokens;
        let outermost = tokens.outermost(run.clone());
        let are_numbers = outermost
            .clone()
            .all(|it| matches!(tokens.token(it), Comma | IntegerLiteral | RealLiteral | Minus));
        let mut start = run.start;
        for comma in outermost.filter(|&it| tokens.token(it) == Comma) {
            self.expression(start..comma);
            if are_numbers {
                self.group(|document| document.break_after_separator(comma));
            } else {
                self.break_after_separator(comma);
            }
            start = comma + 1;
        }
        self.expression(start..run.end);
    }
}

fn is_logical(operator: Token) -> bool {
    matches!(operator, Token::And | Token::Or | Token::Xor | Token::AndOr)
}
