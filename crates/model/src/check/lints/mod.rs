//! Warnings about what is legal but almost surely not meant. Each lint has a file or a folder.

mod contradictory_rules;
mod flow;
mod missing_return;
mod repeated_case_label;
mod rule_without_self;
mod uninitialized_local;
mod uninstantiable_entity;
mod unknown_name_in_string;
mod unreachable_statement;
mod unused_import;
mod unused_local;
mod unused_loop_variable;
mod unused_query_variable;
mod variables;

use expressc_source::Diagnostic;

use self::contradictory_rules::ContradictoryRules;
use self::unknown_name_in_string::UnknownNames;
use self::unused_local::OuterVariables;
use crate::body::BodySource;
use crate::{BodyId, Model};

/// The lints that need no body.
pub(super) fn of_declarations(model: &Model) -> Vec<Diagnostic> {
    uninstantiable_entity::run(model)
}

/// The lints that read bodies. Each body of the named files is [visited](Self::visit) once, just
/// after it is bound, while it is still in the processor's cache.
pub(super) struct BodyLints<'m> {
    model: &'m Model,
    outer_variables: OuterVariables,
    contradictory_rules: ContradictoryRules<'m>,
    unknown_names: UnknownNames<'m>,
}

impl<'m> BodyLints<'m> {
    pub fn new(model: &'m Model) -> Self {
        Self {
            model,
            outer_variables: unused_local::outer_variables(model),
            contradictory_rules: ContradictoryRules::new(model),
            unknown_names: UnknownNames::new(model),
        }
    }

    /// What is found in one body alone.
    pub fn visit(&self, id: BodyId) -> Vec<Diagnostic> {
        let (model, body, mut found) = (self.model, self.model.body(id), Vec::new());
        self.contradictory_rules.visit(id);
        self.unknown_names.visit(id);
        if let BodySource::Algorithm(algorithm) = model.bodies[id].source {
            found.extend(missing_return::run(model, &model[algorithm], body));
            unreachable_statement::run(model, body, &mut found);
            unused_local::run(model, algorithm, &self.outer_variables, &mut found);
            repeated_case_label::run(model, body, &mut found);
            found.extend(uninitialized_local::run(&model[algorithm], body));
            unused_loop_variable::run(model, body, &mut found);
        }
        unused_query_variable::run(model, body, &mut found);
        found
    }

    /// What is found in the bodies together, once all have been visited.
    pub fn finish(self) -> Vec<Diagnostic> {
        let Self { model, contradictory_rules, unknown_names, .. } = self;
        let others =
            || [unknown_names.finish(), unused_import::run(model), rule_without_self::run(model)];
        let (mut found, others) = rayon::join(|| contradictory_rules.finish(), others);
        found.extend(others.into_iter().flatten());
        found
    }
}
