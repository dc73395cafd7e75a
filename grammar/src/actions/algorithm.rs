//! Builds functions, procedures, rules and their statements.

use expressc_source::TextRange;
use expressc_syntax::ast::{
    Algorithm, AlgorithmKind, Block, CaseAction, Declaration, DomainRule, ExprId, ExprKind, Ident,
    Local, Parameter, Stmt, StmtId, StmtKind, TypeExprId,
};

use super::{Builder, Head, Part};
use crate::log::Lookback;

pub enum AlgorithmHead {
    Function(Vec<Parameter>, TypeExprId),
    Procedure(Vec<Parameter>),
}

pub enum AlgorithmPart {
    Declaration(u32, Option<Declaration>),
    Constants(TextRange, Vec<Declaration>),
    Locals(TextRange, Vec<Local>),
    Statement(StmtId),
}

impl AlgorithmPart {
    pub fn is_statement(&self) -> bool {
        matches!(self, Self::Statement(_))
    }
}

pub enum CasePart {
    Action(CaseAction),
    Otherwise(TextRange, StmtId),
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Stage {
    Declarations,
    Constants,
    Locals,
    Statements,
    Actions,
    Otherwise,
}

impl Part for Stage {
    fn name(self) -> &'static str {
        match self {
            Self::Declarations => "nested declarations",
            Self::Constants => "the `CONSTANT` block",
            Self::Locals => "the `LOCAL` block",
            Self::Statements => "the statements",
            Self::Actions => "every case label",
            Self::Otherwise => "`OTHERWISE`",
        }
    }

    fn may_repeat(self) -> bool {
        matches!(self, Self::Declarations | Self::Statements | Self::Actions)
    }
}

impl Builder<'_> {
    pub fn algorithm(
        &mut self,
        head: Head<AlgorithmHead>,
        parts: Vec<AlgorithmPart>,
        range: TextRange,
    ) -> Option<Declaration> {
        let (name, kind, parameters) = match head {
            Some((name, Some(AlgorithmHead::Function(parameters, result)))) => {
                (name, AlgorithmKind::Function { result }, parameters)
            }
            Some((name, Some(AlgorithmHead::Procedure(parameters)))) => {
                (name, AlgorithmKind::Procedure, parameters)
            }
            _ => return self.broken(head, range),
        };
        Some(self.assemble(name, kind, parameters, parts, range))
    }

    pub fn global_rule(
        &mut self,
        head: Head<Vec<Ident>>,
        parts: Vec<AlgorithmPart>,
        rules: Option<Vec<DomainRule>>,
        closer: TextRange,
        range: TextRange,
    ) -> Option<Declaration> {
        let Some((name, Some(entities))) = head else { return self.broken(head, range) };
        if rules.is_none() && !self.log.has_fault_since(range.start) {
            let error = self.log.error(closer, "a `RULE` needs a `WHERE` clause");
            self.log.report(error.with_label("expected `WHERE` before this"));
        }
        let kind = AlgorithmKind::Rule { entities, rules: rules.unwrap_or_default() };
        Some(self.assemble(name, kind, Vec::new(), parts, range))
    }

    fn assemble(
        &mut self,
        name: Ident,
        kind: AlgorithmKind,
        parameters: Vec<Parameter>,
        parts: Vec<AlgorithmPart>,
        range: TextRange,
    ) -> Declaration {
        let (mut declarations, mut locals, mut body) = (Vec::new(), Vec::new(), Vec::new());
        let mut furthest = None;
        for part in parts {
            match part {
                AlgorithmPart::Declaration(start, declaration) => {
                    self.keep_order(&mut furthest, Stage::Declarations, start);
                    declarations.extend(declaration);
                }
                AlgorithmPart::Constants(keyword, constants) => {
                    self.keep_order(&mut furthest, Stage::Constants, keyword.start);
                    declarations.extend(constants);
                }
                AlgorithmPart::Locals(keyword, variables) => {
                    self.keep_order(&mut furthest, Stage::Locals, keyword.start);
                    locals.extend(variables);
                }
                AlgorithmPart::Statement(statement) => {
                    // Unreadable text may not have been a statement, so it does not count for the
                    // order.
                    let Stmt { kind, range } = &self.tree.stmts[statement];
                    if !matches!(kind, StmtKind::Error) {
                        self.keep_order(&mut furthest, Stage::Statements, range.start);
                    }
                    body.push(statement);
                }
            }
        }
        self.measure(range);
        let algorithm =
            Algorithm { name, kind, parameters, declarations, locals, body: body.into(), range };
        Declaration::Algorithm(self.tree.algorithms.alloc(algorithm))
    }

    pub fn conditional(
        &self,
        condition: ExprId,
        then: Block,
        otherwise: Option<(TextRange, Block)>,
        closer: TextRange,
    ) -> StmtKind {
        self.require_statement(
            !then.is_empty(),
            otherwise.as_ref().map_or(closer, |(keyword, _)| *keyword),
        );
        let otherwise = otherwise.map_or_else(Block::default, |(_, block)| {
            self.require_statement(!block.is_empty(), closer);
            block
        });
        StmtKind::If { condition, then, otherwise }
    }

    pub fn case(&self, selector: ExprId, parts: Vec<CasePart>) -> StmtKind {
        let (mut actions, mut otherwise, mut furthest) =
            (Vec::with_capacity(parts.len()), None, None);
        for part in parts {
            match part {
                CasePart::Action(action) => {
                    let label = action.labels.first().map(|label| &self.tree.exprs[*label]);
                    if let Some(label) =
                        label.filter(|label| !matches!(label.kind, ExprKind::Error))
                    {
                        self.keep_order(&mut furthest, Stage::Actions, label.range.start);
                    }
                    actions.push(action);
                }
                CasePart::Otherwise(keyword, body) => {
                    self.keep_order(&mut furthest, Stage::Otherwise, keyword.start);
                    otherwise.get_or_insert(body);
                }
            }
        }
        StmtKind::Case { selector, actions: actions.into(), otherwise }
    }

    /// Checks that the block which ends at `closer` is not empty.
    pub fn require_statement(&self, is_filled: bool, closer: TextRange) {
        // A closer with an empty range was supplied by `repair`, which has reported it.
        if !is_filled && closer.start < closer.end {
            let error = self
                .log
                .error(closer, format!("expected a statement, found `{}`", self.text(closer)));
            let error = error.with_label("a statement must come before this");
            self.log.report_fault(
                Lookback::Declaration,
                error.with_help("a lone `;` is a statement that does nothing"),
            );
        }
    }
}
