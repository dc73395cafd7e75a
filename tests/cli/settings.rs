//! `expressc.toml`.

use crate::scratch::{DATA, Outcome, SCHEMA, Scratch, assert_contains, data};

/// Its schema lies in `schemas`, and its data in `models/old`.
fn project(settings: &str) -> Scratch {
    Scratch::new()
        .with("expressc.toml", settings)
        .with("schemas/plant.exp", SCHEMA)
        .with("models/old/a.p21", DATA)
}

fn run_below(scratch: &Scratch, arguments: &str) -> Outcome {
    Outcome::of(scratch.command(arguments).current_dir(scratch.path("models/old")))
}

const INCLUDE: &str = "include = ['schemas']\n";

#[test]
fn the_nearest_file_applies_with_paths_from_its_own_folder() {
    let scratch = project(&format!("{INCLUDE}allow = ['pump.runs']"));
    let outcome = run_below(&scratch, "validate a.p21");
    assert_eq!((outcome.status, outcome.err.as_str()), (0, ""));
    assert_eq!(run_below(&scratch, "validate a.p21 --no-settings").status, 2);
    let nearer = scratch.with("models/expressc.toml", "include = ['../schemas']");
    assert_eq!(run_below(&nearer, "validate a.p21").status, 1);
}

#[test]
fn check_and_the_prompt_get_them_too() {
    let user = "SCHEMA user; USE FROM plant; ENTITY e; a : nothing; END_ENTITY; END_SCHEMA;";
    let scratch = project(&format!("{INCLUDE}allow = ['pump.runs', 'unknown-name', 'pump']"))
        .with("models/old/user.exp", user);
    let outcome = run_below(&scratch, "check user.exp");
    assert_eq!(
        (outcome.out.as_str(), outcome.err.as_str()),
        ("no errors; waived: 1 of unknown-name\n", "")
    );
    let outcome = run_below(&scratch, "eval a.p21 -e :validate");
    assert_eq!(outcome.status, 0);
    assert_contains(&outcome.out, "waived: 1 of pump.runs");
}

#[test]
fn options_add_to_lists_and_override_the_baseline() {
    let scratch = project(&format!("{INCLUDE}allow = ['pump.runs']\nbaseline = 'b.json'"))
        .with("models/old/a.p21", data("#1=PUMP($,0.);"));
    assert_contains(
        &run_below(&scratch, "validate a.p21").err,
        "there is no baseline `../../b.json`",
    );
    run_below(&scratch, "validate a.p21 --write-baseline ../../b.json");
    run_below(&scratch, "validate a.p21 --allow pump.name --write-baseline empty.json");
    assert_eq!(run_below(&scratch, "validate a.p21").status, 0);
    assert_eq!(run_below(&scratch, "validate a.p21 --baseline empty.json").status, 1);
    assert_eq!(
        run_below(&scratch, "validate a.p21 --baseline empty.json --allow pump.name").status,
        0
    );
}

#[test]
fn short_names_are_read() {
    let scratch = project(&format!("{INCLUDE}short-names = ['names.txt']"))
        .with("names.txt", "PUMP,PMP\n")
        .with("models/old/a.p21", data("#1=PMP('P',1.);"));
    assert_eq!(run_below(&scratch, "validate a.p21 --deny-warnings").status, 0);
}

#[test]
fn a_mistake_is_an_error_at_its_place() {
    let cases = [
        ("\nalow = []", "expressc.toml:2:1", "did you mean `allow`?"),
        ("fetch = true", "expressc.toml:1:1", "only `--fetch` on the command line"),
        ("[validate]\nallow = []", "expressc.toml:1:2", "there is no setting `validate`"),
        ("include = 'schemas'", "expressc.toml:1:11", "takes a list"),
        ("include = ['schemas', 'gone']", "expressc.toml:1:23", "no file or folder `gone`"),
        ("allow = ['missing-valeu']", "expressc.toml:1:10", "did you mean `missing-value`?"),
        ("baseline = 3", "expressc.toml:1:12", "in quotes"),
        ("include = [", "expressc.toml:1:", "not valid TOML"),
    ];
    for (settings, place, complaint) in cases {
        for command in ["check plant.exp", "eval -e 1", "validate good.p21 -s plant.exp"] {
            let outcome = project(settings).run(command);
            assert_eq!((outcome.status, outcome.out.as_str()), (2, ""), "{settings}");
            assert_contains(&outcome.err, place);
            assert_contains(&outcome.err, complaint);
        }
    }
    let report = project("alow = []").run("validate good.p21 --format json");
    assert_eq!(report.column("diagnostics", "file"), ["expressc.toml"]);
}

#[test]
fn the_example_in_the_manual_has_every_setting_and_is_read() {
    let page = include_str!("../../docs/commands.md");
    let example = page.split("```toml\n").nth(1).unwrap().split("```").next().unwrap();
    let erratum = "(* expressc erratum 1\nschema: plant\nreason: Zero is allowed.\n*)
        ENTITY pump; WHERE runs : flow >= 0; END_ENTITY;";
    let scratch =
        project(example).with("errata/pump.exp", erratum).with("short-names.txt", "PUMP,PMP");
    let outcome = scratch.run("check plant.exp");
    assert_eq!((outcome.status, outcome.err.as_str()), (0, ""));
    let listed = project("x = 1").run("check plant.exp").err;
    let keys = listed.split("the settings are").nth(1).unwrap().split('`').skip(1).step_by(2);
    keys.for_each(|key| assert_contains(example, &format!("{key} = ")));
}
