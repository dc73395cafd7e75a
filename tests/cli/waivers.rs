//! `--allow`.

use serde_json::json;

use crate::scratch::{Outcome, SCHEMA, Scratch, assert_contains, data};

#[test]
fn a_rule_or_a_code_is_waived_and_counted() {
    let scratch = Scratch::new().with("a.p21", data("#1=PUMP($,0.); #2=PUMP('Q',0.);"));
    let outcome = scratch.run("validate a.p21 -I . --allow Pump.RUNS --format json");
    assert_eq!((outcome.status, outcome.codes()), (1, vec!["missing-value".into()]));
    assert_eq!(outcome.json()["files"][0]["waived"], json!({"pump.runs": 2}));
    assert_eq!(outcome.json()["files"][0]["rules"]["false"], 2, "a waived rule still runs");

    let outcome = scratch.run("validate a.p21 -I . --allow pump.runs --allow missing-value");
    assert_eq!((outcome.status, outcome.err.as_str()), (0, ""));
    assert_contains(&outcome.out, "waived: 1 of missing-value and 2 of pump.runs");
}

#[test]
fn check_counts_what_it_waives() {
    let scratch = Scratch::new().with("wrong.exp", SCHEMA.replace("STRING", "text"));
    let outcome = scratch.run("check wrong.exp --allow unknown-name");
    assert_eq!(
        (outcome.status, outcome.out.as_str()),
        (0, "no errors; waived: 1 of unknown-name\n")
    );
}

#[test]
fn a_misspelt_waiver_is_pointed_out() {
    let scratch = Scratch::new();
    let rule = scratch.run("validate bad.p21 -I . --allow pump.run");
    assert_eq!(rule.status, 1);
    assert_contains(&rule.err, "did you mean `pump.runs`?");
    let code = scratch.run("validate bad.p21 -I . --allow missing-valeu");
    assert_eq!(code.status, 2);
    assert_contains(&code.err, "did you mean `missing-value`?");
}

#[test]
fn a_job_that_cannot_be_done_cannot_be_waived() {
    let deep = data(&format!("#1=PUMP({}1{},$);", "(".repeat(1000), ")".repeat(1000)));
    let scratch = Scratch::new().with("deep.p21", deep);
    assert_eq!(scratch.run("validate good.p21 --allow unknown-schema").status, 2);
    assert_eq!(scratch.run("validate deep.p21 -I . --allow limit").status, 2);
}

#[test]
fn check_says_that_it_has_no_rule_to_waive() {
    let outcome = Scratch::new().run("check plant.exp --allow pump.runs");
    assert_eq!(outcome.status, 0);
    assert_contains(&outcome.err, "`--allow pump.runs` has no effect");
}

#[test]
fn every_name_in_the_summary_waives_its_findings() {
    let records = "#1=BORE($); #2=RING(1); #3=GASKET(); #4=(RING()SEAL($,$)); #5=BORE(1);
        #6=BORE(1e1); #7=VALVE(1,$,.F.); #8=PORT(#5); #9=BORE(1.2.3); #10=RING(";
    let scratch =
        Scratch::with_site("").with("a.p21", data(records).split("\nENDSEC;\nEND").next().unwrap());
    let command = "validate a.p21 -s site.exp --format json";
    let subjects = scratch.run(command).column("diagnostics", "subject");
    let summary = scratch.run("validate a.p21 -s site.exp").out;
    let summary = summary.split(" instances of ").nth(1).unwrap();
    for name in [
        "bore.size",
        "ring",
        "GASKET",
        "ring + seal",
        "integer-for-real",
        "real-form",
        "cut-off",
        "syntax",
    ] {
        assert!(subjects.contains(&name.into()), "{name} in {subjects:?}");
    }
    for subject in subjects.iter().map(|it| it.as_str().unwrap()) {
        assert_contains(summary, subject);
        let outcome = Outcome::of(scratch.command(command).args(["--allow", subject]));
        let mut left = subjects.clone();
        left.retain(|it| it != subject && (subject, it.as_str()) != ("syntax", Some("cut-off")));
        assert_eq!((outcome.column("diagnostics", "subject"), outcome.err.as_str()), (left, ""));
    }
}

#[test]
fn a_name_that_todays_file_does_not_need_is_no_mistake_but_a_misspelt_one_is() {
    let run =
        |name: &str| Scratch::new().run(&format!("validate good.p21 -s plant.exp --allow {name}"));
    for name in ["pump", "pump.flow", "GASKET", "raw-text"] {
        assert_eq!((run(name).status, run(name).err), (0, String::new()), "{name}");
    }
    assert_eq!((run("pupm").status, run("wher").status), (0, 2));
    assert_contains(&run("pupm").err, "did you mean `pump`?");
    assert_contains(&run("wher").err, "did you mean `where`?");
    assert_contains(&run("wher --format sarif").out, r#""executionSuccessful":false"#);
    assert_contains(&run("wher --format json").out, "did you mean `where`?");
    assert_eq!(Scratch::new().run("check plant.exp --allow wher").status, 2);
}

#[test]
fn the_manual_lists_exactly_the_fixed_subjects() {
    let page = include_str!("../../docs/part21.md");
    let rows = page.split("| Code | Subject |").nth(1).unwrap().lines().skip(2);
    let cells = rows.map_while(|row| row.split('|').nth(2));
    let mut listed: Vec<&str> = cells.flat_map(|it| it.split('`').skip(1).step_by(2)).collect();
    listed.extend(["cut-off", "unlisted-errors"]);
    listed.sort_unstable();
    assert_eq!(listed, expressc::unstable::SUBJECTS);
}
