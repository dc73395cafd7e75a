//! Symbols, folding, semantic tokens and formatting.

use serde_json::{Value, json};

use crate::client::{BASE, Editor, PLANT, plant};
use crate::outcome::{Outcome, assert_contains};
use crate::program::expressc;
use crate::text::{each, list, slice, with_edits};

#[test]
fn document_symbols_nest_and_survive_a_syntax_error() {
    let mut editor = Editor::of_schema(&BASE.replace("flow > 0", "flow >"));
    let schema = editor.request("textDocument/documentSymbol", editor.document("a.exp"))[0].take();
    assert_eq!(each(&schema["children"], "name"), ["colour", "machine", "pump", "pipe", "scaled"]);
    assert_eq!(each(&schema["children"][0]["children"], "name"), ["red", "green"]);
    let pump = &schema["children"][2];
    assert_eq!(each(&pump["children"], "name"), ["flow", "runs"]);
    assert_eq!([&pump["detail"], &pump["children"][0]["detail"]], ["SUBTYPE OF (machine)", "REAL"]);
    assert_eq!(slice(BASE, &pump["selectionRange"]), "pump");
}

#[test]
fn workspace_symbols_come_from_files_and_buffers_the_closest_first() {
    let mut editor = plant();
    editor.replace("plant.exp", "ENTITY booster", "ENTITY main_pump");
    let found = editor.request("workspace/symbol", json!({ "query": "PUMP" }));
    let locations = list(&found).iter().map(|it| it["location"].clone()).collect();
    assert_eq!(editor.places(&locations), ["base.exp:7 pump", "plant.exp:4 main_pump"]);
    assert_eq!(each(&found, "containerName"), ["base", "plant"]);
}

#[test]
fn blocks_interfaces_and_remarks_fold() {
    let text = "(* one\ntwo *)\nSCHEMA a;\nUSE FROM b\n(c,\nd);\nFUNCTION f : REAL;\nIF TRUE THEN\nRETURN (1);\nELSE\n\
        -- x\n-- y\nRETURN (2);\nEND_IF;\nEND_FUNCTION;\nEND_SCHEMA;";
    let mut editor = Editor::of_schema(text);
    let found = editor.request("textDocument/foldingRange", editor.document("a.exp"));
    let in_words = |it: &Value| {
        format!("{}-{} {}", it["startLine"], it["endLine"], it["kind"].as_str().unwrap_or(""))
    };
    let expected =
        ["0-1 comment", "2-14 ", "3-5 imports", "6-13 ", "7-8 ", "9-12 ", "10-11 comment"];
    assert_eq!(list(&found).iter().map(in_words).collect::<Vec<_>>(), expected);
}

/// Each token as `text:type`, with a `+` for each modifier's name.
fn tokens(text: &str, options: Value) -> String {
    let mut editor = Editor::start(&[]);
    let params = json!({ "capabilities": {}, "initializationOptions": options });
    let legend =
        editor.request("initialize", params)["capabilities"]["semanticTokensProvider"]["legend"]
            .take();
    editor.open_with("a.exp", text);
    let found = editor.request("textDocument/semanticTokens/full", editor.document("a.exp"));
    let numbers: Vec<usize> = serde_json::from_value(found["data"].clone()).unwrap();
    let (mut line, mut column) = (0, 0);
    let token = |it: &[usize]| {
        (line, column) = (line + it[0], if it[0] == 0 { column + it[1] } else { it[1] });
        let at = |character| json!({ "line": line, "character": character });
        let modifiers = list(&legend["tokenModifiers"])
            .iter()
            .enumerate()
            .filter(|bit| it[4] >> bit.0 & 1 == 1);
        let modifiers: String =
            modifiers.map(|it| format!("+{}", it.1.as_str().unwrap())).collect();
        let written = slice(text, &json!({ "start": at(column), "end": at(column + it[2]) }));
        format!("{written}:{}{modifiers}", legend["tokenTypes"][it[3]].as_str().unwrap())
    };
    numbers.chunks(5).map(token).collect::<Vec<_>>().join(" ")
}

#[test]
fn semantic_tokens_cover_everything_or_just_names() {
    let text = "SCHEMA s; (* 🚰\r\nb *) ENTITY e ABSTRACT; WHERE 'S.E' IN TYPEOF(SELF); END_ENTITY; END_SCHEMA;";
    assert_eq!(
        tokens(text, json!({ "hasGrammar": true })),
        "s:namespace+declaration e:class+declaration+abstract S:namespace E:class+abstract TYPEOF:function+defaultLibrary"
    );
    let all = tokens(text, json!(null));
    assert_contains(
        &all,
        "SCHEMA:keyword s:namespace+declaration (* 🚰:comment b *):comment ENTITY:keyword",
    );
    assert_contains(&all, "':string S:namespace .:string E:class+abstract ':string IN:keyword");
}

#[test]
fn formatting_is_that_of_fmt_with_the_projects_width() {
    let untidy = PLANT.replace("WHERE", "where (* 🚰 *)").replace('\n', "\r\n");
    let mut editor = Editor::with(&[("plant.exp", &untidy), ("expressc.toml", "width = 40")]);
    editor.open("plant.exp");
    let edits = editor.request("textDocument/formatting", editor.document("plant.exp"));
    assert_eq!(
        Outcome::of(expressc().args(["fmt", "plant.exp"]).current_dir(editor.path(""))).status,
        0
    );
    let formatted = std::fs::read_to_string(editor.path("plant.exp")).unwrap();
    assert!(formatted != untidy && with_edits(&untidy, &edits) == formatted);
    editor.set_text("plant.exp", &formatted);
    assert_eq!(editor.request("textDocument/formatting", editor.document("plant.exp")), json!([]));
    editor.replace("plant.exp", "END_ENTITY", "END_");
    let refusal =
        editor.try_request("textDocument/formatting", editor.document("plant.exp")).unwrap_err();
    assert_contains(refusal["message"].as_str().unwrap(), "error[syntax]");
}
