//! Limits and the options that move them, through the binary.

use std::io::Write;

use crate::program::expressc;
use crate::{case_folder, engine};

/// A data file with no instances but 200,000 spaces, packed by gzip.
const PACKED: &[u8] = include_bytes!("cases/spaces.p21.gz");

/// The exit status and all the output of a command on `data` under the schema `runaway.exp`.
fn run(command: &str, data: &[u8], options: &[&str]) -> (Option<i32>, String) {
    let mut file = tempfile::NamedTempFile::new().unwrap();
    file.write_all(data).unwrap();
    let output = expressc()
        .arg(command)
        .arg(file.path())
        .args((command == "validate").then_some("-s"))
        .arg(case_folder("runaway.exp"))
        .args(options)
        .output()
        .unwrap();
    (output.status.code(), String::from_utf8([output.stdout, output.stderr].concat()).unwrap())
}

fn data() -> Vec<u8> {
    engine::exchange_file("S", "#1=CHAIN(#2); #2=CHAIN(#3); #3=CHAIN($); #4=HOARD();").into_bytes()
}

#[test]
fn a_lower_limit_on_evaluation_is_an_evaluation_error() {
    for (command, job) in [("validate", &[][..]), ("eval", &["-e", "#1.rank + LENGTH(#4.text)"])] {
        assert_eq!(run(command, &data(), job).0, Some(0));
        for (option, message) in [
            ("--max-depth=2", "more than 2 deep"),
            ("--max-steps=100", "more than 100 steps"),
            ("--max-memory=100000", "more than 100,000 bytes"),
        ] {
            let (status, output) = run(command, &data(), &[job, &[option]].concat());
            assert!(output.contains("[evaluation]") && output.contains(message), "{output}");
            assert_eq!(status, Some(1), "{command} {option}");
        }
    }
}

#[test]
fn the_depth_limit_can_be_raised() {
    let job = ["-e", "descend(25000)", "--max-depth=30000"];
    assert_eq!(run("eval", &data(), &job[..2]).0, Some(1));
    let (status, output) = run("eval", &data(), &job);
    assert_eq!((status, output.lines().next()), (Some(0), Some("25000")));
}

#[test]
fn input_past_a_limit_is_refused() {
    assert_eq!(run("validate", PACKED, &["--max-ratio=1000"]).0, Some(0));
    for options in [&[][..], &["--max-ratio=1000", "--max-size=100000"]] {
        let (status, output) = run("validate", PACKED, options);
        assert!(output.contains("limit"), "{output}");
        assert_eq!(status, Some(2));
    }
}

/// The exit status and the JSON report of `check` on a schema with these declarations.
fn check(declarations: &str) -> (Option<i32>, String) {
    let mut file = tempfile::NamedTempFile::new().unwrap();
    write!(file, "SCHEMA s; {declarations} END_SCHEMA;").unwrap();
    let output = expressc().args(["check", "--format=json"]).arg(file.path()).output().unwrap();
    (output.status.code(), String::from_utf8(output.stdout).unwrap())
}

#[test]
fn declarations_are_refused_just_past_their_limits() {
    let chain = |first: &str, link: &dyn Fn(usize) -> String, links: usize| {
        first.to_owned() + &(0..links).map(link).collect::<String>()
    };
    let subtype = |it| format!("ENTITY e{} SUBTYPE OF (e{it}); END_ENTITY;", it + 1);
    let renaming = |it| format!("TYPE t{} = t{it}; END_TYPE;", it + 1);
    let extension = |it| format!("TYPE t{} = EXTENSIBLE SELECT BASED_ON t{it}; END_TYPE;", it + 1);
    for (past, status) in [(0, Some(0)), (1, Some(2))] {
        let (open, close) = ("ONEOF (".repeat(100 + past), ")".repeat(100 + past));
        for declarations in [
            chain("ENTITY e0; END_ENTITY;", &subtype, 1000 + past),
            chain("TYPE t0 = INTEGER; END_TYPE;", &renaming, 1000 + past),
            chain("TYPE t0 = EXTENSIBLE SELECT; END_TYPE;", &extension, 1000 + past),
            format!(
                "ENTITY a SUPERTYPE OF ({open} b {close}); END_ENTITY;
                 ENTITY b SUBTYPE OF (a); END_ENTITY;"
            ),
        ] {
            assert_eq!(check(&declarations).0, status, "{}", &declarations[..60]);
        }
    }
}

#[test]
fn interfaces_pass_on_ten_million_names_at_most() {
    let types: String = (0..2501).map(|it| format!("TYPE t{it} = REAL; END_TYPE;")).collect();
    let uses = "USE FROM s;".repeat(4000);
    let (status, report) = check(&format!("{types} END_SCHEMA; SCHEMA user; {uses}"));
    assert!(report.contains("more than 10,000,000 names"), "{report:.500}");
    assert_eq!(status, Some(2));
}

#[test]
fn a_hundred_syntax_errors_are_listed() {
    let entities = (0..150).map(|it| format!("ENTITY e{it}; a INTEGER; END_ENTITY;\n"));
    let (_, report) = check(&entities.collect::<String>());
    assert!(report.contains("too many syntax errors"));
    assert_eq!(report.matches("\"syntax\"").count(), 101);
}
