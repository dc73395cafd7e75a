//! `unused-local`: a local variable whose value nothing reads.

use expressc_source::{Code, Diagnostic};
use rustc_hash::FxHashSet;

use crate::body::{Body, BodyId, BodySource, ExprKind, Slot, StmtKind};
use crate::{AlgorithmId, Model, Variable};

/// The variables that nested declarations, and the bounds of types, read from an enclosing algorithm.
pub(super) type OuterVariables = FxHashSet<(AlgorithmId, Slot)>;

#[derive(Clone, Copy, Default)]
struct Mentions {
    all: usize,
    as_target: usize,
}

pub(super) fn run(
    model: &Model,
    id: AlgorithmId,
    used_from_inside: &OuterVariables,
    found: &mut Vec<Diagnostic>,
) {
    let (algorithm, body) = (&model[id], model.body(model[id].body));
    // A misspelt use would otherwise be reported twice.
    if algorithm.variables.len() == algorithm.parameter_count || body.has_errors() {
        return;
    }
    let locals = algorithm.variables.iter().zip(mentions(body)).zip((0..).map(Slot));
    for ((Variable { name, .. }, mentions), slot) in locals.skip(algorithm.parameter_count) {
        let is_duplicate = || {
            let binding = model[algorithm.scope].names.get(&name.symbol);
            binding.is_none_or(|it| it.span != name.span)
        };
        if mentions.all > mentions.as_target
            || used_from_inside.contains(&(id, slot))
            || is_duplicate()
        {
            continue;
        }
        let message = match mentions.as_target {
            0 => format!("the local `{name}` is never used"),
            _ => format!("the local `{name}` is given a value that is never read"),
        };
        found.push(Diagnostic::new(Code::UnusedLocal, name.span, message));
    }
}

/// How often each variable is named, by slot.
fn mentions(body: &Body) -> Vec<Mentions> {
    let mut mentions = vec![Mentions::default(); body.slots.len()];
    for expr in body.exprs.values() {
        if let ExprKind::Variable(slot) = expr.kind {
            mentions[slot.index()].all += 1;
        }
    }
    for statement in body.stmts.values() {
        if let StmtKind::Assign { target, .. } = statement.kind
            && let ExprKind::Variable(slot) = body.kind(target)
        {
            mentions[slot.index()].as_target += 1;
        }
    }
    mentions
}

pub(super) fn outer_variables(model: &Model) -> OuterVariables {
    let is_nested = |id: &BodyId| {
        let around = match model.bodies[*id].source {
            BodySource::Algorithm(algorithm) => model[model[algorithm].scope].parent,
            BodySource::Expression { scope, .. } => Some(scope),
        };
        around.is_some_and(|it| model[it].algorithm.is_some())
    };
    let nested = model.named_bodies().filter(is_nested);
    nested
        .flat_map(|id| model.body(id).exprs.values())
        .filter_map(|expr| match expr.kind {
            ExprKind::Outer { algorithm, slot } => Some((algorithm, slot)),
            _ => None,
        })
        .collect()
}
