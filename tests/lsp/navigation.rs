//! Definitions, references, highlights and the type hierarchy.

use serde_json::json;

use crate::client::{BASE, Editor, PLANT, plant};
use crate::text::{each, list, slice};

#[test]
fn definitions_are_found_across_files_through_as_and_in_strings() {
    let mut editor = plant();
    for (place, expected) in [
        ("FROM @base", "base.exp:1 base"),
        ("OF (@mover)", "base.exp:7 pump"),
        ("s.flow@", "base.exp:8 flow"),
        ("| @s.flow", "plant.exp:7 s"),
        ("@scaled(flow", "base.exp:15 scaled"),
        ("'B@ASE.PUMP'", "base.exp:1 base"),
        ("'BASE.P@UMP'", "base.exp:7 pump"),
        ("'PIPE.FE@EDS'", "base.exp:13 feeds"),
        ("colour.@red", "base.exp:2 red"),
    ] {
        assert_eq!(editor.find("definition", "plant.exp", place), [expected], "{place}");
    }
    assert_eq!(editor.ask("definition", "plant.exp", "@SIZEOF"), json!(null));
}

#[test]
fn a_bundled_schema_opens_as_a_copy_that_ends_with_the_server() {
    let mut editor =
        Editor::of_schema("SCHEMA a; USE FROM date_time_schema (calendar_date); END_SCHEMA;");
    let found = editor.ask("definition", "a.exp", "@calendar_date");
    let path = editor.path(&editor.name(&found[0]["uri"]));
    assert!(
        path.ends_with("date_time_schema.exp") && path.metadata().unwrap().permissions().readonly()
    );
    assert_eq!(
        slice(&std::fs::read_to_string(&path).unwrap(), &found[0]["range"]),
        "calendar_date"
    );
    drop(editor);
    assert!(!path.exists());
}

#[test]
fn references_include_files_that_are_neither_open_nor_imported() {
    let mut editor = Editor::with(&[("base.exp", BASE), ("plant.exp", PLANT)]);
    editor.open("base.exp");
    let expected = [
        "base.exp:7 pump",
        "base.exp:13 pump",
        "base.exp:19 pump",
        "base.exp:20 pump",
        "base.exp:21 pump",
        "plant.exp:2 pump",
        "plant.exp:2 mover",
        "plant.exp:4 mover",
        "plant.exp:5 mover",
        "plant.exp:8 PUMP",
    ];
    assert_eq!(editor.find("references", "base.exp", "ENTITY @pump"), expected);
    let mut params = editor.at("base.exp", "ENTITY @pump");
    params["context"]["includeDeclaration"] = false.into();
    let uses = editor.request("textDocument/references", params);
    assert_eq!(editor.places(&uses), expected[1..]);
}

#[test]
fn highlights_stay_in_the_file() {
    let mut editor = plant();
    let found = editor.ask("documentHighlight", "plant.exp", "@spares");
    let each: Vec<_> = list(&found)
        .iter()
        .map(|it| (slice(PLANT, &it["range"]), it["kind"].as_u64().unwrap()))
        .collect();
    assert_eq!(each, [("spares", 3), ("spares", 2), ("spares", 2)]);
    assert_eq!(list(&editor.ask("documentHighlight", "plant.exp", "s.@flow")).len(), 2);
}

#[test]
fn the_type_hierarchy_goes_up_and_down_across_files() {
    let mut editor = plant();
    let pump = json!({ "item": editor.ask("prepareTypeHierarchy", "plant.exp", "OF (@mover)")[0] });
    assert_eq!([&pump["item"]["name"], &pump["item"]["detail"]], ["pump", "base"]);
    editor.write(
        "more.exp",
        "SCHEMA more; USE FROM base; ENTITY ram SUBTYPE OF (pump); END_ENTITY; END_SCHEMA;",
    );
    assert_eq!(
        each(&editor.request("typeHierarchy/subtypes", pump.clone()), "name"),
        ["booster", "ram"]
    );
    let machine = editor.request("typeHierarchy/supertypes", pump)[0].take();
    assert_eq!(machine["name"], "machine");
    assert_eq!(editor.request("typeHierarchy/supertypes", json!({ "item": machine })), json!([]));
}

/// The pause is longer than the test, so every answer comes from the first check.
#[test]
fn quick_answers_need_no_new_check_and_follow_the_edits() {
    let files = [("base.exp", BASE), ("plant.exp", PLANT)];
    let mut editor = Editor::start(&[]).initialized(&files, json!({ "pause": 60_000 }));
    editor.open("base.exp");
    editor.open("plant.exp");
    editor.ask("documentHighlight", "base.exp", "@pump");
    editor.ask("documentHighlight", "plant.exp", "@pump");
    editor.unread.clear();
    editor.replace("base.exp", "SCHEMA base;", "-- 🚰\n\nSCHEMA base;");
    editor.replace("plant.exp", "SCHEMA plant;", "\nSCHEMA plant;");
    editor.replace("plant.exp", "colour.red;", "colour.red;\n  typed : spares[1].f");
    assert_eq!(editor.find("definition", "plant.exp", "s.@flow"), ["base.exp:10 flow"]);
    assert_eq!(editor.find("definition", "plant.exp", "<* @spares"), ["plant.exp:6 spares"]);
    assert!(editor.hover("plant.exp", "s.@flow").contains("flow : REAL"));
    assert_eq!(editor.ask("completion", "plant.exp", "[1].f@")["items"][0]["label"], "flow");
    assert_eq!(editor.unread.len(), 0, "{:?}", editor.unread);
}
