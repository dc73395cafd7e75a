//! The exit status.

use std::process::Stdio;

use crate::scratch::{DATA, Outcome, SCHEMA, Scratch, assert_contains, data, stopped_pumps};

#[track_caller]
fn assert_status(scratch: &Scratch, status: i32, commands: &[&str]) {
    for arguments in commands {
        let outcome = scratch.run(arguments);
        assert_eq!(outcome.status, status, "{arguments}: {outcome:?}");
        assert!(status != 2 || !outcome.err.is_empty(), "{arguments} does not say why");
    }
}

#[test]
fn no_errors_is_0_and_errors_in_the_input_are_1() {
    let scratch = Scratch::new().with("wrong.exp", SCHEMA.replace("STRING", "text"));
    assert_status(
        &scratch,
        0,
        &[
            "check plant.exp",
            "check wrong.exp --syntax-only",
            "validate good.p21 -s plant.exp",
            "eval -e 1",
        ],
    );
    assert_status(&scratch, 1, &["check wrong.exp", "validate bad.p21 -s plant.exp", "eval -e 1+"]);
}

#[test]
fn wrong_usage_is_2() {
    let commands = [
        "",
        "check",
        "compile plant.exp",
        "check plant.exp --format xml",
        "check plant.exp --encoding runes",
        "check plant.exp --max-size 1X",
        "validate good.p21 -s plant.exp --threads 0",
        "explain no-such-code",
        "completions no-such-shell",
    ];
    assert_status(&Scratch::new(), 2, &commands);
}

#[test]
fn a_job_that_cannot_be_done_is_2() {
    let scratch =
        Scratch::new().with("broken.exp", "SCHEMA plant; ENTITY ( END_SCHEMA;").with("empty", "");
    let commands = [
        "check absent.exp",
        "check good.p21",
        "validate absent.p21",
        "validate good.p21",
        "validate empty -s plant.exp",
        "validate plant.exp",
        "validate good.p21 -s absent.exp",
        "validate good.p21 -s broken.exp",
        "validate good.p21 -s plant.exp -I absent",
        "eval absent.exp -e 1",
    ];
    assert_status(&scratch, 2, &commands);
}

#[test]
fn input_past_a_limit_is_2() {
    let deep = format!("#1=PUMP({}1{},$);", "(".repeat(1000), ")".repeat(1000));
    let scratch =
        Scratch::new().with("deep.p21", data(&deep)).with("large.p21", stopped_pumps(100));
    assert_status(
        &scratch,
        2,
        &["check plant.exp --max-size 10", "validate large.p21 -s plant.exp --max-size 1K"],
    );
    assert_eq!(scratch.run("validate deep.p21 -s plant.exp").status, 2);
}

#[test]
fn a_rule_past_a_limit_is_an_evaluation_error() {
    let slow = SCHEMA.replace("flow > 0", "SIZEOF(QUERY(x <* [flow : 5000] | x > 0)) > 0");
    let scratch = Scratch::new().with("plant.exp", slow);
    assert_status(&scratch, 0, &["validate good.p21 -s plant.exp"]);
    let outcome = scratch.run("validate good.p21 -s plant.exp --max-steps 10 --format json");
    assert_eq!((outcome.status, outcome.codes()), (1, vec!["evaluation".into()]));
    assert_eq!(outcome.json()["files"][0]["rules"]["failed"], 1);
}

#[test]
fn warnings_are_1_only_when_denied_and_notes_never() {
    let scratch = Scratch::new()
        .with("lax.p21", data("#1=PUMP('P',1e-05);"))
        .with("unset.p21", data("#1=PUMP('P',$);"))
        .with("doubtful.exp", SCHEMA.replace("flow > 0", "'PLANT.PUMPS' IN TYPEOF(SELF)"));
    let passing = [
        "validate lax.p21 -s plant.exp",
        "check doubtful.exp",
        "validate lax.p21 -s plant.exp --deny-warnings --allow nonstandard",
        "validate unset.p21 -s plant.exp --show-unknown --deny-warnings",
    ];
    assert_status(&scratch, 0, &passing);
    assert_status(
        &scratch,
        1,
        &["validate lax.p21 -s plant.exp --deny-warnings", "check doubtful.exp --deny-warnings"],
    );
}

#[test]
fn one_bad_file_does_not_stop_the_rest() {
    let scratch = Scratch::new().with("foreign.p21", DATA.replace("PLANT", "OTHER"));
    let outcome = scratch.run("validate absent.p21 bad.p21 foreign.p21 good.p21 -I .");
    assert_eq!(outcome.status, 2);
    assert_contains(&outcome.out, "4 files: 1 without errors, 1 with errors, 2 not checked");
    assert_contains(&outcome.err, "cannot read `absent.p21`");
    assert_status(&scratch, 1, &["validate bad.p21 good.p21 -I ."]);
}

#[test]
fn an_error_in_a_schema_is_told_once_and_each_file_that_it_stops_is_named() {
    let scratch = Scratch::new().with("plant.exp", "SCHEMA plant; ENTITY ( END_SCHEMA;");
    for (schema, told) in [("plant.exp", "plant.exp:1:"), ("absent.exp", "cannot read")] {
        let outcome = scratch.run(&format!("validate bad.p21 good.p21 -s {schema}"));
        let once = scratch.run(&format!("validate bad.p21 -s {schema}")).err;
        assert_contains(&once, told);
        assert_eq!(outcome.err.matches(&once).count(), 1, "{outcome:?}");
        assert_contains(
            &outcome.err,
            &format!("`good.p21` was not checked, because of the error in `{schema}`"),
        );
        assert_contains(&outcome.out, "2 files: 0 without errors, 0 with errors, 2 not checked");
    }
    let outcome = scratch.run("validate . -s absent.exp --format json");
    let files = outcome.column("diagnostics", "file");
    assert_eq!((outcome.status, files.len(), &files[0]), (2, 3, &"absent.exp".into()));
}

#[test]
fn a_limit_on_input_names_its_option() {
    let scratch = Scratch::new().with("a.stpZ", include_bytes!("packed/plant.stpZ"));
    for (option, value) in [("--max-size", 10), ("--max-ratio", 0)] {
        let outcome = scratch.run(&format!("validate a.stpZ {option} {value}"));
        assert_eq!(outcome.status, 2);
        assert_contains(&outcome.err, option);
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_report_that_cannot_be_written_is_2() {
    let scratch = Scratch::new();
    let full = std::fs::File::options().write(true).open("/dev/full").unwrap();
    let outcome = Outcome::of(scratch.command("validate good.p21 -s plant.exp").stdout(full));
    assert_eq!(outcome.status, 2);
    assert_contains(&outcome.err, "cannot write to standard output");
}

#[test]
fn a_closed_pipe_ends_quietly_with_the_status_of_the_job() {
    let scratch = Scratch::new().with("many.p21", stopped_pumps(1000));
    for (arguments, status) in [
        ("validate many.p21 -s plant.exp --all", 1),
        ("validate many.p21 -s plant.exp --format json", 1),
        ("validate many.p21 -s plant.exp --format sarif", 1),
        ("check plant.exp", 0),
        ("eval -e 1", 0),
        ("explain", 0),
        ("completions bash", 0),
    ] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let outcome = Outcome::of(scratch.command(arguments).stdout(Stdio::from(writer)));
        assert_eq!((outcome.status, outcome.err.as_str()), (status, ""), "{arguments}");
    }
}

#[test]
fn standard_input_has_one_reader() {
    for (arguments, message) in [
        ("check - -", "given twice"),
        ("validate - -s -", "given twice"),
        ("eval - -s - -e 1", "given twice"),
        ("eval - plant.exp", "with `-e`"),
    ] {
        let outcome = Scratch::new().run(arguments);
        assert_eq!(outcome.status, 2, "{arguments}");
        assert_contains(&outcome.err, message);
    }
}

#[test]
fn a_qualifier_on_a_constructor_is_only_a_warning() {
    let schema = "SCHEMA s; ENTITY e; a : INTEGER;
        WHERE wr1 : e(1).a = a; wr2 : e(1)\\e.a = same(e(a)).a; END_ENTITY;
        FUNCTION same (x : e) : e; RETURN (x); END_FUNCTION; END_SCHEMA;";
    let outcome = Scratch::new().pipe(schema, "check - --format json");
    assert_eq!((outcome.status, outcome.codes()), (0, vec!["nonstandard".into(); 2]));
}

#[test]
#[cfg(target_os = "linux")]
fn a_stack_that_the_system_refuses_is_an_evaluation_error() {
    let schema = "SCHEMA plant;
        FUNCTION endless (n : INTEGER) : BOOLEAN; RETURN (endless(n + 1)); END_FUNCTION;
        ENTITY pump; tag : STRING; flow : REAL; WHERE wr1 : endless(0); END_ENTITY; END_SCHEMA;";
    let scratch = Scratch::new().with("plant.exp", schema);
    let script = "ulimit -v 600000 && exec \"$0\" validate good.p21 -s plant.exp --threads 1 \
        --max-depth 100000000 --max-memory 100000000000";
    let output = std::process::Command::new("sh")
        .args(["-c", script, env!("CARGO_BIN_EXE_expressc")])
        .current_dir(scratch.path(""))
        .env("EXPRESSC_HOME", scratch.path("store"))
        .output()
        .unwrap();
    let report = String::from_utf8_lossy(&output.stdout);
    assert_eq!(output.status.code(), Some(1), "{}", String::from_utf8_lossy(&output.stderr));
    assert_contains(&report, "error[evaluation]");
    assert_contains(&report, "more stack than the system gives");
}
