//! A user's own errata. The built-in ones need the published schemas, and are in `published.rs`.

use serde_json::json;

use crate::scratch::{Outcome, SCHEMA, Scratch, assert_contains, data};

const SITE: &str = "SCHEMA plant;
    TYPE litres = REAL; WHERE wr1 : SELF < 10; END_TYPE;
    ENTITY pump; tag : STRING; flow : litres; UNIQUE ur1 : tag;
    WHERE runs : flow > 0; tagged : is_tag(tag); END_ENTITY;
    ENTITY spare SUBTYPE OF (pump); END_ENTITY;
    ENTITY tank; WHERE wr1 : FALSE; END_ENTITY;
    FUNCTION is_tag(tag : STRING) : LOGICAL; RETURN (is_short(tag)); END_FUNCTION;
    FUNCTION is_short(tag : STRING) : LOGICAL; RETURN (LENGTH(tag) < 2); END_FUNCTION;
    RULE few FOR (pump); LOCAL n : INTEGER; END_LOCAL; n := SIZEOF(pump);
    WHERE wr1 : n < 2; wr2 : n < 3; END_RULE;
    END_SCHEMA;";

fn erratum(schema: &str, declarations: &str) -> String {
    format!(
        "(* expressc erratum 1\nschema: {schema}\nreason: It is\n  too strict.\n*)\n{declarations}"
    )
}

fn site(declarations: &str) -> Scratch {
    Scratch::new().with("plant.exp", SITE).with("fix.exp", erratum("plant", declarations))
}

fn validate(scratch: &Scratch, records: &str) -> Outcome {
    scratch.pipe(&data(records), "validate - -s plant.exp --errata fix.exp --format json")
}

#[test]
fn each_kind_of_rule_is_replaced_and_still_finds_its_fault() {
    let three = "#1=PUMP('P',1.); #2=PUMP('Q',1.); #3=SPARE('R',1.);";
    for (declarations, rule, good, bad) in [
        (
            "ENTITY PUMP; WHERE Runs : flow >= 0; END_ENTITY;",
            "pump.runs",
            "#1=PUMP('P',0.);",
            "#1=SPARE('P',-1.);",
        ),
        (
            "TYPE litres = REAL; WHERE wr1 : SELF < 20; END_TYPE;",
            "litres.wr1",
            "#1=PUMP('P',15.);",
            "#1=PUMP('P',25.);",
        ),
        (
            "FUNCTION is_short(t : STRING) : LOGICAL; RETURN (LENGTH(t) < most); END_FUNCTION;
            FUNCTION most : INTEGER; RETURN (3); END_FUNCTION;",
            "pump.tagged",
            "#1=PUMP('PP',1.);",
            "#1=PUMP('PPP',1.);",
        ),
        (
            "RULE few FOR (pump); WHERE wr1 : SIZEOF(QUERY(p <* pump | '{SCHEMA}.SPARE' IN TYPEOF(p))) = 0; END_RULE;",
            "few.wr1",
            "#1=PUMP('P',1.); #2=PUMP('Q',1.);",
            "#1=SPARE('P',1.);",
        ),
    ] {
        let scratch = site(declarations);
        assert_eq!(scratch.pipe(&data(good), "validate - -s plant.exp").status, 1, "{rule}");
        let passed = validate(&scratch, good);
        assert_eq!((passed.status, passed.column("files", "errata")), (0, vec![json!([rule])]));
        let failed = validate(&scratch, bad);
        assert_eq!(failed.column("diagnostics", "rule"), [rule]);
        let finding = &failed.json()["diagnostics"][0];
        assert_contains(declarations, finding["corrected"].as_str().unwrap());
        assert_contains(finding["notes"][0].as_str().unwrap(), "It is too strict.");
        // The condition that is not replaced still runs, with the published statements.
        assert!(
            validate(&scratch, three).column("diagnostics", "rule").contains(&json!("few.wr2"))
        );
    }
}

#[test]
fn only_the_rules_that_ran_are_counted() {
    let scratch = site("ENTITY tank; WHERE wr1 : TRUE; END_ENTITY;");
    let summary =
        |records| scratch.pipe(&data(records), "validate - -s plant.exp --errata fix.exp").out;
    assert_contains(&summary("#1=TANK(); #2=TANK();"), "errata: 1 rule ran corrected");
    assert!(!summary("#1=PUMP('P',1.);").contains("errata"));
}

#[test]
fn a_corrected_function_reaches_importers_and_the_prompt() {
    let scratch = site("FUNCTION is_short(t : STRING) : LOGICAL; RETURN (TRUE); END_FUNCTION;")
        .with("top.exp", "SCHEMA top; REFERENCE FROM plant (is_short AS fits); END_SCHEMA;");
    let script = "fits('PPP')\nFUNCTION f : LOGICAL; RETURN (is_tag('PPP')); END_FUNCTION;\nf\n";
    assert_eq!(scratch.pipe(script, "eval top.exp -I . --errata fix.exp").out, "TRUE\nTRUE\n");
    assert_eq!(scratch.pipe(script, "eval top.exp -I .").out, "FALSE\nFALSE\n");
}

/// The erratum is in format 1 and has its fingerprint written out. Neither may ever stop working.
#[test]
fn a_fingerprint_holds_for_a_copy_and_not_for_a_corrected_text() {
    let pinned = erratum(
        "plant 2d5aa8b1b11a53b9 (a comment)",
        "ENTITY pump; WHERE runs : TRUE; END_ENTITY;",
    );
    let codes = |rule: &str| {
        let scratch = Scratch::new().with("plant.exp", SITE.replace("runs : flow > 0", rule));
        validate(&scratch.with("fix.exp", pinned.replace('\n', "\r\n")), "#1=PUMP('P',-1.);")
            .codes()
    };
    assert_eq!(codes("RUNS:(* why *)Flow\r\n>0"), [""; 0]);
    assert_eq!(codes("runs : flow >= 0"), ["where", "unused-erratum"]);
    let unpinned = site("ENTITY pump; WHERE runs : flow >= 0; END_ENTITY;");
    assert_contains(
        &unpinned.run("check plant.exp --errata fix.exp").out,
        "`schema: plant 2d5aa8b1b11a53b9`",
    );
}

#[test]
fn a_fingerprint_covers_what_the_erratum_depends_on() {
    let text =
        erratum("plant\ndepends on: is_short", "ENTITY pump; WHERE runs : flow >= 0; END_ENTITY;");
    let help = |schema: &str| {
        let scratch = Scratch::new().with("plant.exp", schema).with("fix.exp", &text);
        let report = scratch.run("check plant.exp --errata fix.exp").out;
        report.lines().find(|it| it.contains("`schema: plant")).unwrap().to_owned()
    };
    assert_ne!(help(SITE), help(&SITE.replace("LENGTH(tag) < 2", "LENGTH(tag) < 3")));
    assert_eq!(help(SITE), help(&SITE.replace("SELF < 10", "SELF < 11")));
}

#[test]
fn an_erratum_that_matches_nothing_says_why_and_changes_nothing() {
    let relaxed = "ENTITY pump; WHERE runs : TRUE; END_ENTITY;";
    for (more, reason) in [
        ("ENTITY valve; WHERE wr1 : TRUE; END_ENTITY;", "there is no `valve`"),
        ("ENTITY tank; WHERE wr2 : TRUE; END_ENTITY;", "no WHERE rule `tank.wr2`"),
        ("ENTITY tank; level : REAL; WHERE wr1 : TRUE; END_ENTITY;", "only rules can be replaced"),
        ("TYPE litres = INTEGER; WHERE wr1 : TRUE; END_TYPE;", "only rules can be replaced"),
        ("FUNCTION is_tag : LOGICAL; RETURN (TRUE); END_FUNCTION;", "parameters"),
        ("FUNCTION is_shrot : LOGICAL; RETURN (TRUE); END_FUNCTION;", "there is no `is_shrot`"),
        ("RULE tank FOR (pump); WHERE wr1 : TRUE; END_RULE;", "another kind"),
    ] {
        let outcome = validate(&site(&format!("{relaxed} {more}")), "#1=PUMP('P',0.);");
        assert_eq!(outcome.codes(), ["where", "unused-erratum"], "{more}");
        assert_contains(&outcome.out, reason);
    }
}

#[test]
fn an_erratum_is_unused_only_if_no_file_of_the_run_uses_it() {
    let scratch = site("ENTITY tank; WHERE wr1 : TRUE; END_ENTITY;")
        .with("mill.exp", SCHEMA.replace("plant", "mill"))
        .with("mill.p21", data("").replace("PLANT", "MILL"));
    let status =
        |files| scratch.run(&format!("validate {files} -I . --errata . --deny-warnings")).status;
    assert_eq!((status("mill.p21 good.p21"), status("mill.p21")), (0, 1));
    assert_contains(&scratch.run("eval mill.exp --errata fix.exp -e 1").err, "unused-erratum");
}

#[test]
fn of_two_errata_for_one_rule_the_first_applies_and_the_other_says_so() {
    let scratch = site("ENTITY pump; WHERE runs : TRUE; END_ENTITY;")
        .with("other.exp", erratum("plant", "ENTITY pump; WHERE runs : FALSE; END_ENTITY;"));
    let outcome = scratch
        .run("validate good.p21 -s plant.exp --errata fix.exp --errata . --errata other.exp");
    assert_eq!(outcome.out.matches("matches nothing").count(), 1);
    assert_eq!(outcome.status, 0);
    assert_contains(&outcome.out, "`fix.exp` already replaces `pump.runs`");
}

#[test]
fn a_fault_in_an_erratum_stops_the_job_at_its_place() {
    let sound = erratum("plant", "ENTITY pump; WHERE runs : flow >= 0; END_ENTITY;");
    for (from, to, code, line) in [
        ("erratum 1", "erratum 2", "invalid-erratum", 1),
        ("reason", "raeson", "invalid-erratum", 3),
        ("plant", "plant 123", "invalid-erratum", 2),
        ("*)", "", "invalid-erratum", 1),
        ("erratum 1", "practice 1\nrules: pump.runs", "invalid-erratum", 7),
        ("WHERE runs : flow >= 0;", "", "invalid-erratum", 6),
        (
            "ENTITY pump;",
            "CONSTANT c : REAL := 1; END_CONSTANT; ENTITY pump;",
            "invalid-erratum",
            6,
        ),
        (">= 0;", ">= 0; RUNS : TRUE;", "invalid-erratum", 6),
        (">= 0", ">=", "syntax", 6),
        ("flow", "flwo", "unknown-name", 6),
    ] {
        let outcome = validate(&site("").with("fix.exp", sound.replace(from, to)), "");
        assert_eq!((outcome.status, outcome.codes()), (2, vec![code.into()]), "{to}");
        let error = &outcome.json()["diagnostics"][0];
        assert_eq!((&error["file"], &error["line"]), (&json!("fix.exp"), &json!(line)), "{to}");
    }
}

#[test]
fn check_reports_on_the_text_as_written_and_on_the_erratum() {
    let scratch = Scratch::new()
        .with("plant.exp", SCHEMA.replace("flow > 0", "'PLANT.PUPM' IN TYPEOF(SELF)"))
        .with(
            "fix.exp",
            erratum(
                "plant",
                "ENTITY pump; WHERE runs : '{SCHEMA}.PMUP' IN TYPEOF(SELF); END_ENTITY;",
            ),
        );
    let outcome = scratch.run("check . --errata fix.exp --format json");
    assert_eq!(outcome.codes(), ["erratum", "unknown-name-in-string", "unknown-name-in-string"]);
    assert_eq!(outcome.column("diagnostics", "file")[2], "fix.exp");
    assert_contains(&scratch.run("check fix.exp").err, "is an erratum, not a schema");
}

#[test]
fn a_practice_stays_an_error_until_it_is_waived() {
    let practice = "(* expressc practice 1\nschema: plant\nrules: pump.ur1, pump.runs\n\
        only for: spare\nreason: They copy the pump.\n*)";
    let scratch = site("")
        .with("fix.exp", practice)
        .with("a.p21", data("#1=PUMP('P',0.); #2=SPARE('P',0.);"));
    let run = |options| {
        scratch
            .run(&format!("validate a.p21 -s plant.exp --errata fix.exp --allow few.wr1 {options}"))
    };
    assert_eq!(
        run("--format json").column("diagnostics", "practice"),
        [json!(null), json!(true), json!(true)]
    );
    assert_contains(&run("").out, "most exporters do the same. They copy the pump.");
    assert_contains(&run("").out, "pump.ur1 (practice)");
    let waived = run("--format json --allow practice");
    assert_eq!(waived.column("diagnostics", "instance"), [1]);
    assert_eq!(waived.json()["files"][0]["waived"]["practice"], 2);
}

#[test]
fn the_example_in_the_manual_corrects_its_rule() {
    let page = include_str!("../../docs/errata.md");
    let text = page.split("```express\n").nth(1).unwrap().split("```").next().unwrap();
    assert_eq!(validate(&Scratch::new().with("fix.exp", text), "#1=PUMP('P',0.);").status, 0);
}

#[test]
fn a_rule_counts_as_corrected_through_a_derived_attribute_or_a_constant() {
    let schema = "SCHEMA plant; CONSTANT most : REAL := scaled(1); END_CONSTANT;
        ENTITY pump; tag : STRING; flow : REAL; DERIVE peak : REAL := scaled(flow);
        WHERE a : peak > 0; b : flow < most; c : flow > 0; END_ENTITY;
        FUNCTION scaled(x : REAL) : REAL; RETURN (x); END_FUNCTION; END_SCHEMA;";
    let scratch = site("FUNCTION scaled(x : REAL) : REAL; RETURN (2 * x); END_FUNCTION;");
    let outcome = validate(&scratch.with("plant.exp", schema), "#1=PUMP('P',1.5);");
    assert_eq!(
        (outcome.status, outcome.column("files", "errata")),
        (0, vec![json!(["pump.a", "pump.b"])])
    );
}

#[test]
fn the_prompt_marks_a_corrected_rule() {
    let scratch = site("ENTITY tank; WHERE wr1 : TRUE; END_ENTITY;");
    let described = scratch.pipe(":describe tank\n", "eval plant.exp --errata fix.exp").out;
    assert_contains(&described, "tank.wr1:  -- as an erratum corrects it");
}

#[test]
fn the_errata_in_the_settings_apply_and_may_be_for_other_schemas() {
    let scratch = site("ENTITY pump; WHERE runs : flow >= 0; END_ENTITY;")
        .with("errata/other.exp", erratum("depot", "ENTITY dock; WHERE w : TRUE; END_ENTITY;"))
        .with("expressc.toml", "errata = ['fix.exp', 'errata']")
        .with("a.p21", data("#1=PUMP('P',0.);"));
    let status = |command: &str| scratch.run(&format!("{command} --deny-warnings")).status;
    assert_eq!(status("validate a.p21 -s plant.exp"), 0);
    assert_eq!(status("check plant.exp --allow rule-without-self"), 0);
    assert_eq!(
        status("validate a.p21 -s plant.exp --no-settings --errata fix.exp --errata errata"),
        1
    );
}
