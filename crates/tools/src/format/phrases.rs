//! Cuts the tokens into phrases, and indents each by the blocks that it is in.
//!
//! A phrase always starts a line. It is the text up to a `;`, a keyword that stands alone such as
//! `WHERE`, or the head of a block such as `IF a THEN`.

use expressc_syntax::Token;

use super::tokens::{Run, Tokens, is_name};
use super::{INDENT, MAX_INDENT};

pub(super) struct Phrase {
    pub run: Run,
    pub kind: Kind,
    pub indent: usize,
    /// Whether a blank line goes before it even if the author left none.
    pub starts_paragraph: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    /// A keyword that ends a block or a part of it: `END_IF;`, `ELSE`, `WHERE`.
    Divider,
    /// `USE FROM s (a, b);`
    Interface,
    /// `TYPE t = SELECT (a, b);`
    TypeHead,
    /// `ENTITY e SUBTYPE OF (f);`
    EntityHead,
    /// The head of a function, procedure or rule.
    AlgorithmHead,
    /// An attribute, constant or variable: `a, b : REAL := 0;`
    Typed,
    /// A rule under WHERE or UNIQUE.
    Rule,
    /// `IF a THEN` or `CASE a OF`
    Condition,
    /// `REPEAT i := 1 TO n;`
    RepeatHead,
    /// `1, 2 : x := 0;`, or only the labels if the statement is a block.
    CaseAction,
    /// Any other statement or head.
    Plain,
}

/// An open declaration, section or statement.
struct Block {
    indent: usize,
    /// What a phrase in it is, unless it starts with a keyword that says otherwise.
    member: Kind,
}

pub(super) fn split(tokens: &Tokens) -> Vec<Phrase> {
    let mut splitter = Splitter { tokens, blocks: Vec::new(), is_after_labels: false };
    let mut phrases: Vec<Phrase> = Vec::new();
    let mut start = 0;
    while start < tokens.len() {
        let is_outermost = splitter.blocks.is_empty();
        let (kind, end, indent) = splitter.phrase(start);
        let continues_interfaces =
            kind == Kind::Interface && phrases.last().is_some_and(|it| it.kind == kind);
        let starts_paragraph = is_outermost && start > 0 && !continues_interfaces;
        let indent = indent.min(MAX_INDENT);
        phrases.push(Phrase { run: start..end, kind, indent, starts_paragraph });
        start = end;
    }
    phrases
}

struct Splitter<'t> {
    tokens: &'t Tokens<'t>,
    /// A schema is not among them, since its declarations are not indented.
    blocks: Vec<Block>,
    /// Whether the last phrase was the labels of a CASE action, whose statement is still to come.
    is_after_labels: bool,
}

impl Splitter<'_> {
    /// The kind, end and indentation of the phrase at `start`.
    fn phrase(&mut self, start: usize) -> (Kind, usize, usize) {
        use Token::*;
        let tokens = self.tokens;
        let through =
            |last| tokens.find(start..tokens.len(), last).map_or(tokens.len(), |it| it + 1);
        let outer = self.blocks.last().map_or(0, |it| it.indent);
        let levels = usize::from(!self.blocks.is_empty())
            + usize::from(std::mem::take(&mut self.is_after_labels));
        let inner = outer + levels * INDENT;
        let mut open = |kind, end, indent, member| {
            self.blocks.push(Block { indent, member });
            (kind, end, indent)
        };
        match tokens.token(start) {
            Use | Reference => (Kind::Interface, through(Semicolon), inner),
            Constant | Local => open(Kind::Plain, start + 1, outer, Kind::Typed),
            Type => open(Kind::TypeHead, through(Semicolon), inner, Kind::Rule),
            Entity => open(Kind::EntityHead, through(Semicolon), inner, Kind::Typed),
            Function | Procedure | Rule => {
                open(Kind::AlgorithmHead, through(Semicolon), inner, Kind::Plain)
            }
            SubtypeConstraint | Alias => open(Kind::Plain, through(Semicolon), inner, Kind::Plain),
            Begin => open(Kind::Plain, start + 1, inner, Kind::Plain),
            If => open(Kind::Condition, through(Then), inner, Kind::Plain),
            Case => open(Kind::Condition, through(Of), inner, Kind::CaseAction),
            Repeat => open(Kind::RepeatHead, through(Semicolon), inner, Kind::Plain),
            Derive | Inverse => self.section(start, Kind::Typed),
            Unique | Where => self.section(start, Kind::Rule),
            Else => self.section(start, Kind::Plain),
            End | EndAlias | EndCase | EndConstant | EndEntity | EndFunction | EndIf | EndLocal
            | EndProcedure | EndRepeat | EndRule | EndSubtypeConstraint | EndType => {
                self.blocks.pop();
                (Kind::Divider, through(Semicolon), outer)
            }
            _ => match self.blocks.last().map_or(Kind::Plain, |it| it.member) {
                Kind::CaseAction => {
                    let body = through(Colon);
                    self.is_after_labels =
                        matches!(tokens.token(body), Alias | Begin | Case | If | Repeat);
                    let end = if self.is_after_labels { body } else { through(Semicolon) };
                    (Kind::CaseAction, end, inner)
                }
                member => (member, through(Semicolon), inner),
            },
        }
    }

    /// A keyword after which the open block holds `member`s.
    fn section(&mut self, keyword: usize, member: Kind) -> (Kind, usize, usize) {
        let indent = self.blocks.last_mut().map_or(0, |block| {
            block.member = member;
            block.indent
        });
        (Kind::Divider, keyword + 1, indent)
    }
}

impl Phrase {
    /// The index of the colon in `WR1: x > 0;`.
    pub fn label_colon(&self, tokens: &Tokens) -> Option<usize> {
        let colon = self.run.start + 1;
        let is_labelled =
            is_name(tokens.token(self.run.start)) && tokens.token(colon) == Token::Colon;
        (self.kind == Kind::Rule && is_labelled).then_some(colon)
    }
}
