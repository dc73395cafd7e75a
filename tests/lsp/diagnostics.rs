//! Diagnostics of schemas, their fixes, and where schemas are found.

use serde_json::json;

use crate::client::{BASE, Editor, PLANT, plant};
use crate::outcome::{Outcome, assert_contains};
use crate::program::expressc;
use crate::text::{each, list};

const NONE: [&str; 0] = [];

#[test]
fn they_follow_the_typing_and_go_when_the_file_is_closed() {
    let mut editor = plant();
    editor.replace("plant.exp", "s.flow", "s.flaw");
    assert_eq!(editor.faults("plant.exp"), ["unknown-attribute at flaw"]);
    editor.replace("plant.exp", "s.flaw", "s.tag");
    let diagnostics = editor.diagnostics("plant.exp");
    assert_eq!(each(&diagnostics, "code"), ["type-mismatch"]);
    assert_eq!(diagnostics[0]["severity"], 1);
    editor.close("plant.exp");
    assert_eq!(editor.faults("plant.exp"), NONE);
}

#[test]
fn they_are_those_of_check() {
    for entry in std::fs::read_dir("tests/check/cases").unwrap() {
        let path = entry.unwrap().path();
        let report = Outcome::of(expressc().arg("check").arg(&path).args(["--format", "json"])).out;
        let report: serde_json::Value = serde_json::from_str(&report).unwrap();
        let found =
            Editor::of_schema(&std::fs::read_to_string(&path).unwrap()).diagnostics("a.exp");
        assert_eq!(each(&found, "code"), each(&report["diagnostics"], "code"), "{path:?}");
        for (ours, theirs) in list(&found).iter().zip(list(&report["diagnostics"])) {
            assert!(
                ours["message"].as_str().unwrap().starts_with(theirs["message"].as_str().unwrap())
            );
            assert_eq!(ours["range"]["start"]["line"].as_u64().unwrap() + 1, theirs["line"]);
        }
    }
}

#[test]
fn columns_count_utf16_units_after_any_line_end() {
    for ending in ["\n", "\r\n", "\r"] {
        let text = "SCHEMA a;\nENTITY e; (* 🚰 é \u{2028} *) x : REEL; END_ENTITY;\nEND_SCHEMA;";
        let mut editor = Editor::of_schema(&text.replace('\n', ending));
        assert_eq!(editor.faults("a.exp"), ["unknown-name at REEL"]);
        editor.replace("a.exp", "REEL", "(* 🚰 *) f");
        assert_eq!(editor.faults("a.exp"), ["unknown-name at f"]);
        editor.replace("a.exp", "*) f;", "*) e;");
        assert_eq!(editor.find("definition", "a.exp", "*) @e;"), ["a.exp:2 e"]);
    }
}

#[test]
fn each_quick_fix_mends_its_fault() {
    let cases = [
        ("s.flow", "s.flaw", "@flaw", "Replace with `flow`"),
        ("OF (mover)", "OF (mover, machine)", "@machine", "Add `USE FROM base (machine);`"),
        ("(scaled)", "(scaled, machine)", "@machine", "Remove"),
    ];
    for (old, new, place, title) in cases {
        let mut editor = plant();
        editor.replace("plant.exp", old, new);
        assert_eq!(editor.faults("plant.exp").len(), 1, "{new}");
        let action = editor.ask("codeAction", "plant.exp", place)[0].take();
        assert_contains(action["title"].as_str().unwrap(), title);
        editor.apply(&action["edit"]);
        assert_eq!(editor.faults("plant.exp"), NONE, "{}", editor.text("plant.exp"));
    }
}

#[test]
fn an_import_is_offered_from_a_file_that_is_not_yet_imported() {
    let user = "SCHEMA a;\nENTITY e; p : pump; END_ENTITY;\nEND_SCHEMA;";
    let mut editor = Editor::with(&[("lib/base.exp", BASE), ("a.exp", user)]);
    editor.open("a.exp");
    let edit = editor.ask("codeAction", "a.exp", "@pump")[0]["edit"].take();
    editor.apply(&edit);
    assert_contains(&editor.text("a.exp"), "FROM base (pump);");
    assert_eq!(editor.faults("a.exp"), NONE);
}

#[test]
fn an_unsaved_buffer_hides_its_file_until_it_is_closed() {
    let mut editor = plant();
    editor.open_with("base.exp", &BASE.replace("ENTITY pipe", "ENTITY tube"));
    assert_eq!(editor.faults("plant.exp")[0], "unknown-name at pipe");
    editor.close("base.exp");
    assert_eq!(editor.faults("plant.exp"), NONE);
}

#[test]
fn changes_on_the_disk_are_seen_with_or_without_the_editor_telling() {
    let mut editor = plant();
    std::fs::remove_file(editor.path("base.exp")).unwrap();
    editor.notify("workspace/didChangeWatchedFiles", json!({ "changes": [] }));
    assert_eq!(editor.faults("plant.exp")[0], "unknown-schema at base");
    editor.write("moved/base.exp", BASE);
    assert_eq!(editor.faults("plant.exp"), NONE);
}

#[test]
fn an_error_in_an_imported_file_is_shown_on_the_schema_that_it_breaks() {
    let broken = BASE.replace("flow : REAL", "flow : REEL");
    let mut editor = Editor::with(&[("base.exp", &broken), ("plant.exp", PLANT)]);
    editor.open("plant.exp");
    let diagnostic = editor.diagnostics("plant.exp")[0].take();
    assert_contains(diagnostic["message"].as_str().unwrap(), "in base.exp:8: unknown type `REEL`");
    assert_eq!(crate::text::slice(PLANT, &diagnostic["range"]), "plant");
    let related = json!([diagnostic["relatedInformation"][0]["location"]]);
    assert_eq!(editor.places(&related), ["base.exp:8 REEL"]);
}

#[test]
fn the_settings_come_first_then_the_nearest_file_and_then_the_store() {
    let mut editor = Editor::with(&[(".store/base.exp", BASE), ("v2/plant.exp", PLANT)]);
    editor.open("v2/plant.exp");
    let settings = "include = ['.hidden']";
    let steps = [
        (".store/base.exp", BASE),
        ("v1/base.exp", BASE),
        ("v2/base.exp", BASE),
        ("expressc.toml", settings),
    ];
    editor.write(".hidden/base.txt", BASE);
    for (name, text) in steps {
        editor.write(name, text);
        editor.notify("workspace/didChangeWatchedFiles", json!({ "changes": [] }));
        assert_eq!(editor.faults("v2/plant.exp"), NONE);
        editor.ask("documentHighlight", "v2/plant.exp", "@pipe");
        let expected = name.replace("expressc.toml", ".hidden/base.txt");
        assert_eq!(
            editor.find("definition", "v2/plant.exp", "@pipe"),
            [format!("{expected}:12 pipe")]
        );
    }
}

#[test]
fn waivers_apply_and_an_error_in_the_settings_is_shown() {
    let text = PLANT.replace("(scaled)", "(scaled, machine)");
    let mut editor = Editor::with(&[
        ("base.exp", BASE),
        ("plant.exp", &text),
        ("expressc.toml", "allow = ['unused-import']"),
    ]);
    editor.open("plant.exp");
    assert_eq!(editor.faults("plant.exp"), NONE);
    editor.write("expressc.toml", "alow = []");
    let diagnostics = editor.diagnostics("plant.exp");
    assert_eq!(each(&diagnostics, "code"), ["unused-import", "unreadable"]);
    assert_contains(
        each(&diagnostics, "message")[1],
        "in expressc.toml:1: there is no setting `alow`",
    );
}

#[test]
fn an_erratum_is_checked_against_its_schema() {
    let erratum = "(* expressc erratum 1\nschema: base\nreason: Pumps may stand still.\n*)\n\
        ENTITY pump; WHERE runs : flow >= 0; END_ENTITY;";
    let mut editor = Editor::with(&[("base.exp", BASE), ("errata/still.exp", erratum)]);
    editor.open("errata/still.exp");
    assert_eq!(editor.faults("errata/still.exp"), NONE);
    editor.replace("errata/still.exp", "flow", "flaw");
    assert_eq!(editor.faults("errata/still.exp"), ["unknown-name at flaw"]);
}

#[test]
fn a_buffer_that_is_no_file_sees_the_workspace() {
    let mut editor = Editor::with(&[("base.exp", BASE)]);
    let item = json!({ "uri": "untitled:Untitled-1", "languageId": "express", "version": 1, "text": PLANT });
    editor.notify("textDocument/didOpen", json!({ "textDocument": item }));
    let published = editor.receive(|it| it["params"]["uri"] == "untitled:Untitled-1");
    assert_eq!(published["params"]["diagnostics"], json!([]));
}
