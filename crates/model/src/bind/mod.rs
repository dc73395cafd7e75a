//! Turns the syntax of an algorithm or expression into a [`Body`], checking types on the way.
//!
//! What has no meaning becomes an error node. What merely has the wrong type keeps its node, so
//! that a published rule with such a fault can still be evaluated in the evident way.

mod builtin;
mod call;
mod constant_value;
mod expect;
mod expression;
mod name;
mod operator;
mod qualifier;
mod record;
mod statement;

use expressc_source::{Diagnostic, FileId, Span, TextRange};
use expressc_syntax::ast::{self, Tree};
use la_arena::Arena;
use smol_str::SmolStr;

use self::record::RecordIndex;
use crate::body::{
    Body, BodySource, Expr, ExprId, ExprKind, Purpose, Slot, SlotInfo, SlotRole, Stmt, StmtKind,
};
use crate::names::record::Recording;
use crate::problem::{Cause, Mention, Problem};
use crate::suggestion::Defining;
use crate::{
    AlgorithmId, Declaration, Form, InnerVariableKind, Model, NamedType, ScopeId, Symbol, Symbols,
    Ty, id_at, index_of,
};

struct Binder<'m> {
    model: &'m Model,
    tree: &'m Tree,
    /// By [`ast::NameId`].
    symbols: &'m [Symbol],
    /// `None` for standalone input.
    scope: Option<ScopeId>,
    /// The names that QUERY, REPEAT, ALIAS and standalone input add, innermost last.
    inner_names: Vec<InnerBinding>,
    enclosing_loops: usize,
    /// The constant, derived attribute or local whose value is being bound.
    defining: Option<Defining>,
    recording: Recording,
    body: Body,
}

#[derive(Clone, Copy)]
struct InnerBinding {
    name: Symbol,
    meaning: InnerName,
    /// The record of its declaration, if every name is recorded.
    record: Option<RecordIndex>,
}

#[derive(Clone, Copy)]
enum InnerName {
    Variable(Slot),
    Alias(ExprId),
}

pub(crate) fn bind(model: &Model, source: &BodySource) -> Body {
    match *source {
        BodySource::Algorithm(id) => {
            let mut binder = Binder::in_scope(model, model[id].scope);
            binder.algorithm(id);
            binder.body
        }
        BodySource::Expression { root, scope, subject, purpose } => {
            let mut binder = Binder::in_scope(model, scope);
            binder.body.exprs = Arena::with_capacity(size_of_expression(binder.tree, root));
            binder.declare_self(subject);
            binder.defining = match purpose {
                Purpose::Attribute(id) => Some(Defining::Attribute(id)),
                Purpose::Constant(id) => Some(Defining::Declaration(Declaration::Constant(id))),
                Purpose::Rule | Purpose::Size => None,
            };
            let value = binder.expression(root);
            match purpose {
                Purpose::Rule => binder.expect_logical(value, "a rule"),
                Purpose::Size => {
                    binder.expect(value, Ty::INTEGER, expect::Demand::Of("a bound or width"))
                }
                Purpose::Attribute(id) => {
                    binder.expect_declared(value, model[id].ty, &model[id].name)
                }
                Purpose::Constant(id) => {
                    binder.expect_declared(value, model[id].ty, &model[id].name)
                }
            }
            binder.body.results.push(value);
            binder.body
        }
    }
}

/// How many nodes `root` may need. Its sub-expressions stand just before it in their arena.
fn size_of_expression(tree: &Tree, root: ast::ExprId) -> usize {
    let earlier = tree.exprs.values().take(index_of(root) + 1).rev();
    let range = tree.exprs[root].range;
    let nodes = |part: &ast::Expr| match part.kind {
        ast::ExprKind::Parenthesized(_) => 0,
        // The name of an attribute stands for `SELF.name`.
        ast::ExprKind::Name(_) => 2,
        _ => 1,
    };
    earlier.take_while(|it| range.contains(it.range)).map(nodes).sum()
}

/// About how many expressions and statements `algorithm` will need.
fn size_of_algorithm(tree: &Tree, algorithm: &ast::Algorithm) -> (usize, usize) {
    // The nodes of an arena are in the order in which they end.
    fn count_within<T>(arena: &Arena<T>, range: TextRange, end: fn(&T) -> u32) -> usize {
        let count_up_to = |offset: u32| {
            let (mut low, mut high) = (0, arena.len());
            while low < high {
                let middle = low.midpoint(high);
                (low, high) = if end(&arena[id_at(middle)]) <= offset {
                    (middle + 1, high)
                } else {
                    (low, middle)
                };
            }
            low
        };
        count_up_to(range.end).saturating_sub(count_up_to(range.start))
    }
    // The nodes of nested declarations would be counted for each algorithm around them.
    if !algorithm.declarations.is_empty() {
        return (0, 0);
    }
    let initialised = algorithm.locals.iter().filter(|it| it.initial.is_some()).count();
    (
        count_within(&tree.exprs, algorithm.range, |it| it.range.end) + initialised,
        count_within(&tree.stmts, algorithm.range, |it| it.range.end) + initialised,
    )
}

impl Model {
    /// Resolves an expression that stands in no schema. `variables` take the first slots.
    pub fn bind_expression(
        &self,
        tree: &Tree,
        root: ast::ExprId,
        variables: &[(SmolStr, Ty)],
    ) -> Body {
        self.bind_input(tree, None, variables, |binder| {
            let value = binder.expression(root);
            binder.body.results.push(value);
        })
    }

    /// The type that an expression would have in `scope`, where SELF is a `subject` and `variables`
    /// are those of the QUERY, REPEAT and ALIAS around it. `None` if it has no meaning there.
    pub fn type_in_scope(
        &self,
        (tree, root): (&Tree, ast::ExprId),
        scope: ScopeId,
        subject: Option<NamedType>,
        variables: &[(SmolStr, Ty)],
    ) -> Option<Ty> {
        let mut ty = None;
        self.bind_input(tree, Some((scope, subject)), variables, |binder| {
            let value = binder.expression(root);
            let narrowed = match *binder.body.kind(value) {
                ExprKind::Index { base, .. } => binder.user_type(base),
                _ => binder.user_type(value).map(|it| it.within(Some(ast::AggregateKind::Bag))),
            };
            ty = narrowed.or((!binder.is_error(value)).then(|| binder.ty(value)));
        });
        ty
    }

    /// Like [`Model::bind_expression`]. Assigning to a new name adds a [`SlotRole::Binding`].
    pub fn bind_statements(
        &self,
        tree: &Tree,
        block: &[ast::StmtId],
        variables: &[(SmolStr, Ty)],
    ) -> Body {
        self.bind_input(tree, None, variables, |binder| binder.body.block = binder.block(block))
    }

    fn bind_input(
        &self,
        tree: &Tree,
        inside: Option<(ScopeId, Option<NamedType>)>,
        variables: &[(SmolStr, Ty)],
        bind: impl FnOnce(&mut Binder),
    ) -> Body {
        // A name that is in no schema gets a symbol numbered after those of the model.
        let mut new_symbols = Symbols::default();
        let mut symbol = |name: &SmolStr| {
            let new_symbol = || Symbol(self.symbols.count() as u32 + new_symbols.intern(name).0);
            self.symbols.find(name).unwrap_or_else(new_symbol)
        };
        let symbols: Vec<Symbol> = tree.names.values().map(&mut symbol).collect();
        let mut binder = Binder::new(self, FileId::INPUT, tree, &symbols, inside.map(|it| it.0));
        binder.declare_self(inside.and_then(|it| it.1));
        for (name, ty) in variables {
            let slot = binder.new_slot(name.clone(), SlotRole::Binding, *ty);
            let meaning = InnerName::Variable(slot);
            binder.inner_names.push(InnerBinding { name: symbol(name), meaning, record: None });
        }
        bind(&mut binder);
        binder.body
    }
}

impl<'m> Binder<'m> {
    fn new(
        model: &'m Model,
        file: FileId,
        tree: &'m Tree,
        symbols: &'m [Symbol],
        scope: Option<ScopeId>,
    ) -> Self {
        let body = Body {
            file,
            algorithm: None,
            subject: None,
            slots: Vec::new(),
            exprs: Default::default(),
            stmts: Default::default(),
            prologue: Default::default(),
            block: Default::default(),
            results: Default::default(),
            problems: Vec::new(),
            records: Vec::new(),
        };
        let recording = scope.map_or(Recording::Nothing, |it| model[model.schema_of(it)].recording);
        Self {
            model,
            tree,
            symbols,
            scope,
            inner_names: Vec::new(),
            enclosing_loops: 0,
            defining: None,
            recording,
            body,
        }
    }

    fn in_scope(model: &'m Model, scope: ScopeId) -> Self {
        let file = model[scope].file;
        Self::new(model, file, &model[file].parsed.tree, &model[file].symbols, Some(scope))
    }

    fn declare_self(&mut self, subject: Option<NamedType>) {
        self.body.subject = subject;
        if let Some(subject) = subject {
            let ty = match subject {
                NamedType::Entity(entity) => Ty::entity(entity),
                NamedType::Defined(defined) => Ty::defined(defined),
            };
            self.new_slot(SmolStr::new_static("SELF"), SlotRole::SelfValue, ty);
        }
    }

    fn algorithm(&mut self, id: AlgorithmId) {
        let algorithm = &self.model[id];
        let syntax = &self.tree.algorithms[algorithm.syntax];
        self.body.algorithm = Some(id);
        self.body.slots.reserve(algorithm.variables.len());
        let (exprs, stmts) = size_of_algorithm(self.tree, syntax);
        (self.body.exprs, self.body.stmts) =
            (Arena::with_capacity(exprs), Arena::with_capacity(stmts));
        for (index, variable) in algorithm.variables.iter().enumerate() {
            let role = if index < algorithm.parameter_count {
                SlotRole::Parameter
            } else {
                SlotRole::Local
            };
            let slot = self.new_slot(variable.name.text.clone(), role, self.model.ty(variable.ty));
            self.body.slots[slot.index()].declared = Some(variable.ty);
        }
        let mut prologue = Vec::new();
        let mut previous = None;
        for (slot, local) in (algorithm.parameter_count..).zip(&syntax.locals) {
            let Some(written) = local.initial else { continue };
            let (variable, faults) = (&algorithm.variables[slot], self.body.problems.len());
            self.defining =
                Some(Defining::Declaration(Declaration::Variable(id, Slot(slot as u32))));
            let value = self.expression(written);
            self.expect_declared(value, variable.ty, &variable.name);
            if previous.replace(written) == Some(written) {
                self.body.problems.truncate(faults);
            }
            let target = self.add(
                ExprKind::Variable(Slot(slot as u32)),
                self.body.slots[slot].ty,
                local.name.range,
            );
            let range = local.name.range.cover(self.range(value));
            prologue.push(
                self.body.stmts.alloc(Stmt { kind: StmtKind::Assign { target, value }, range }),
            );
        }
        self.defining = None;
        self.body.prologue = prologue.into();
        self.body.block = self.block(&syntax.body);
        if let ast::AlgorithmKind::Rule { rules, .. } = &syntax.kind {
            for rule in rules {
                let condition = self.expression(rule.condition);
                self.expect_logical(condition, "a rule");
                self.body.results.push(condition);
            }
        }
    }

    fn new_slot(&mut self, name: SmolStr, role: SlotRole, ty: Ty) -> Slot {
        self.body.slots.push(SlotInfo { name, role, ty, declared: None });
        Slot(self.body.slots.len() as u32 - 1)
    }

    /// Binds `inside` with `ident` as the name of a new QUERY or REPEAT variable. The index of names
    /// has it with the type `shown`.
    fn with_variable<T>(
        &mut self,
        ident: ast::Ident,
        role: SlotRole,
        ty: Ty,
        shown: Ty,
        inside: impl FnOnce(&mut Self) -> T,
    ) -> (Slot, T) {
        let name = self.mention(ident);
        let slot = self.new_slot(name.text.clone(), role, ty);
        let kind = match role {
            SlotRole::QueryVariable => InnerVariableKind::Query,
            _ => InnerVariableKind::Repeat,
        };
        let (meaning, record) =
            (InnerName::Variable(slot), self.record_variable(kind, name.span, shown));
        self.inner_names.push(InnerBinding { name: name.symbol, meaning, record });
        let result = inside(self);
        self.inner_names.pop();
        (slot, result)
    }

    fn add(&mut self, kind: ExprKind, ty: Ty, range: TextRange) -> ExprId {
        self.body.exprs.alloc(Expr { kind, ty, range })
    }

    /// Reports `problem`, and gives the node that stands for what is in error.
    fn fail(&mut self, problem: impl Into<Problem>, range: TextRange) -> ExprId {
        let mut problem = problem.into();
        if let Cause::UnknownName(name) = &mut problem.cause {
            name.defining = self.defining;
        }
        self.body.problems.push(problem);
        self.add(ExprKind::Error, Ty::ANY, range)
    }

    /// Reports `problem`, and gives the node that was evidently meant. It has no type, so that a
    /// wrong guess causes no further message.
    fn guess(&mut self, problem: Problem, kind: ExprKind, range: TextRange) -> ExprId {
        self.body.problems.push(problem);
        self.add(kind, Ty::ANY, range)
    }

    fn report(&mut self, diagnostic: Diagnostic) {
        self.body.problems.push(diagnostic.into());
    }

    fn mention(&self, ident: ast::Ident) -> Mention<'m> {
        let span = self.body.file.span(ident.range);
        Mention { symbol: self.symbols[index_of(ident.name)], text: self.tree.text(ident), span }
    }

    fn ty(&self, expr: ExprId) -> Ty {
        self.body.exprs[expr].ty
    }

    fn form(&self, expr: ExprId) -> Form {
        self.model.form(self.ty(expr))
    }

    fn range(&self, expr: ExprId) -> TextRange {
        self.body.exprs[expr].range
    }

    fn span(&self, expr: ExprId) -> Span {
        self.body.span(expr)
    }

    fn is_error(&self, expr: ExprId) -> bool {
        matches!(self.body.kind(expr), ExprKind::Error)
    }

    fn describe(&self, expr: ExprId) -> String {
        self.model.describe(self.ty(expr))
    }
}
