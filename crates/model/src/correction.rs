//! What errata have replaced in a model, and which rules that affects.

use expressc_source::{FileId, Span};

use crate::{AlgorithmId, Model, RuleId};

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
        let bodies = if has_algorithms { self.bodies_run_by(rule) } else { Vec::new() };
        let affects = |it: &&Correction| match it.corrected {
            Corrected::Rule(id) => id == rule,
            Corrected::Algorithm(id) => bodies.iter().any(|it| it.algorithm == Some(id)),
        };
        self.corrections.iter().filter(affects).copied().collect()
    }
}
