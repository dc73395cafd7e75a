//! What errata have replaced in a model, and which rules that affects.

use expressc_source::{FileId, Span};
use rustc_hash::FxHashSet;

use crate::{AlgorithmId, Declaration, Model, RuleId};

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
    /// through others.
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
        let (mut called, mut pending) = (FxHashSet::default(), vec![self[rule].body]);
        while let Some(body) = pending.pop() {
            for (declaration, _) in self.body(body).mentions() {
                if let Declaration::Algorithm(id) = declaration
                    && called.insert(id)
                {
                    pending.push(self[id].body);
                }
            }
        }
        called
    }
}
