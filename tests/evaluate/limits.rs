//! What is large but ordinary has its value, and what runs away meets a limit. Test threads have
//! stacks of 2 MiB.

use expressc::{ErrorKind, Limits, Population, ValidateOptions};

use crate::{case_text, population};

fn runaway(records: &str, limits: Limits) -> Population {
    let mut population = population(&case_text("runaway.exp"), records);
    population.set_limits(limits);
    population
}

fn few_steps() -> Limits {
    Limits::new().steps(400_000)
}

#[track_caller]
fn assert_stops(population: &Population, expression: &str, limit: &str) {
    let error = population.evaluate(expression).expect_err(expression);
    assert_eq!(error.kind(), ErrorKind::Limit, "{expression}: {error}");
    assert!(error.to_string().contains(limit), "{expression}: {error}");
}

#[track_caller]
fn assert_value(population: &Population, expression: &str, expected: &str) {
    assert_eq!(population.evaluate(expression).unwrap().to_string(), expected);
}

fn messages(population: &Population) -> Vec<(&'static str, String)> {
    let report = population.validate(&ValidateOptions::new()).unwrap();
    report.findings().map(|it| (it.code().name(), it.explained().message().to_owned())).collect()
}

fn numbered(count: u64, record: impl Fn(u64) -> String) -> String {
    (1..=count).map(|number| format!("#{number}={};\n", record(number))).collect()
}

#[test]
fn calls_nest_ten_thousand_deep() {
    assert_value(&runaway("", Limits::new()), "descend(10000)", "10000");
}

#[test]
fn derived_attributes_nest_ten_thousand_deep_on_the_validator_s_threads() {
    let records = numbered(10_000, |it| format!("CHAIN(#{})", it + 1)) + "#10001=CHAIN($);";
    assert_eq!(messages(&runaway(&records, Limits::new())), []);
}

#[test]
fn long_expressions_are_ordinary() {
    let population = runaway("#9000000000000=CHAIN($);", Limits::new());
    assert_value(&population, &["#9000000000000.rank"; 5000].join(" + "), "5000");
    assert_value(&population, &["TRUE"; 5000].join(" AND "), "TRUE");
    assert_value(&population, &format!("SIZEOF({})", ["[1]"; 5000].join(" * ")), "1");
    assert_value(&population, &format!("#9000000000000{}", "\\chain.next".repeat(2500)), "?");
    let queries = "QUERY(x <* ".repeat(2000) + "[1]" + &" | TRUE)".repeat(2000);
    assert_value(&population, &queries, "[1]");
}

#[test]
fn statements_nest_deeply() {
    let body = "IF TRUE THEN ".repeat(3000) + "RETURN (1);" + &" END_IF;".repeat(3000);
    let schema = format!("SCHEMA s; FUNCTION f : INTEGER; {body} END_FUNCTION; END_SCHEMA;");
    assert_value(&population(&schema, ""), "f", "1");
}

#[test]
fn deep_values_are_compared_and_freed() {
    let population = runaway("", Limits::new());
    assert_value(&population, "nest(20000, 1) = nest(20000, 1)", "TRUE");
    assert_value(&population, "tower(20000) = tower(20000)", "UNKNOWN");
}

#[test]
fn many_equal_elements_are_searched() {
    assert_value(&runaway("", few_steps()), "2 IN [1 : 200000]", "FALSE");
}

#[test]
fn endless_recursion_meets_the_depth_limit() {
    let population = runaway("#1=CHAIN(#1); #2=BOUNDED((1));", Limits::new());
    for expression in ["descend(-1)", "fork(0)", "burrowed(0)", "itself", "#1.rank", "#2.items"] {
        assert_stops(&population, expression, "20,000 deep");
    }
}

#[test]
fn endless_work_meets_the_step_limit() {
    let population = runaway("", few_steps());
    for expression in [
        "spin",
        "creep",
        "nest(60, 2) = nest(60, 2)",
        "[doubled_text(20) : 100000] = [doubled_text(20) + '' : 100000]",
        "VALUE_IN([doubled_text(20) : 100000], doubled_text(20) + 'b')",
        "SIZEOF([doubled_text(20) : 100000] * TYPEOF(1))",
        "doubled_text(20) LIKE doubled_text(20)",
    ] {
        assert_stops(&population, expression, "400,000 steps");
    }
}

#[test]
fn growing_values_meet_the_memory_limit() {
    let population = runaway("", Limits::new().memory(20_000_000));
    for expression in [
        "doubled('a', 99)",
        "doubled(%1, 99)",
        "doubled([1], 99)",
        "[1 : 9000000000000]",
        "[[1 : 10000] : 10000]",
        "far_array",
        "SIZEOF(nest(10000000, 1))",
        "tower(60)",
        "knots",
        "doubled_text(22) LIKE ''",
        "FORMAT(1, doubled('#', 22))",
    ] {
        assert_stops(&population, expression, "20,000,000 bytes");
    }
}

#[test]
fn a_value_that_cannot_be_written_is_an_error() {
    for expression in ["knot(1)", "nest(300, 1)"] {
        let error = runaway("", Limits::new()).evaluate(expression).unwrap_err();
        assert!(error.to_string().contains("nests more than 256 deep"), "{error}");
    }
}

#[test]
fn remembered_values_make_way_for_later_rules() {
    let records = numbered(40, |_| "HOARD()".to_owned());
    assert_eq!(messages(&runaway(&records, Limits::new().memory(12 << 20))), []);
}

#[test]
fn a_rule_that_keeps_running_out_of_steps_is_given_up() {
    let population = runaway(&numbered(2000, |_| "SPINNER(.T.)".to_owned()), few_steps());
    let found = messages(&population);
    assert_eq!(found.iter().map(|it| it.0).collect::<Vec<_>>(), ["evaluation"; 4]);
    assert!(found[3].1.contains("given up"), "{found:?}");
    let tally = population.validate(&ValidateOptions::new()).unwrap().tally();
    assert_eq!((tally.held(), tally.violated(), tally.failed()), (2000, 0, 2000));
}

#[test]
fn a_rule_that_keeps_going_too_deep_is_given_up() {
    let records = numbered(1000, |it| format!("CHAIN(#{it})"));
    let found = messages(&runaway(&records, Limits::new().call_depth(20)));
    assert_eq!(found.len(), 301);
    assert!(found[300].1.contains("given up"), "{:?}", found[300]);
}

#[test]
fn one_endless_rule_costs_no_other_verdict() {
    let records = "#1=SPINNER(.T.); #2=SPINNER(.F.); #3=BOUNDED((1));";
    let found = messages(&runaway(records, few_steps()));
    assert_eq!(
        found.iter().map(|it| it.0).collect::<Vec<_>>(),
        ["evaluation", "where", "evaluation"]
    );
}

#[test]
fn a_global_rule_gets_more_steps_in_a_larger_file() {
    let schema = "SCHEMA s; ENTITY e; END_ENTITY; RULE r FOR (e);
        REPEAT i := 1 TO 1500; ; END_REPEAT; WHERE TRUE; END_RULE; END_SCHEMA;";
    for (instances, failed) in [(24_999, 1), (25_000, 0)] {
        let mut population = population(schema, &numbered(instances, |_| "E()".to_owned()));
        population.set_limits(Limits::new().steps(1000));
        let tally = population.validate(&ValidateOptions::new()).unwrap().tally();
        assert_eq!((tally.failed(), tally.held()), (failed, 1 - failed), "{instances}");
    }
}

#[test]
fn ten_wrong_elements_of_an_aggregate_are_listed() {
    let schema = "SCHEMA s; ENTITY e; v : LIST OF INTEGER; END_ENTITY; END_SCHEMA;";
    let records = format!("#1=E(({}));", ["'a'"; 30].join(","));
    assert_eq!(messages(&population(schema, &records)).len(), 10);
}

#[test]
fn format_is_at_most_ten_thousand_wide() {
    let population = runaway("", Limits::new());
    assert_value(&population, "LENGTH(FORMAT(1, '10000I'))", "10000");
    assert_value(&population, "FORMAT(1, '10001I')", "?");
    assert_value(&population, "FORMAT(1, '1.10001F')", "?");
}
