//! Which of several schemas a data file gets, and what is said if its header seems wrong.

use crate::scratch::{SCHEMA, Scratch, assert_contains, data};

fn with_versions() -> Scratch {
    let version = |version: &str, label| {
        SCHEMA.replace("SCHEMA plant", &format!("SCHEMA plant '{version}'")).replace("runs", label)
    };
    Scratch::new()
        .with("all/a.exp", version("{ 1 0 99 1 }", "first"))
        .with("all/b.exp", version("{iso standard 99 version(2)}", "second"))
}

fn naming(identifier: &str, records: &str) -> String {
    data(records).replace("'PLANT'", identifier)
}

#[test]
fn each_file_of_a_run_gets_the_version_that_it_names() {
    let scratch = with_versions()
        .with("data/1.p21", naming("'plant{1 0 99  2}'", "#1=PUMP('P',0.);"))
        .with("data/2.p21", naming("'PLANT { 1 0 99 1 }'", "#1=PUMP('P',0.);"))
        .with("data/3.p21", naming("'PLANT'", "#1=PUMP('P',0.);"));
    for option in ["-I all", "-s all"] {
        let outcome = scratch.run(&format!("validate data {option} --format json"));
        assert_eq!(
            outcome.column("diagnostics", "rule"),
            ["pump.second", "pump.first", "pump.first"]
        );
    }
    assert_contains(&scratch.run("eval data/1.p21 -I all -e :validate").out, "pump.second");
}

#[test]
fn another_version_is_used_with_a_warning_that_comes_first() {
    let scratch = with_versions().with("a.p21", naming("'PLANT { 1 0 99 2 }'", "#1=PUMP('P',0.);"));
    for options in ["-I all/a.exp", "-I all -s all/a.exp"] {
        let report = scratch.run(&format!("validate a.p21 {options}")).out;
        assert!(
            report.starts_with("warning[schema-mismatch]: the file names version { 1 0 99 2 }"),
            "{report}"
        );
        assert_contains(&report, "pump.first");
    }
}

const WORKS: &str = "SCHEMA works; ENTITY pump; tag : STRING; flow : REAL; END_ENTITY;
    ENTITY pumps; END_ENTITY; ENTITY feed; source : pump; END_ENTITY; END_SCHEMA;";

#[test]
fn unknown_entities_of_another_schema_put_the_header_in_doubt_once() {
    let scratch = Scratch::new().with("works.exp", WORKS);
    let run = |records: &str| scratch.pipe(&data(records), "validate - -I .").out;
    let report = run("#1=PUMP('P',1.); #2=PUMPS(); #3=FEED(#1); #4=FEED(#1);");
    assert!(
        report
            .starts_with("warning[schema-mismatch]: the header may name the wrong schema: `works`")
    );
    assert_eq!(report.matches("wrong schema").count(), 1);
    assert!(!report.contains("did you mean"), "{report}");
    for records in ["#1=PUMPS();", "#1=PUMPS(); #2=FEED(#1); #3=LOST(); #4=GONE(); #5=AWAY();"] {
        assert!(!run(records).contains("wrong schema"), "{records}");
    }
}

#[test]
fn of_two_schemas_that_each_declare_the_entities_the_fuller_is_used() {
    let scratch = Scratch::new()
        .with("works.exp", WORKS.replace("ENTITY pumps; END_ENTITY;", "ENTITY tank; END_ENTITY;"));
    let scratch = scratch
        .with("plant.exp", SCHEMA.replace("END_SCHEMA", "ENTITY tank; END_ENTITY; END_SCHEMA"));
    let text = naming("'PLANT','WORKS'", "#1=PUMP('P',1.); #2=FEED(#1); #3=TANK();");
    let outcome = scratch.pipe(&text, "validate - -I . --format json");
    assert_eq!(outcome.codes(), ["schema-mismatch"]);
    assert_eq!(outcome.json()["files"][0]["schemas"].to_string(), r#"["works"]"#);
    let given = scratch.pipe(&text, "validate - -I . -s plant.exp --format json");
    assert_eq!(given.json()["files"][0]["schemas"].to_string(), r#"["plant"]"#);
}
