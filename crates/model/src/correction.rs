//! What errata have replaced in a model, and which rules that affects.

use expressc_source::{FileId, Span};
use rustc_hash::FxHashSet;

use crate::body::ExprKind;
use crate::{AlgorithmId, AttributeKind, Body, BodyId, Declaration, Model, RuleId};

/// One rule, function or procedure whose text comes from an erratum.
#[derive(Clone, Copy, Debug)]
pub struct Correction {
    pub corrected: Corrected,
    pub erratum: FileId,
    /// The text that was replaced.
    pub published: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Corrected {
    Rule(RuleId),
    Algorithm(AlgorithmId),
}

impl Model {
    /// The correction of `rule` itself, and those of the algorithms that it calls, directly or
    /// through other algorithms, constants and derived attributes.
    pub fn corrections_of(&self, rule: RuleId) -> Vec<Correction> {
        let has_algorithms =
            self.corrections.iter().any(|it| matches!(it.corrected, Corrected::Algorithm(_)));
        let called = if has_algorithms { self.called_by(rule) } else { FxHashSet::default() };
        let affects = |it: &&Correction| match it.corrected {
            Corrected::Rule(id) => id == rule,
            Corrected::Algorithm(id) => called.contains(&id),
        };
        self.corrections.iter().filter(affects).copied().collect()
    }

    fn called_by(&self, rule: RuleId) -> FxHashSet<AlgorithmId> {
        let (mut seen, mut pending) = (FxHashSet::default(), vec![self[rule].body]);
        let mut called = FxHashSet::default();
        while let Some(id) = pending.pop() {
            if seen.insert(id) {
                let body = self.body(id);
                called.extend(body.algorithm);
                pending.extend(self.bodies_needed_by(body));
            }
        }
        called
    }

    /// An attribute stands for every derived one of its name, since the data decides which it is.
    fn bodies_needed_by(&self, body: &Body) -> impl Iterator<Item = BodyId> {
        let declared = body.mentions().filter_map(|(declaration, _)| match declaration {
            Declaration::Algorithm(id) => Some(self[id].body),
            Declaration::Constant(id) => Some(self[id].body),
            _ => None,
        });
        let attributes = body.exprs.values().flat_map(|expr| match expr.kind {
            ExprKind::Attribute { attribute, .. } => {
                self.attributes_named(self[attribute].name.symbol)
            }
            ExprKind::NamedAttribute { name, .. } => self.attributes_named(name),
            _ => &[],
        });
        declared.chain(attributes.filter_map(|&id| match self[id].kind {
            AttributeKind::Derived(body) => Some(body),
            _ => None,
        }))
    }
}
