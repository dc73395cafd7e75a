//! The report for people.

use crate::scratch::{DATA, SCHEMA, Scratch, assert_contains, data, stopped_pumps};

#[test]
fn findings_of_one_rule_are_grouped_and_summed_up() {
    let outcome =
        Scratch::new().with("many.p21", stopped_pumps(1200)).run("validate many.p21 -s plant.exp");
    assert_eq!(outcome.out.matches("error[where]").count(), 1);
    for part in [
        "#1=PUMP('P',0.);",
        "runs : flow > 0;",
        "`flow` is 0",
        "also many.p21:10:1: #3",
        "and 1,197 more, 1,200 in all: #4, #5,",
        "many.p21: 1,200 errors in 1,200 instances of `plant`",
        "rules: 0 TRUE, 1,200 FALSE, 0 UNKNOWN, 0 failed",
        "`--all`",
    ] {
        assert_contains(&outcome.out, part);
    }
    assert_eq!(outcome.err, "", "there is no progress bar without a terminal");
}

#[test]
fn all_explains_every_finding() {
    let outcome = Scratch::new().pipe(&stopped_pumps(7), "validate - -s plant.exp --all");
    assert_eq!(
        (outcome.out.matches("error[where]").count(), outcome.out.matches("why:").count()),
        (7, 7)
    );
}

#[test]
fn unknown_rules_are_counted_and_shown_on_request() {
    let scratch = Scratch::new().with("unset.p21", data("#1=PUMP('P',$);"));
    let quiet = scratch.run("validate unset.p21 -I .");
    assert_eq!(
        quiet.out,
        "unset.p21: no errors in 1 instance of `plant`\n  rules: 0 TRUE, 0 FALSE, 1 UNKNOWN, 0 failed\n"
    );
    assert_contains(
        &scratch.run("validate unset.p21 -I . --show-unknown").out,
        "note[unknown-verdict]",
    );
}

#[test]
fn the_profile_leaves_the_report_alone() {
    let scratch = Scratch::new();
    let profiled = scratch.run("validate bad.p21 -I . --profile");
    assert_eq!(profiled.out, scratch.run("validate bad.p21 -I .").out);
    assert_contains(&profiled.err, "parse the records");
    assert_contains(&profiled.err, " 2 steps            2 ×  pump.runs");
}

#[test]
fn a_note_of_check_takes_one_line() {
    let outcome =
        Scratch::new().pipe("SCHEMA a; ENTITY b ABSTRACT; END_ENTITY; END_SCHEMA;", "check -");
    let note =
        "<stdin>:1:18: note[uninstantiable-entity]: `b` is ABSTRACT, and has no subtype here";
    assert_eq!(outcome.out, format!("{note}\nno errors and 1 note\n"));
}

#[test]
fn colours_are_off_in_a_pipe_unless_asked_for() {
    let scratch = Scratch::new();
    let is_colored =
        |when| scratch.run(&format!("validate bad.p21 -I . --color {when}")).out.contains('\x1b');
    assert_eq!(["auto", "never", "always"].map(is_colored), [false, false, true]);
}

#[test]
fn control_characters_from_a_file_never_reach_the_terminal() {
    const NASTY: &str = "\x1b[2J\x07\u{9b}31m\u{202e}";
    let name = if cfg!(unix) { "\x1b[2J.p21" } else { "a.p21" };
    let records = format!("#1=PUMP('{NASTY}',0.); #2=PUMP('\\X\\1B[2J',0.); #3=PUMP({NASTY},0.);");
    let scratch = Scratch::new()
        .with("plant.exp", SCHEMA.replace("flow > 0;", &format!("name = 'x'; -- {NASTY}")))
        .with("wrong.exp", SCHEMA.replace("STRING", NASTY))
        .with(&format!("models/{name}"), data(&records))
        .with("models/foreign.p21", DATA.replace("PLANT", "\\X\\1B[2J"));
    let reports = ["text", "json", "sarif"].into_iter().flat_map(|format| {
        [
            "validate models -I plant.exp --all --profile",
            "validate models -s plant.exp",
            "check wrong.exp",
        ]
        .map(|command| format!("{command} --format {format}"))
    });
    for arguments in reports.chain([format!("eval plant.exp models/{name} -e #1.name -e #2.name")])
    {
        let outcome = scratch.run(&arguments);
        let printed = outcome.out + &outcome.err;
        assert!(!printed.is_empty(), "{arguments}: {printed:?}");
        assert!(
            !printed.contains(['\x1b', '\x07', '\u{9b}', '\u{202e}']),
            "{arguments}: {printed:?}"
        );
    }
}

#[test]
fn a_value_that_is_written_but_read_as_indeterminate_says_why() {
    let schema = "SCHEMA plant; ENTITY e; next : OPTIONAL e; all : LIST OF e;
        WHERE wr1 : EXISTS(next); wr2 : EXISTS(all[1]); END_ENTITY; END_SCHEMA;";
    for (records, reason) in [
        ("#1=E(#9,(#1));", "`next` is ? (#9 is not in the file)\n"),
        ("#1=E(#2,(#1));#2=F();", "`next` is ? (#2 is of no known entity)\n"),
        ("#1=E(1.2.3,(#1));", "`next` is ? (what is written could not be read)\n"),
        ("#1=E('a',(#1));", "`next` is ? (what is written is not of its type)\n"),
        ("#1=E(#1,(#9,#1));", "`all` is [?, #1] (#9 is not in the file)\n"),
        ("#1=E($,(#1));", "`next` is ?\n"),
    ] {
        let scratch = Scratch::new().with("plant.exp", schema);
        assert_contains(&scratch.pipe(&data(records), "validate - -s plant.exp --all").out, reason);
    }
}
