//! The EXPRESS parser. Internal to expressc: no stable API.
//!
//! A text is first parsed as it stands, by `quick`, which is enough if it is valid. At the first
//! syntax error the parser starts again and reads it through `repair`, so that guesses about what
//! the author meant can neither slow down nor refuse a valid schema.

mod actions;
mod block;
mod html;
mod log;
mod messages;
mod mode;
mod nesting;
mod parse;
mod pieces;
mod quick;
mod repair;

lalrpop_util::lalrpop_mod!(
    #[allow(clippy::all, clippy::panic, clippy::unwrap_used, clippy::wildcard_imports)]
    express
);

use expressc_source::{Diagnostic, FileId, TextRange};
use expressc_syntax::ast::{Block, Declaration, Expr, ExprId, ExprKind, Tree};

use crate::actions::Root;
use crate::mode::Goal;
use crate::parse::parse;

/// A text whose tree would be deeper than this is refused, and gives an empty tree. Each
/// operator of a chain such as `a + b + c` counts as a level.
pub const MAX_NESTING: usize = 20_000;

#[derive(Debug)]
pub struct Parsed {
    pub tree: Tree,
    /// In the order of the text.
    pub diagnostics: Vec<Diagnostic>,
}

/// Text from outside a schema, which may refer to instances as `#12`.
#[derive(Debug)]
pub struct Fragment<T> {
    pub tree: Tree,
    pub root: T,
    /// In the order of the text.
    pub diagnostics: Vec<Diagnostic>,
    /// Whether the only error is that the text ends too early, so that a prompt should read another
    /// line.
    pub unfinished: bool,
}

/// Parses the schemas of a file, which may be annotated EXPRESS.
pub fn parse_file(file: FileId, text: &str) -> Parsed {
    if let Some(parsed) = pieces::parse_in_pieces(file, text) {
        return parsed;
    }
    let Fragment { tree, diagnostics, .. } = parse(file, text, Goal::File);
    Parsed { tree, diagnostics }
}

/// Parses one expression, which may be followed by `;`.
pub fn parse_expression(file: FileId, text: &str) -> Fragment<ExprId> {
    parse(file, text, Goal::Expression).map(|root, tree| match root {
        Some(Root::Expression(expression)) => expression,
        _ => tree.exprs.alloc(Expr { kind: ExprKind::Error, range: TextRange::default() }),
    })
}

pub fn parse_statements(file: FileId, text: &str) -> Fragment<Block> {
    parse(file, text, Goal::Statements).map(|root, _| match root {
        Some(Root::Statements(block)) => block,
        _ => Block::default(),
    })
}

/// Parses what may stand in a schema, other than USE and REFERENCE, in any order.
pub fn parse_declarations(file: FileId, text: &str) -> Fragment<Vec<Declaration>> {
    parse(file, text, Goal::Declarations).map(|root, _| match root {
        Some(Root::Declarations(declarations)) => declarations,
        _ => Vec::new(),
    })
}

impl<T> Fragment<T> {
    fn map<U>(self, convert: impl FnOnce(T, &mut Tree) -> U) -> Fragment<U> {
        let Self { mut tree, root, diagnostics, unfinished } = self;
        Fragment { root: convert(root, &mut tree), tree, diagnostics, unfinished }
    }
}
