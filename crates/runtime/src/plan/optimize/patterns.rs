//! What the rewrites have in common: the body that they search, and the patterns that several look
//! for.

use expressc_model::body::{ExprId, ExprKind, Slot, StmtKind};
use expressc_model::{
    AlgorithmId, AlgorithmKind, Body, BuiltinFunction, EntityId, Model, Operator, Symbol, index_of,
};

use super::QueryRewrites;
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
}

/// An expression of less effort than this has no call, and at most a small QUERY.
const CHEAP_EFFORT: u32 = 30;

impl<'a> Matcher<'a> {
    pub fn new(context: &'a Context, body: &'a Body, analysis: &'a Analysis) -> Self {
        Self { context, model: context.model(), body, analysis }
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

    /// Calls `visit` for each QUERY over an extent, as in `QUERY(p <* point | …)`, whose condition
    /// has no effects and at most `max_size` nodes.
    pub fn each_extent_query(
        &self,
        plan: &mut Plan,
        max_size: u32,
        mut visit: impl FnMut(&ExtentQuery, &mut QueryRewrites),
    ) {
        for (id, expr) in self.body.exprs.iter() {
            if let ExprKind::Query { variable, source, condition } = expr.kind
                && let ExprKind::Extent(extent) = *self.body.kind(source)
                && !self.has_effects(id)
                && self.analysis.sizes[index_of(condition)] <= max_size
                && let Node::Query(query) = &mut plan.nodes[index_of(id)]
            {
                let conjuncts = self.body.chained(condition, Operator::And);
                visit(&ExtentQuery { variable, extent, conjuncts }, &mut query.rewrites);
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
}

pub(super) struct ExtentQuery {
    pub variable: Slot,
    pub extent: EntityId,
    /// The operands of the condition's outermost AND, or else the condition alone.
    pub conjuncts: Vec<ExprId>,
}

/// Whether it is a function whose variables only its own statements can read or change. A computed
/// bound or a type label would read them too.
pub(super) fn is_self_contained(model: &Model, id: AlgorithmId) -> bool {
    let algorithm = &model[id];
    let is_function = matches!(algorithm.kind, AlgorithmKind::Function { .. });
    let declares_only_variables = model[algorithm.scope].names.len() == algorithm.variables.len();
    let is_top_level =
        model[algorithm.scope].parent.is_some_and(|it| model[it].algorithm.is_none());
    let is_fixed =
        |ty| model.bodies_in(ty).next().is_none() && labelled_types(model, ty).next().is_none();
    is_function
        && is_top_level
        && declares_only_variables
        && declared_types(algorithm).all(is_fixed)
}

/// Whether `statement` uses the first parameter only to read one attribute, as in `p.name`. If
/// `name` is `None`, it is set to the first attribute that is read.
pub(super) fn reads_only_through(
    body: &Body,
    statement: &StmtKind,
    name: &mut Option<Symbol>,
) -> bool {
    let is_first = |it| body.variable(it) == Some(Slot(0));
    let mut pending = statement.operands();
    let places = match statement {
        StmtKind::Assign { .. } => &pending[..1],
        StmtKind::Call { .. } | StmtKind::Builtin { .. } => &pending[..],
        _ => &[],
    };
    if places.iter().any(|&it| is_first(body.root_of(it))) {
        return false;
    }
    while let Some(expr) = pending.pop() {
        match *body.kind(expr) {
            ExprKind::NamedAttribute { base, name: read } if is_first(base) => {
                if *name.get_or_insert(read) != read {
                    return false;
                }
            }
            _ if is_first(expr) => return false,
            ref kind => pending.extend(kind.operands()),
        }
    }
    true
}
