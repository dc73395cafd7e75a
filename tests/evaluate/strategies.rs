//! Rewritten and remembered evaluation agrees with plain evaluation, and one thread with many.

use std::sync::{Arc, LazyLock};

use expressc::ValidateOptions;
use expressc_model::{AlgorithmKind, Declaration, Model, RuleId};
use expressc_runtime::{Evaluator, Limits, Population, Strategy as Evaluation};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::{Index, select};

use crate::engine::{
    LimitScope, SMALL_LIMITS, Verdict, assert_same_value, comparable, compile, evaluate,
    exchange_file, populate, verdicts,
};
use crate::{case_text, population, seeded};

/// Enough for a semi-join.
const OWNERS: usize = 18;

static GRAPH: LazyLock<Arc<Model>> = LazyLock::new(|| compile(&case_text("graph.exp")));

fn both(records: &str) -> [Population; 2] {
    let file = exchange_file("S", records);
    [Evaluation::Tuned, Evaluation::Plain].map(|it| populate(&GRAPH, &file, it))
}

/// References to some of the first `count` nodes.
fn references(picks: &[Index], count: usize) -> String {
    let picked = picks.iter().filter(|_| count > 0).map(|it| format!("#{}", it.index(count) + 1));
    picked.collect::<Vec<_>>().join(",")
}

/// Records for `graph.exp`: nodes from `#1`, owners from `#10000` and sheets from `#20000`.
pub fn graphs(nodes: std::ops::Range<usize>, most_links: usize) -> impl Strategy<Value = String> {
    let picks = |most| vec(any::<Index>(), 0..=most);
    let node =
        (0..4usize, select(&["$", "0", "1", "2", "5"][..]), picks(most_links), picks(most_links));
    (vec(node, nodes), vec((picks(2), select(&[0, 0, 1, 1, 2, OWNERS - 1][..])), 0..8)).prop_map(
        |(nodes, sheets)| {
            let count = nodes.len();
            let nodes = nodes.iter().enumerate().map(|(at, (kind, weight, links, parts))| {
                let values = format!(
                    "({weight},({}),({}))",
                    references(links, count),
                    references(parts, at)
                );
                match ["NODE", "RED", "BLUE"].get(*kind) {
                    Some(keyword) => format!("#{}={keyword}{values};\n", at + 1),
                    None => format!("#{}=(BLUE()NODE{values}RED());\n", at + 1),
                }
            });
            let owners = (0..OWNERS).map(|at| format!("#{}=OWNER();", 10_000 + at));
            let sheets = sheets.iter().zip(20_000..).map(|((items, owner), number)| {
                format!("#{number}=SHEET(({}),#{});", references(items, count), 10_000 + owner)
            });
            nodes.chain(owners).chain(sheets).collect()
        },
    )
}

/// Conditions on the nodes `a` and `b`.
fn conditions() -> impl Strategy<Value = String> {
    let leaves = [
        "a.weight > b.weight",
        "a IN b.links",
        "a = b",
        "'S.RED' IN TYPEOF(a)",
        "TYPEOF(a) = TYPEOF(b)",
        "EXISTS(a\\blue.weight)",
        "total(a) > 3",
        "b.bulk > a.weight",
        "is_acyclic(a, b.links)",
        "paths(a, [b]) > 1",
        "SIZEOF(USEDIN(b, 'S.NODE.LINKS') * a.parts) > 0",
        "SIZEOF(QUERY(o <* owner | is_held(a, o))) = 1",
    ];
    let sources = ["a.links", "b.parts", "b.links + a.parts", "USEDIN(a, 'S.NODE.LINKS')"];
    select(leaves.to_vec()).prop_map(str::to_owned).prop_recursive(3, 8, 2, move |inner| {
        prop_oneof![
            (inner.clone(), select(&["AND", "OR", "XOR"][..]), inner.clone())
                .prop_map(|(a, operator, b)| format!("({a}) {operator} NOT ({b})")),
            (select(&["a", "b"][..]), select(sources.to_vec()), inner).prop_map(
                |(variable, source, it)| format!(
                    "SIZEOF(QUERY({variable} <* {source} | {it})) > 0"
                )
            ),
        ]
    })
}

fn text_of(population: &Population, expression: &str) -> Option<String> {
    Some(evaluate(population, expression, SMALL_LIMITS).expect(expression).ok()?.to_string())
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn rules_have_the_same_verdicts(records in graphs(1..16, 2)) {
        let [tuned, plain] = both(&records).map(|it| verdicts(&it, Limits::default()));
        prop_assert!(plain.iter().all(|it| it.code != expressc_source::Code::Evaluation));
        prop_assert_eq!(tuned, plain);
    }

    #[test]
    fn queries_select_the_same_instances(records in graphs(2..10, 2), condition in conditions()) {
        let query = format!("QUERY(a <* node | SIZEOF(QUERY(b <* [#1, #2, a] | {condition})) = 1)");
        prop_assume!(assert_same_value(&both(&records), &query, SMALL_LIMITS));
    }

    #[test]
    fn loop_fusion_keeps_the_order(records in graphs(2..10, 2)) {
        let lists = "[sheets_above(#1), sheets_above(#2), first_links_above(#1), every_other_above(#2)]";
        prop_assume!(assert_same_value(&both(&records), lists, SMALL_LIMITS));
    }

    #[test]
    fn an_index_loses_no_element(
        records in graphs(2..10, 2),
        key in select(&["a.weight", "SIZEOF(a.parts)", "a.weight / 2", "9223372036854775807 + a.weight"][..]),
        operator in select(&["=", "<>", "<", ">="][..]),
        own in select(&["b.weight", "SIZEOF(b.links)", "SIZEOF(b.links) + SIZEOF(a.links)"][..]),
        joint in select(&["AND", "OR"][..]),
    ) {
        let inner = format!("QUERY(b <* node | (a IN b.links) {joint} ({key} {operator} {own}))");
        let query = format!("QUERY(a <* node | ODD(SIZEOF({inner})))");
        prop_assert!(assert_same_value(&both(&records), &query, SMALL_LIMITS));
    }

    #[test]
    fn a_semi_join_finds_the_same_owners(records in graphs(1..12, 2)) {
        let query = "QUERY(o <* owner | is_held(#1, o))";
        prop_assert!(assert_same_value(&both(&records), query, SMALL_LIMITS));
    }
}

proptest! {
    #![proptest_config(seeded(2))]

    #[test]
    fn one_thread_and_many_give_the_same_report(records in graphs(1100..1200, 1)) {
        let mut population = population(&case_text("graph.exp"), &records);
        // Few enough for some rules to fail, and for some to be given up.
        population.set_limits(expressc::Limits::new().steps(60));
        let [one, many] = [1, 5].map(|threads| {
            rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(|| {
                let report = population.validate(&ValidateOptions::new()).unwrap();
                let findings = report.findings().map(|it| it.diagnostic().to_string());
                (report.tally(), findings.collect::<Vec<_>>())
            })
        });
        prop_assert!(one.0.failed() > 0 && one.0.violated() > 0);
        prop_assert_eq!(one, many);
    }
}

#[test]
fn only_a_limit_excuses_a_difference() {
    let failure = |instance, limit| Verdict {
        instance: Some(instance),
        code: expressc_source::Code::Evaluation,
        subject: "e.wr1".to_owned(),
        limit,
    };
    let agree = |tuned: &[Verdict], plain: &[Verdict]| {
        let both = [tuned.to_vec(), plain.to_vec()];
        let [tuned, plain] = comparable(&both);
        tuned == plain
    };
    assert!(!agree(&[failure(1, None)], &[]));
    assert!(agree(&[failure(1, None)], &[failure(1, Some(LimitScope::Instance))]));
    assert!(!agree(&[failure(2, None)], &[failure(1, Some(LimitScope::Instance))]));
    assert!(agree(&[failure(2, None)], &[failure(1, Some(LimitScope::Population))]));
}

#[test]
fn a_limit_is_told_from_other_failures() {
    let model = compile(
        "SCHEMA s;
        FUNCTION endless (n : INTEGER) : BOOLEAN; RETURN (endless(n + 1)); END_FUNCTION;
        ENTITY e; n : INTEGER;
        WHERE overflows : n ** 99 > 0; recurses : endless(n); both : (n ** 99 > 0) AND endless(n);
        END_ENTITY;
        END_SCHEMA;",
    );
    let population = populate(&model, &exchange_file("S", "#1=E(2);"), Evaluation::Plain);
    let mut found: Vec<_> = verdicts(&population, SMALL_LIMITS)
        .into_iter()
        .map(|it| (it.subject, it.limit.is_some()))
        .collect();
    found.sort();
    assert_eq!(
        found,
        [("e.both", true), ("e.overflows", false), ("e.recurses", true)]
            .map(|it| (it.0.to_owned(), it.1))
    );
}

fn rule_conditions(global_rule: &str) -> &'static [RuleId] {
    let Some(Declaration::Algorithm(id)) = GRAPH.find(global_rule) else { panic!() };
    let AlgorithmKind::Rule { rules, .. } = &GRAPH[id].kind else { panic!() };
    rules
}

/// Without this, the strategies might agree only because nothing is rewritten.
#[test]
fn the_memos_and_the_semi_join_save_steps() {
    let mut records = "#1=NODE(1,(),());".to_owned();
    records.extend((1..10).map(|it| format!("#{}=NODE(1,(),(#{it},#{it}));", it + 1)));
    records.extend((0..OWNERS).map(|it| format!("#{}=OWNER();", 10_000 + it)));
    let steps = |work: &dyn Fn(&mut Evaluator)| {
        both(&records).map(|population| {
            let mut evaluator = Evaluator::new(&population, Limits::default(), None);
            work(&mut evaluator);
            evaluator.steps()
        })
    };
    let [tuned, plain] = steps(&|it| assert!(it.global_rule(rule_conditions("joined"))[0].is_ok()));
    assert!(tuned * 100 < plain, "{tuned} and {plain}");
    for label in ["remembered", "visited_with_more"] {
        let rule = GRAPH.rules.iter().find(|it| it.1.label.to_string() == label).unwrap().0;
        let last = || expressc_runtime::Value::Instance(9);
        let [tuned, plain] = steps(&|it| assert!(it.rule(rule, last()).is_ok()));
        assert!(tuned < plain, "{label}: {tuned} and {plain}");
    }
}

/// `size` nodes link to the hub `#1`, and a short chain leads from it to `size` more. Each of the
/// first is on a sheet of one owner if `has_sheets`. `links` are more of the hub's own.
fn hub(size: usize, links: &str, has_sheets: bool) -> String {
    let node = |number: usize, links: &str| format!("#{number}=NODE(1,({links}),());");
    let leaves: Vec<String> = (101..=100 + size).map(|it| format!("#{it}")).collect();
    let mut records = node(1, &format!("#2{links}")) + &node(5, &leaves.join(","));
    records.extend((2..5).map(|it| node(it, &format!("#{}", it + 1))));
    records.extend((1..=size).flat_map(|it| [node(100 + it, ""), node(5000 + it, "#1")]));
    let sheets = (1..=if has_sheets { size } else { 1 })
        .map(|it| format!("#{}=SHEET((#{}),#10000);", 20_000 + it, 5000 + it));
    records + "#10000=OWNER();" + &sheets.collect::<String>()
}

#[test]
fn wide_graphs_take_steps_in_proportion() {
    for (label, has_sheets) in
        [("fused", false), ("common_prefix", true), ("visited_by_attribute", true)]
    {
        let (rule, declared) =
            GRAPH.rules.iter().find(|it| it.1.label.to_string() == label).unwrap();
        let Declaration::Entity(owner) = declared.owner else { panic!() };
        let [small, large] = [100, 400].map(|size| {
            let [population, _] = both(&hub(size, "", has_sheets));
            let mut evaluator = Evaluator::new(&population, Limits::default(), None);
            for &instance in population.extent(owner) {
                evaluator.rule(rule, expressc_runtime::Value::Instance(instance)).unwrap();
            }
            evaluator.steps()
        });
        assert!(large < 6 * small, "{label}: {small} and {large}");
    }
}

#[test]
fn an_index_makes_a_pairing_linear() {
    let [small, large] = [100, 400].map(|size| {
        let [population, _] = both(&hub(size, "", false));
        let mut evaluator = Evaluator::new(&population, Limits::default(), None);
        assert_eq!(
            evaluator.global_rule(rule_conditions("indexed")),
            [Ok(expressc_model::Logical::True)]
        );
        evaluator.steps()
    });
    assert!(large < 6 * small, "{small} and {large}");
}

/// The hub's read set is long, so those of the chain only refer to it.
#[test]
fn a_cycle_is_seen_through_a_long_read_set() {
    let calls = ["#3, []", "#4, []", "#5, [#5003]", "#5003, []", "#4, [#5001, #2]", "#5, []"];
    let lists = calls.map(|it| format!("above({it})")).join(", ");
    for links in ["", ",#5003"] {
        let [tuned, plain] = both(&hub(60, links, false))
            .map(|it| evaluate(&it, &format!("[{lists}]"), Limits::default()).unwrap().unwrap());
        assert_eq!(tuned.to_string(), plain.to_string());
    }
}

#[test]
fn computed_strings_agree_with_constant_ones() {
    let model = compile(&case_text("library/library.exp"));
    let population = populate(&model, &case_text("library/valid.p21"), Evaluation::Tuned);
    let types = ["CORE.WORK", "LIBRARY.PUBLICATION", "LIBRARY.WORK", "core.work", "CORE.REMARK"];
    let others = ["LIBRARY.DISC_MEDIUM", "STRING", "BAG", "", "CORE.", "."];
    let roles = ["CORE.SHELF.ITEMS", "library.book.author", "CORE.WORK.PLACES"];
    let values = ["#1", "#10", "#13\\book", "#30.says", "#33.says", "#16.kind", "?"];
    for (name, value) in
        types.iter().chain(&others).chain(&roles).flat_map(|it| values.map(|value| (it, value)))
    {
        let uses = |name: &str, types: &str| {
            let expression =
                format!("[{name} IN {types}, SIZEOF([{name}] * {types}), USEDIN({value}, {name})]");
            text_of(&population, &expression).unwrap()
        };
        let (constant, computed) = (format!("'{name}'"), format!("NVL(?, '{name}')"));
        let expected = uses(&computed, &format!("NVL(TYPEOF({value}), [])"));
        assert_eq!(uses(&constant, &format!("TYPEOF({value})")), expected, "{name} {value}");
        assert_eq!(uses(&computed, &format!("TYPEOF({value})")), expected, "{name} {value}");
    }
}
