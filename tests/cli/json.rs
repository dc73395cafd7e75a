//! The JSON report.

use serde_json::{Value, json};

use crate::scratch::{SCHEMA, Scratch, data, stopped_pumps};

#[test]
fn a_finding_and_its_file_have_the_documented_fields() {
    let outcome = Scratch::new().run("validate bad.p21 -s plant.exp --format json");
    let mut report = outcome.json();
    let finding = report["diagnostics"][0].as_object_mut().unwrap();
    let [message, related, why] =
        ["message", "related", "why"].map(|it| finding.remove(it).unwrap());
    let expected = json!({
        "diagnostics": [{"severity": "error", "code": "where", "instance": 2, "rule": "pump.runs",
            "entity": "pump", "subject": "pump.runs", "fingerprint": "f4955bbb2f5cbe44",
            "file": "bad.p21", "line": 9, "column": 1, "end_line": 9, "end_column": 18}],
        "files": [{"file": "bad.p21", "schemas": ["plant"], "catalogue": [], "errata": [],
            "instances": 2, "waived": {},
            "rules": {"true": 1, "false": 1, "unknown": 0, "failed": 0}}],
    });
    assert_eq!((report, outcome.err), (expected, String::new()));
    assert!(message.is_string() && why[0]["message"].is_string());
    assert_eq!((&related[0]["file"], &related[0]["line"]), (&json!("plant.exp"), &json!(6)));
}

#[test]
fn a_clean_report_is_one_object_too() {
    let scratch = Scratch::new();
    assert_eq!(
        scratch.run("check plant.exp --format json").json(),
        json!({"diagnostics": [], "waived": {}})
    );
    assert_eq!(
        scratch.run("validate good.p21 -I . --format json").json()["diagnostics"],
        json!([])
    );
}

#[test]
fn a_rule_is_named_by_its_declarer_and_its_label_position_or_attribute() {
    let more = "ENTITY Booster SUBTYPE OF (pump); INVERSE feeds : line FOR source; WHERE name <> ''; END_ENTITY;
        ENTITY line; source : booster; END_ENTITY;
        RULE few FOR (pump); WHERE wr1 : SIZEOF(QUERY(p <* pump | p.flow = 0)) = 0; END_RULE; END_SCHEMA";
    let scratch = Scratch::new().with("plant.exp", SCHEMA.replace("END_SCHEMA", more));
    let outcome = scratch.pipe(&data("#1=BOOSTER('',0.);"), "validate - -I . --format json");
    let mut rules = outcome.column("diagnostics", "rule");
    rules.sort_by_key(Value::to_string);
    assert_eq!(rules, ["booster.1", "booster.feeds", "few.wr1", "pump.runs"]);
    let global = &outcome.json()["diagnostics"][3];
    assert_eq!((global.get("instance"), &global["offenders"]), (None, &json!([1])));
}

#[test]
fn every_finding_is_listed_and_the_first_few_explained() {
    let scratch = Scratch::new().with("many.p21", stopped_pumps(10));
    let explained = |options: &str| {
        let reasons = scratch
            .run(&format!("validate many.p21 -I . --format json {options}"))
            .column("diagnostics", "why");
        (reasons.len(), reasons.iter().filter(|it| it.is_array()).count())
    };
    assert_eq!((explained(""), explained("--all")), ((10, 3), (10, 10)));
}

#[test]
fn a_file_that_cannot_be_checked_is_in_the_report() {
    let outcome = Scratch::new().run("validate absent.p21 bad.p21 -I . --format json");
    assert_eq!(outcome.codes(), ["unreadable", "where"]);
    assert_eq!(outcome.column("diagnostics", "file"), ["absent.p21", "bad.p21"]);
    assert_eq!(outcome.column("files", "file"), ["bad.p21"]);
}

#[test]
fn reports_are_the_same_on_any_number_of_threads() {
    let scratch = Scratch::new().with("many.p21", stopped_pumps(3000));
    for format in ["json", "text"] {
        let run = |threads| {
            scratch.run(&format!("validate many.p21 -I . --format {format} --threads {threads}"))
        };
        assert_eq!(run(1), run(5));
    }
}
