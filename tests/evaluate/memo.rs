//! The memo, the read sets and the indexes change no value, on populations that are large enough
//! for loops and QUERYs to use them.

use std::sync::{Arc, LazyLock};

use expressc_model::Model;
use expressc_runtime::{Limits, Strategy};
use proptest::prelude::{prop_assert, proptest};

use crate::engine::{assert_same_value, compile, evaluate, exchange_file, populate};
use crate::mutations::{edits, mutated};
use crate::strategies::graphs;
use crate::{case_text, seeded};

/// `graph.exp`, with `functions` in it.
pub fn schema_with(functions: &str) -> String {
    case_text("graph.exp").replace("END_SCHEMA;", &format!("{functions}END_SCHEMA;"))
}

pub static MEMO: LazyLock<Arc<Model>> =
    LazyLock::new(|| compile(&schema_with(&case_text("memo.exp"))));

const LIMITS: Limits = Limits { call_depth: 60, steps: 400_000, memory: 32 << 20 };

/// Each is made for every node in turn, in one evaluation, so that later ones meet the memo.
const CALLS: [&str; 17] = [
    "if_any_inside(node, @)",
    "[if_any(node, @, 7), if_any(node, @, 5)]",
    "looks(@)",
    "QUERY(a <* [@, #1, #2] | ODD(SIZEOF(QUERY(x <* node | x.parts[1] IN [a, a.links[1]]))))",
    "rivals(node, @)",
    "[first_linking(node, @, 1), first_linking(node, @, 5)]",
    "repeated(node, @)",
    "wholes_of(node, @)",
    "linking(node, @)",
    "heavier(node, @)",
    "alike(node, @)",
    "[are_free([], [@]), are_free(@.links, @.links), are_free([#3], @.links)]",
    "[height(@, []), height(@, [#1, #9])]",
    "[meets(@, #1, #10000), meets(@, #2, #10001), meets(#15, @, #10000), meets(@, ?, ?)]",
    "QUERY(o <* owner | (meets(@, @.parts[1], o) > 5) AND (SIZEOF(o.sheets) > 0))",
    "as_set(USEDIN(@, ''))",
    "sheets_above(@)",
];

/// Gives how many of the calls were compared.
fn compare_calls(model: &Arc<Model>, records: &str, limits: Limits) -> usize {
    let file = exchange_file("S", records);
    let both = [Strategy::Tuned, Strategy::Plain].map(|it| populate(model, &file, it));
    let is_compared = |call: &&&str| {
        let calls: Vec<_> = (1..=18).map(|it| call.replace('@', &format!("#{it}"))).collect();
        assert_same_value(&both, &format!("[{}]", calls.join(", ")), limits)
    };
    CALLS.iter().filter(is_compared).count()
}

proptest! {
    #![proptest_config(seeded(30))]

    #[test]
    fn calls_have_the_same_values(records in graphs(18..24, 2)) {
        prop_assert!(compare_calls(&MEMO, &records, LIMITS) >= CALLS.len() - 2);
    }

    #[test]
    fn so_they_have_with_too_little_memory_to_remember_much(records in graphs(18..24, 2)) {
        let limits = Limits { memory: 40_000, ..LIMITS };
        prop_assert!(compare_calls(&MEMO, &records, limits) > 0);
    }

    #[test]
    fn so_have_functions_with_words_changed(records in graphs(18..22, 2), edits in edits()) {
        let model = compile(&schema_with(&mutated(&case_text("memo.exp"), &edits)));
        if model.blocking_errors().is_empty() {
            compare_calls(&model, &records, LIMITS);
        }
    }
}

#[test]
fn no_call_fails() {
    let mut records: String = (1..=18).map(|it| format!("#{it}=RED(1,(#1),());")).collect();
    records += "#10000=OWNER();#10001=OWNER();";
    let population = populate(&MEMO, &exchange_file("S", &records), Strategy::Tuned);
    for call in CALLS {
        let value = evaluate(&population, &call.replace('@', "#2"), LIMITS).expect(call);
        assert!(value.is_ok(), "{call}: {value:?}");
    }
}
