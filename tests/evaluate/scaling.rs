//! The steps that the shapes of an assembly take grow in proportion to its size, however the
//! functions are worded. Without these tests, the strategies might agree only because nothing is
//! rewritten.

use std::sync::Arc;

use expressc_model::Model;
use expressc_runtime::{Evaluator, Limits, Plan, Strategy};
use expressc_source::FileId;

use crate::case_text;
use crate::engine::{compile, exchange_file, populate};
use crate::memo::{MEMO, schema_with};

/// The value of `expression`, and the steps that it takes.
fn run(model: &Arc<Model>, records: &str, expression: &str, limits: Limits) -> (String, u64) {
    let population = populate(model, &exchange_file("S", records), Strategy::Tuned);
    let parsed = expressc_grammar::parse_expression(FileId::INPUT, expression);
    let body = model.bind_expression(&parsed.tree, parsed.root, &[]);
    let plan = Plan::new(population.context(), &body);
    let mut evaluator = Evaluator::new(&population, limits, None);
    let value = evaluator.input(&body, &plan, &mut Vec::new()).expect(expression);
    (value.unwrap().to_string(), evaluator.steps())
}

#[track_caller]
fn assert_linear(model: &Arc<Model>, shape: impl Fn(usize) -> String, condition: &str) {
    let expression = format!("SIZEOF(QUERY(n <* node | {condition}))");
    let [small, large] =
        [100, 1000].map(|it| run(model, &shape(it), &expression, Limits::default()).1);
    assert!(large <= 12 * small, "{condition}: {small} and {large} steps");
}

fn red(number: usize, links: &[usize], parts: &[usize]) -> String {
    let list = |all: &[usize]| all.iter().map(|it| format!("#{it}")).collect::<Vec<_>>().join(",");
    format!("#{number}=RED(1,({}),({}));", list(links), list(parts))
}

/// Each node holds the one before it, twice among its parts.
fn chain(size: usize) -> String {
    red(1, &[], &[]) + &(2..=size).map(|it| red(it, &[it - 1], &[it - 1; 2])).collect::<String>()
}

/// The same, with the records in an order that jumps about.
fn shuffled_chain(size: usize) -> String {
    let chain = chain(size);
    let records: Vec<&str> = chain.split_inclusive(';').collect();
    (0..size).map(|it| records[it * 37 % size]).collect()
}

/// `size` nodes hold the hub `#1`, which holds `size` others. Each of the first is on a sheet of its
/// own owner if `has_owners`, and else of one owner.
fn hub(size: usize, has_owners: bool) -> String {
    let mut records = red(1, &Vec::from_iter(2..size + 2), &[]);
    for it in 0..size {
        let (above, owner) = (5000 + it, 10_000 + if has_owners { it } else { 0 });
        records += &(red(2 + it, &[], &[]) + &red(above, &[1], &[1]));
        records +=
            &format!("#{}=OWNER();#{}=SHEET((#{above}),#{owner});", 10_000 + it, 20_000 + it);
    }
    records
}

#[test]
fn a_visited_set_is_not_copied_down_a_chain() {
    for shape in [chain, shuffled_chain] {
        assert_linear(&MEMO, shape, "is_acyclic(n, [n])");
        assert_linear(&MEMO, shape, "are_free([n], n.links)");
        assert_linear(&MEMO, shape, "height(n, []) > 0");
        assert_linear(&MEMO, shape, "SIZEOF(sheets_above(n)) > 0");
    }
}

#[test]
fn a_chain_takes_memory_in_proportion() {
    // A copy of the visited set at each level would take 400 MB.
    let limits = Limits { memory: 100 << 20, ..Limits::default() };
    assert_eq!(run(&MEMO, &chain(5000), "is_acyclic(#5000, [#5000])", limits).0, "TRUE");
}

#[test]
fn what_many_instances_hold_is_searched_once() {
    assert_linear(&MEMO, |it| hub(it, false), "are_free([n], n.links)");
}

#[test]
fn a_loop_or_query_is_not_repeated_for_the_same_inputs() {
    let flat = |size| (1..=size).map(|it| red(it, &[], &[])).collect();
    assert_linear(&MEMO, flat, "if_any(node, n, 7) > 0");
    assert_linear(&MEMO, flat, "rivals(node, n) > 0");
    assert_linear(&MEMO, flat, "EXISTS(first_linking(node, n, 1))");
    assert_linear(&MEMO, flat, "(n :=: #1) AND (repeated(node, n) > 0)");
}

#[test]
fn an_inverse_attribute_is_collected_once() {
    assert_linear(&MEMO, |it| hub(it, false), "(n :=: #1) AND (each_user(#10000) > 0)");
}

#[test]
fn a_repeated_query_looks_its_elements_up() {
    assert_linear(&MEMO, chain, "SIZEOF(wholes_of(node, n)) > 0");
    assert_linear(&MEMO, chain, "SIZEOF(linking(node, n)) > 0");
    assert_linear(&MEMO, chain, "heavier(node, n) > 0");
    assert_linear(&MEMO, chain, "SIZEOF(QUERY(x <* node | x.links[1] IN [n, #1])) > 9");
}

#[test]
fn instances_with_the_same_one_user_share_a_result() {
    let steps = |is_shared: bool| {
        let leaves: Vec<usize> = (3..1000).collect();
        let records = leaves.iter().map(|&it| red(it, &[], &[])).collect::<String>();
        let records =
            records + &red(1, &leaves, &[]) + &red(2, if is_shared { &leaves } else { &[] }, &[]);
        run(
            &MEMO,
            &records,
            "SIZEOF(QUERY(n <* node | SIZEOF(sheets_above(n)) > 0))",
            Limits::default(),
        )
        .1
    };
    let (one_user, two_users) = (steps(false), steps(true));
    assert!(5 * one_user < two_users, "{one_user} and {two_users}");
}

#[test]
fn instances_with_the_same_values_share_a_result() {
    let steps = |link: fn(usize) -> usize| {
        let records: String = (1..1000).map(|it| red(it, &[link(it)], &[1])).collect();
        run(&MEMO, &records, "SIZEOF(QUERY(n <* node | EXISTS(looks(n))))", Limits::default()).1
    };
    let (same, different) = (steps(|_| 1), steps(|it| it));
    assert!(5 * same < different, "{same} and {different}");
}

/// Each edit of `function` must leave the value of `condition` for every node, and about its cost.
#[track_caller]
fn assert_wordings(function: &str, records: &str, condition: &str, edits: &[&[(&str, &str)]]) {
    let text = schema_with(&case_text("memo.exp"));
    let (before, rest) = text.split_at(text.find(&format!("FUNCTION {function} ")).unwrap());
    let expression = format!("QUERY(n <* node | {condition})");
    let (value, steps) = run(&MEMO, records, &expression, Limits::default());
    for edit in edits {
        let reworded = edit.iter().fold(rest.to_owned(), |text, (old, new)| {
            assert!(text.split("END_FUNCTION").next().unwrap().contains(old), "{old}");
            text.replacen(old, new, 1)
        });
        let found = run(
            &compile(&(before.to_owned() + &reworded)),
            records,
            &expression,
            Limits::default(),
        );
        assert_eq!(found.0, value, "{edit:?}");
        assert!(2 * found.1 <= 3 * steps, "{edit:?}: {} steps, against {steps}", found.1);
    }
}

/// A hub below many nodes, of which one is on a sheet.
fn hub_on_one_sheet() -> String {
    let records = hub(200, false);
    let is_kept = |it: &&str| !it.contains("SHEET") || it.starts_with("#20000=");
    records.split_inclusive(';').filter(is_kept).collect()
}

#[test]
fn a_loop_is_fused_however_it_is_worded() {
    let (guard, each) = ("SIZEOF(nodes) > 0", "1 TO HIINDEX(nodes)");
    let end = "END_REPEAT;\n  END_IF;";
    let edits: &[&[_]] = &[
        &[(guard, "SIZEOF(nodes) >= 1")],
        &[(guard, "0 <> HIINDEX(nodes)")],
        &[(guard, "NOT (SIZEOF(nodes) = 0)")],
        &[(each, "LOINDEX(nodes) TO SIZEOF(nodes) BY 1")],
        &[("IF SIZEOF(nodes) > 0 THEN", "BEGIN"), (end, "END_REPEAT; END;")],
        &[("> 0 THEN", "< 1 THEN RETURN (found); END_IF;"), (end, "END_REPEAT;")],
        &[
            ("END_LOCAL", "count : INTEGER; END_LOCAL"),
            ("IF SIZEOF(nodes)", "count := SIZEOF(nodes); IF count"),
            (each, "1 TO count"),
        ],
        &[
            ("nodes := above(n, []);", ""),
            ("nodes : SET OF node;", "nodes : SET OF node := above(n, []);"),
        ],
        &[
            ("found := found + USEDIN(n, 'S.SHEET.ITEMS');", ""),
            ("above(n, [])", "n + above(n, [])"),
        ],
        &[("found + users[j]", "users[j] + found")],
        &[(
            "REPEAT j := 1 TO HIINDEX(users); found := found + users[j]; END_REPEAT;",
            "found := found + users;",
        )],
        &[("REPEAT j", "IF SIZEOF(users) = 0 THEN SKIP; END_IF; REPEAT j")],
    ];
    assert_wordings("sheets_above", &hub_on_one_sheet(), "SIZEOF(sheets_above(n)) > 0", edits);
}

#[test]
fn a_producer_is_found_however_it_is_worded() {
    let (sum, call) =
        ("found + users[i] + above(users[i], visited + n)", "above(users[i], visited + n)");
    let edits: &[&[_]] = &[
        &[("IN visited + n", "IN n + visited"), (call, "above(users[i], n + visited)")],
        &[(call, "above(users[i], visited + [n])")],
        &[(sum, "users[i] + found + above(users[i], visited + n)")],
        &[(sum, "above(users[i], visited + n) + users[i] + found")],
        &[(sum, "found + (users[i] + above(users[i], visited + n))")],
        &[
            ("END_LOCAL", "more : SET OF node; END_LOCAL"),
            (call, "more"),
            ("found := found", "more := above(users[i], visited + n); found := found"),
        ],
        &[("NOT (users[i] IN visited + n)", "SIZEOF([users[i]] * (visited + n)) = 0")],
        &[(
            "NOT (users[i] IN visited + n)",
            "SIZEOF(QUERY(v <* visited + n | v :=: users[i])) = 0",
        )],
        &[("REPEAT i", "IF SIZEOF(users) = 0 THEN RETURN ([]); END_IF; REPEAT i")],
    ];
    assert_wordings("above", &hub_on_one_sheet(), "SIZEOF(sheets_above(n)) > 0", edits);
}

#[test]
fn a_search_is_joined_however_it_is_worded() {
    let test = "USEDIN(n, 'S.SHEET.ITEMS') * o.sheets";
    let edits: &[&[_]] = &[
        &[(test, "o.sheets * USEDIN(n, 'S.SHEET.ITEMS')")],
        &[("o.sheets", "o\\owner.sheets")],
        &[(test, "QUERY(s <* o.sheets | n IN s.items)")],
        &[(test, "QUERY(s <* o.sheets | s IN USEDIN(n, 'S.SHEET.ITEMS'))")],
        &[("o.sheets", "USEDIN(o, 'S.SHEET.OWNED_BY')")],
        &[
            ("* o.sheets", "* theirs"),
            ("END_LOCAL", "theirs : SET OF sheet := o.sheets; END_LOCAL"),
        ],
        &[(test, "QUERY(s <* USEDIN(n, 'S.SHEET.ITEMS') | s IN o.sheets)")],
        &[(test, "QUERY(s <* USEDIN(n, 'S.SHEET.ITEMS') | o :=: s.owned_by)")],
    ];
    let condition = "(n :<>: #1) AND (SIZEOF(QUERY(o <* owner | is_held(n, o))) = 1)";
    assert_linear(&MEMO, |it| hub(it, true), condition);
    assert_wordings("is_held", &hub(200, true), condition, edits);
}
