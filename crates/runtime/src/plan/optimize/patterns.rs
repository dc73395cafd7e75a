//! What the rewrites have in common: the body that they search, and simple questions about it.

use expressc_model::body::{ExprId, ExprKind, Slot, StmtId, StmtKind};
use expressc_model::{AlgorithmId, Body, BuiltinFunction, Declaration, Form, Model, index_of};

use crate::plan::Node;
use crate::plan::analysis::Analysis;
use crate::plan::type_labels::{declared_types, labelled_types};
use crate::{Context, Plan};

/// The body in which a rewrite looks for its pattern.
pub(super) struct Matcher<'a> {
    pub context: &'a Context,
    pub model: &'a Model,
    pub body: &'a Body,
    pub analysis: &'a Analysis,
    /// Whether the body shows every read and change of its variables, and is small enough for
    /// several passes over it.
    pub can_follow_variables: bool,
}

/// An expression of less effort than this has no call, and at most a small QUERY.
const CHEAP_EFFORT: u32 = 30;

/// In a body of more nodes and statements than this, variables are not followed.
const MAX_FOLLOWED_SIZE: usize = 2000;

impl<'a> Matcher<'a> {
    pub fn new(context: &'a Context, body: &'a Body, analysis: &'a Analysis) -> Self {
        let model = context.model();
        // An ALIAS puts one expression in several places, so a tree can be larger than its arena.
        let is_small = body.exprs.len() + body.stmts.len() + body.slots.len() <= MAX_FOLLOWED_SIZE
            && analysis.sizes.iter().all(|&it| it as usize <= MAX_FOLLOWED_SIZE);
        let can_follow_variables = is_small
            && match body.algorithm {
                Some(algorithm) => is_self_contained(model, algorithm),
                None => analysis.is_closed(body),
            };
        Self { context, model, body, analysis, can_follow_variables }
    }

    /// Replaces the node of each expression for which `rewrite` gives another.
    pub fn replace_nodes(
        &self,
        plan: &mut Plan,
        rewrite: impl Fn(ExprId, &ExprKind, &Plan) -> Option<Node>,
    ) {
        for (id, expr) in self.body.exprs.iter() {
            if let Some(node) = rewrite(id, &expr.kind, plan) {
                plan.nodes[index_of(id)] = node;
            }
        }
    }

    /// Whether `expr` calls a nested algorithm, which may read or change the variables around it.
    pub fn has_effects(&self, expr: ExprId) -> bool {
        self.analysis.has_effects[index_of(expr)]
    }

    pub fn is_cheap(&self, expr: ExprId) -> bool {
        self.analysis.efforts[index_of(expr)] < CHEAP_EFFORT
    }

    /// The text of `expr`, if it is a string literal.
    pub fn string(&self, expr: ExprId) -> Option<&'a str> {
        match self.body.kind(expr) {
            ExprKind::String(text) => Some(text),
            _ => None,
        }
    }

    /// The arguments of `expr`, if it is a call of `wanted`.
    pub fn arguments_of(&self, expr: ExprId, wanted: BuiltinFunction) -> Option<&'a [ExprId]> {
        match self.body.kind(expr) {
            ExprKind::Builtin { function, arguments } if *function == wanted => Some(arguments),
            _ => None,
        }
    }

    pub fn form(&self, expr: ExprId) -> Form {
        self.model.form(self.body.exprs[expr].ty)
    }

    /// Whether every value of this form is an entity instance.
    pub fn is_instance(&self, form: Form) -> bool {
        match form {
            Form::Entity(_) | Form::AnyEntity => true,
            Form::Select(select) => self.model.members(select).types.is_empty(),
            _ => false,
        }
    }

    /// The outermost expressions of `block` and of the statements in it.
    pub fn expressions_in(&self, block: &[StmtId]) -> Vec<ExprId> {
        self.body.statements_in(block).flat_map(StmtKind::operands).collect()
    }

    /// The variables that `block` may change, in whole or in part, but for its loops' counters.
    pub fn assigned_in(&self, block: &[StmtId]) -> Vec<Slot> {
        let places = self.body.statements_in(block).flat_map(|statement| match statement {
            StmtKind::Assign { target, .. } => std::slice::from_ref(target),
            StmtKind::Call { arguments, .. } | StmtKind::Builtin { arguments, .. } => arguments,
            _ => &[],
        });
        sorted(places.filter_map(|&it| self.body.variable(self.body.root_of(it))))
    }

    /// The variables that `roots` mention, but for those of the QUERYs in them.
    pub fn free_variables(&self, roots: &[ExprId]) -> Vec<Slot> {
        let (mut mentioned, mut bound) = (Vec::new(), Vec::new());
        for expr in roots.iter().flat_map(|&it| self.body.parts_of(it)) {
            match *self.body.kind(expr) {
                ExprKind::Variable(slot) => mentioned.push(slot),
                ExprKind::Query { variable, .. } => bound.push(variable),
                _ => {}
            }
        }
        sorted(mentioned.into_iter().filter(|it| !bound.contains(it)))
    }
}

/// In order, and each once.
pub(super) fn sorted<T: Ord>(items: impl IntoIterator<Item = T>) -> Vec<T> {
    let mut items = Vec::from_iter(items);
    items.sort_unstable();
    items.dedup();
    items
}

/// Whether only the algorithm's own statements can read or change its variables. A nested
/// algorithm, a computed bound or a type label would read them too.
fn is_self_contained(model: &Model, id: AlgorithmId) -> bool {
    let (algorithm, scope) = (&model[id], &model[model[id].scope]);
    let is_fixed =
        |ty| model.bodies_in(ty).next().is_none() && labelled_types(model, ty).next().is_none();
    scope.parent.is_some_and(|it| model[it].algorithm.is_none())
        && scope.names.values().all(|it| matches!(it.declaration, Declaration::Variable(..)))
        && declared_types(algorithm).all(is_fixed)
}
