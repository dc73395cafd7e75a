//! The actions of the grammar, which build the tree.

mod algorithm;
mod entity;
mod literal;
mod recovery;
mod schema;

pub use algorithm::{AlgorithmHead, AlgorithmPart, CasePart};
pub use entity::{EntityHead, Section, Terms, attribute};
use expressc_source::TextRange;
use expressc_syntax::ast::{
    Block, Declaration, Expr, ExprId, ExprKind, Ident, Stmt, StmtId, StmtKind, Tree, TypeExpr,
    TypeExprId, TypeExprKind,
};
use expressc_syntax::{BuiltinFunction, BuiltinProcedure};
use la_arena::Arena;
pub use schema::SchemaPart;

use crate::log::{Halt, Log, Lookback};
use crate::mode::{Goal, Pass};
use crate::nesting::TreeHeight;

/// Published schemas hold an expression about this often, in bytes.
const BYTES_PER_EXPR: usize = 14;
const EXPRS_PER_STATEMENT_OR_TYPE: usize = 10;
const MOST_EXPRS_RESERVED: usize = 1 << 18;
const LONGEST_BUILTIN: usize = "VALUE_UNIQUE".len();

pub enum Root {
    File,
    Expression(ExprId),
    Statements(Block),
    Declarations(Vec<Declaration>),
}

/// The name of a declaration, and the rest of its head, as far as they could be read.
type Head<Rest> = Option<(Ident, Option<Rest>)>;

pub struct Builder<'a> {
    log: &'a Log<'a>,
    goal: Goal,
    tree: Tree,
    height: TreeHeight,
}

impl<'a> Builder<'a> {
    /// Reserves room in the tree for what a text of this many `bytes` usually holds.
    pub fn new(log: &'a Log<'a>, goal: Goal, bytes: usize) -> Self {
        let exprs = (bytes / BYTES_PER_EXPR).min(MOST_EXPRS_RESERVED);
        let tree = Tree {
            exprs: Arena::with_capacity(exprs),
            stmts: Arena::with_capacity(exprs / EXPRS_PER_STATEMENT_OR_TYPE),
            types: Arena::with_capacity(exprs / EXPRS_PER_STATEMENT_OR_TYPE),
            ..Tree::default()
        };
        Self { log, goal, tree, height: TreeHeight::default() }
    }

    pub fn into_tree(self) -> Tree {
        self.tree
    }

    #[inline]
    pub fn expr(&mut self, kind: ExprKind, start: u32, end: u32) -> ExprId {
        let range = TextRange::new(start, end);
        self.measure(range);
        self.tree.exprs.alloc(Expr { kind, range })
    }

    pub fn stmt(&mut self, kind: StmtKind, range: TextRange) -> StmtId {
        self.measure(range);
        self.tree.stmts.alloc(Stmt { kind, range })
    }

    pub fn ty(&mut self, kind: TypeExprKind, range: TextRange) -> TypeExprId {
        self.measure(range);
        self.tree.types.alloc(TypeExpr { kind, range })
    }

    /// Checks a name at its declaration: those of the built-in algorithms are reserved (7.2).
    #[inline]
    pub fn declared(&self, name: Ident) -> Ident {
        if name.range.bytes().len() <= LONGEST_BUILTIN {
            self.refuse_builtin(name);
        }
        name
    }

    fn refuse_builtin(&self, name: Ident) {
        let text = self.text(name.range);
        let function = BuiltinFunction::from_name(text).map(|_| "function");
        if let Some(kind) =
            function.or_else(|| BuiltinProcedure::from_name(text).map(|_| "procedure"))
        {
            let message =
                format!("`{text}` is the name of a built-in {kind} and cannot be declared");
            self.log.report(
                self.log
                    .error(name.range, message)
                    .with_label("reserved word")
                    .with_help("choose another name"),
            );
        }
    }

    /// Checks that the list which `keyword` leads is not empty.
    pub fn require(&self, is_filled: bool, keyword: TextRange, item: &str) {
        if !is_filled {
            self.report_empty(keyword, item);
        }
    }

    fn report_empty(&self, keyword: TextRange, item: &str) {
        let (word, next) = (self.keyword(keyword), self.log.token_at(keyword.end).range);
        let error = self.log.error(next, format!("`{word}` needs at least one {item}"));
        let error = error.with_label(format!("no {item} comes before this"));
        self.log.report_fault(
            Lookback::Token,
            error.with_related(self.log.span(keyword), "remove this if there is none"),
        );
    }

    /// Checks that `part`, which starts at `at`, is in order. `furthest` is the part seen so far
    /// that the standard puts last, and where it starts.
    fn keep_order<P: Part>(&self, furthest: &mut Option<(P, u32)>, part: P, at: u32) {
        match *furthest {
            // A keyword that `repair` guessed has been reported already.
            _ if self.log.is_guessed_keyword(at) => {}
            Some((earlier, earlier_at))
                if part < earlier || part == earlier && !part.may_repeat() =>
            {
                let (here, there) =
                    (self.log.token_at(at).range, self.log.token_at(earlier_at).range);
                let error = if part == earlier {
                    let error =
                        self.log.error(here, format!("{} may stand only once here", part.name()));
                    error
                        .with_related(self.log.span(there), "the first one")
                        .with_help("join the two")
                } else {
                    let error = self.log.error(
                        here,
                        format!("{} must come before {}", part.name(), earlier.name()),
                    );
                    error.with_related(self.log.span(there), "move it before this")
                };
                self.log.report(error);
            }
            Some((earlier, _)) if part == earlier => {}
            _ => *furthest = Some((part, at)),
        }
    }

    #[inline]
    fn measure(&mut self, range: TextRange) {
        if self.log.pass != Pass::Quick {
            self.limit_height(range);
        }
    }

    #[inline(never)]
    fn limit_height(&mut self, range: TextRange) {
        if !self.height.admits(range.start) {
            self.log.halt(Halt::TooDeep(self.log.token_at(range.start).range));
        }
    }

    fn text(&self, range: TextRange) -> &'a str {
        self.log.scanner.slice(range)
    }

    fn keyword(&self, range: TextRange) -> String {
        self.text(range).to_ascii_uppercase()
    }
}

/// The kinds of part in a declaration, in the order that the standard gives them.
trait Part: Copy + Ord {
    fn name(self) -> &'static str;
    fn may_repeat(self) -> bool;
}
