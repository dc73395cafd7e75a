//! How a schema is found, and which one governs a data file.

use crate::scratch::{DATA, Outcome, SCHEMA, Scratch, assert_contains, data};

/// The same name as a bundled schema, with a rule that tells which file was used.
fn marked(label: &str) -> String {
    SCHEMA.replace("plant", "group_schema").replace("runs", label)
}

#[test]
fn the_order_is_named_files_then_folders_then_the_environment_then_the_bundle() {
    let scratch = ["named", "first", "second", "environment"]
        .into_iter()
        .fold(Scratch::new(), |scratch, it| scratch.with(&format!("{it}/arm.exp"), marked(it)))
        .with("a.p21", DATA.replace("PLANT", "GROUP_SCHEMA"));
    let path = std::env::join_paths(["absent", "environment", "second"]).unwrap();
    for (options, rule) in [
        ("-I first -s named/arm.exp", "pump.named"),
        ("-I first -I second", "pump.first"),
        ("-I second -I first", "pump.second"),
        ("", "pump.environment"),
    ] {
        let mut command = scratch.command(&format!("validate a.p21 --format json {options}"));
        assert_eq!(
            Outcome::of(command.env("EXPRESS_PATH", &path)).column("diagnostics", "rule"),
            [rule]
        );
    }
    assert_eq!(
        scratch.run("validate a.p21 --format json").codes(),
        ["schema-mismatch", "unknown-entity", "unknown-entity"]
    );
}

#[test]
fn letter_case_and_a_version_are_ignored() {
    let scratch = Scratch::new().with("a.p21", DATA.replace("PLANT", "Plant { 1 0 10303 9 }"));
    assert_eq!(scratch.run("validate a.p21 -I . --format json").codes(), ["where"]);
}

#[test]
fn check_reports_on_other_files_only_what_breaks_the_named_ones() {
    let scratch = Scratch::new()
        .with("lib/base.exp", "SCHEMA base; ENTITY sound; END_ENTITY; ENTITY faulty; x : lost; END_ENTITY; END_SCHEMA;")
        .with("lib/unneeded.exp", "SCHEMA unneeded; ENTITY ( END_SCHEMA;")
        .with("sound.exp", "SCHEMA top; USE FROM base (sound); END_SCHEMA;")
        .with("faulty.exp", "SCHEMA top; USE FROM base (faulty); END_SCHEMA;");
    assert_eq!(scratch.run("check sound.exp -I lib").out, "no errors\n");
    assert_eq!(scratch.run("check faulty.exp -I lib --format json").codes(), ["unknown-name"]);
    assert_eq!(scratch.run("check sound.exp --format json").codes(), ["unknown-schema"]);
}

#[test]
fn a_file_may_hold_what_any_of_its_schemas_declares_or_interfaces_implicitly() {
    let scratch = Scratch::new()
        .with("site.exp", "SCHEMA site; USE FROM piping (line); END_SCHEMA;")
        .with("piping.exp", "SCHEMA piping; REFERENCE FROM plant; ENTITY line; source : pump; END_ENTITY; ENTITY valve; END_ENTITY; END_SCHEMA;");
    let records = data("#1=PUMP('P',1.); #2=LINE(#1); #3=VALVE();");
    let run =
        |names| scratch.pipe(&records.replace("'PLANT'", names), "validate - -I . --format json");
    assert_eq!(run("'SITE'").column("diagnostics", "instance"), [3]);
    assert_eq!(run("'SITE','PIPING'").status, 0);
}

#[test]
fn a_single_schema_under_another_name_is_used_with_a_warning() {
    let scratch =
        Scratch::new().with("a.p21", DATA.replace("PLANT", "MILL")).with("b.exp", marked("b"));
    let outcome = scratch.run("validate a.p21 -s plant.exp --format json");
    assert_eq!(outcome.codes(), ["schema-mismatch", "where"]);
    assert_eq!(outcome.column("diagnostics", "severity"), ["warning", "error"]);
    assert_eq!(scratch.run("validate a.p21 -s plant.exp -s b.exp").status, 2, "neither is the one");
}

#[test]
fn a_missing_schema_is_named_with_where_to_get_it_and_how_to_point_to_it() {
    let outcome = Scratch::new()
        .with("a.p21", DATA.replace("PLANT", "PLANT_ADD1"))
        .run("validate a.p21 -I .");
    assert_eq!((outcome.status, outcome.out.as_str()), (2, ""));
    for part in
        ["`PLANT_ADD1`", "-s FILE", "-I FOLDER", "EXPRESS_PATH", "`plant` has a similar name"]
    {
        assert_contains(&outcome.err, part);
    }
    for publisher in
        ["standards.buildingsmart.org", "standards.iso.org/iso/10303/smrl", "mbx-if.org"]
    {
        assert_contains(&outcome.err, publisher);
        assert_contains(include_str!("../../docs/schemas.md"), publisher);
    }
}

#[test]
fn another_release_of_a_missing_schema_is_offered() {
    for (name, is_offered) in [("PLANT4X1", true), ("PLANTED", true), ("PLOUGH", false)] {
        let outcome =
            Scratch::new().with("a.p21", DATA.replace("PLANT", name)).run("validate a.p21 -I .");
        assert_eq!(outcome.err.contains("`plant` has a similar name"), is_offered, "{name}");
    }
}

#[test]
fn an_error_in_one_expression_does_not_stop_the_other_rules() {
    let scratch = Scratch::new()
        .with("plant.exp", SCHEMA.replace("END_ENTITY", "  odd : lost(flow);\nEND_ENTITY"));
    assert!(scratch.run("validate bad.p21 -I . --format json").codes().contains(&"where".into()));
    assert_eq!(scratch.run("eval plant.exp bad.p21 -e #1.flow").out, "2.5\n");
}
