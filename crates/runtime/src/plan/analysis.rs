//! Facts about each expression of a body, which lowering and the rewrites both use.

use expressc_model::body::ExprKind;
use expressc_model::{AlgorithmId, Body, BuiltinFunction, Model, index_of};

/// Each vector is indexed by expression, and each entry covers the operands too.
pub(super) struct Analysis {
    /// The number of nodes.
    pub sizes: Vec<u32>,
    /// An estimate of the work: 1 for most nodes, more for a QUERY, and 200 for a call.
    pub efforts: Vec<u32>,
    /// Whether it calls a nested algorithm, which may read or change the variables around it.
    pub has_effects: Vec<bool>,
}

impl Analysis {
    pub fn new(model: &Model, body: &Body) -> Analysis {
        let mut analysis =
            Analysis { sizes: Vec::new(), efforts: Vec::new(), has_effects: Vec::new() };
        for expr in body.exprs.values() {
            let operands = expr.kind.operands();
            let sum = |of: &[u32]| {
                operands.iter().fold(0u32, |sum, &it| sum.saturating_add(of[index_of(it)]))
            };
            let (own_effort, is_nested) = match expr.kind {
                ExprKind::Call { function, .. } => (200, is_nested(model, function)),
                ExprKind::Constant(constant) => (1, model[model[constant].scope].parent.is_some()),
                ExprKind::Query { condition, .. } => (
                    analysis.efforts[index_of(condition)].saturating_mul(4).saturating_add(10),
                    false,
                ),
                ExprKind::Builtin {
                    function: BuiltinFunction::UsedIn | BuiltinFunction::RolesOf,
                    ..
                } => (10, false),
                _ => (1, false),
            };
            analysis
                .has_effects
                .push(is_nested || operands.iter().any(|&it| analysis.has_effects[index_of(it)]));
            analysis.efforts.push(sum(&analysis.efforts).saturating_add(own_effort));
            analysis.sizes.push(sum(&analysis.sizes).saturating_add(1));
        }
        analysis
    }

    /// Whether `body` uses no variable or algorithm of an algorithm around it.
    pub fn is_closed(&self, body: &Body) -> bool {
        !body.exprs.values().any(|it| matches!(it.kind, ExprKind::Outer { .. }))
            && !self.has_effects.contains(&true)
    }
}

/// Whether it is declared inside another algorithm.
pub(super) fn is_nested(model: &Model, algorithm: AlgorithmId) -> bool {
    model[model[algorithm].scope].parent.is_some_and(|around| model[around].algorithm.is_some())
}
