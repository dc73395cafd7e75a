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
use rayon::prelude::*;

use crate::{Algorithm, AlgorithmId, Body, Model};

const LINTS: [fn(&Model) -> Vec<Diagnostic>; 12] = [
    contradictory_rules::run,
    unknown_name_in_string::run,
    uninstantiable_entity::run,
    missing_return::run,
    unreachable_statement::run,
    unused_local::run,
    unused_import::run,
    repeated_case_label::run,
    rule_without_self::run,
    uninitialized_local::run,
    unused_loop_variable::run,
    unused_query_variable::run,
];

/// Runs every lint on the named files.
pub(crate) fn run(model: &Model) -> Vec<Diagnostic> {
    LINTS.par_iter().flat_map_iter(|lint| lint(model)).collect()
}

/// The algorithms of the named files, nested ones included.
fn algorithms(model: &Model) -> impl Iterator<Item = (AlgorithmId, &Algorithm, &Body)> {
    let named = model.algorithms.iter().filter(|(_, it)| model.is_named(it.span.file));
    named.map(|(id, algorithm)| (id, algorithm, model.body(algorithm.body)))
}
