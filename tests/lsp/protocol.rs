//! The start and the end, cancellation, and messages and text that make no sense.

use serde_json::{Value, json};

use crate::client::{BASE, Editor, PLANT, plant};
use crate::data;
use crate::text::position;

const METHODS: [&str; 16] = [
    "hover",
    "definition",
    "completion",
    "signatureHelp",
    "codeAction",
    "documentHighlight",
    "documentSymbol",
    "inlayHint",
    "semanticTokens/full",
    "semanticTokens/range",
    "prepareRename",
    "prepareTypeHierarchy",
    "references",
    "rename",
    "foldingRange",
    "formatting",
];

fn status_after_exit(editor: &mut Editor) -> Option<i32> {
    editor.notify("exit", json!(null));
    editor.server.wait().unwrap().code()
}

#[test]
fn requests_come_between_initialize_and_shutdown() {
    let mut editor = Editor::start(&[]);
    assert_eq!(editor.try_request("shutdown", json!(null)).unwrap_err()["code"], -32002);
    let mut editor = editor.initialized(&[("a.exp", BASE)], json!(null));
    editor.open("a.exp");
    let hover = editor.send_request("textDocument/hover", editor.at("a.exp", "@pump"));
    assert_eq!(editor.request("shutdown", json!(null)), json!(null));
    assert!(editor.unread.iter().any(|it| it["id"] == hover && it["result"].is_object()));
    assert_eq!(editor.try_request("workspace/symbol", json!({})).unwrap_err()["code"], -32600);
    assert_eq!(status_after_exit(&mut editor), Some(0));
    assert_eq!(status_after_exit(&mut plant()), Some(1));
}

#[test]
fn no_message_ends_it() {
    let mut editor = plant();
    let deep = "[".repeat(100_000);
    for (body, code) in
        [("{", -32700), ("", -32700), (&deep, -32700), ("[]", -32600), (r#"{"method":1}"#, -32600)]
    {
        editor.send(body);
        assert_eq!(editor.receive(|it| it["error"].is_object())["error"]["code"], code);
    }
    editor.send_bytes(b"garbage\xFF\r\n\r\nContent-Length: x\r\n\r\n");
    assert_eq!(editor.try_request("no/such", json!(1)).unwrap_err()["code"], -32601);
    for method in ["didOpen", "didChange", "didSave", "didClose", "other"] {
        editor.notify(&format!("textDocument/{method}"), json!({ "textDocument": 1 }));
    }
    let far = json!({ "line": u32::MAX, "character": u32::MAX });
    for method in METHODS.map(|it| format!("textDocument/{it}")) {
        assert_eq!(editor.try_request(&method, json!([])).unwrap_err()["code"], -32602);
        let mut params = editor.at("plant.exp", "@SCHEMA");
        (params["position"], params["range"]["start"]) = (far.clone(), far.clone());
        let _ = editor.try_request(&method, params.clone());
        params["textDocument"]["uri"] = "file:///not/open".into();
        assert_eq!(editor.request(&method, params), json!(null));
    }
    editor.send(json!({ "id": "unasked", "result": null }));
    assert_eq!(editor.find("definition", "plant.exp", "@pipe"), ["base.exp:12 pipe"]);
}

#[test]
fn half_a_surrogate_pair_keeps_the_columns() {
    let mut editor = Editor::with(&[]);
    let item = json!({ "uri": editor.uri("a.exp"), "languageId": "express", "version": 1,
        "text": "SCHEMA a; (* \\ud83d HALF 🚰 *) TYPE t = x; END_TYPE; END_SCHEMA;" });
    let message = json!({ "method": "textDocument/didOpen", "params": { "textDocument": item } });
    editor.send(message.to_string().replace("HALF", "\\ud83d").replace('🚰', "\\ud83d\\udeb0"));
    let published = editor.receive(|it| it["params"]["diagnostics"].is_array());
    let column = "SCHEMA a; (* \\ud83d . .. *) TYPE t = ".len();
    assert_eq!(published["params"]["diagnostics"][0]["range"]["start"]["character"], column);
}

#[test]
fn a_waiting_request_ends_when_it_is_cancelled_or_its_text_changes() {
    let mut editor = Editor::start(&[]).initialized(&[("a.exp", BASE)], json!({ "pause": 60_000 }));
    editor.open("a.exp");
    editor.replace("a.exp", "red", "blue");
    let [first, second] = [(); 2]
        .map(|()| editor.send_request("textDocument/references", editor.at("a.exp", "@blue")));
    editor.notify("$/cancelRequest", json!({ "id": first }));
    assert_eq!(editor.response(first)["error"]["code"], -32800);
    editor.replace("a.exp", "blue", "red");
    assert_eq!(editor.response(second)["error"]["code"], -32801);
}

#[test]
fn an_edit_cancels_a_validation_that_would_take_hours() {
    let slow = BASE.replace("flow > 0", "spin(flow)").replace(
        "END_SCHEMA",
        "FUNCTION spin(x : REAL) : LOGICAL; LOCAL y : REAL := x; END_LOCAL;
         REPEAT i := 1 TO 5000000; y := y + i; END_REPEAT; RETURN (y > 0); END_FUNCTION; END_SCHEMA",
    );
    let pumps: String = (1..20_000).map(|it| format!("#{it}=PUMP('P',$,{it}.);\n")).collect();
    let mut editor = Editor::with(&[("base.exp", &slow)]);
    editor.open_with("a.p21", &data::file("BASE", &pumps));
    editor.request("workspace/symbol", json!({ "query": "" }));
    editor.set_text("a.p21", &data::file("BASE", "#1=PIPE($);"));
    assert_eq!(editor.faults("a.p21"), ["missing-value at $"]);
}

/// Types `text` a few characters at a time, and sends every request at each step.
fn type_and_ask(name: &str, text: &str) {
    let mut editor = Editor::with(&[("base.exp", BASE)]);
    editor.open_with(name, "");
    for end in (0..text.len()).step_by(3) {
        editor.set_text(name, &text[..end]);
        let at = position(text, end);
        let mut params = editor.at(name, "@");
        (params["position"], params["range"]["end"], params["newName"]) =
            (at.clone(), at, "z".into());
        let ids =
            METHODS.map(|it| editor.send_request(&format!("textDocument/{it}"), params.clone()));
        for response in ids.map(|it| editor.response(it)) {
            let is_refusal = |error: &Value| error["code"] == -32803;
            assert!(response.get("error").is_none_or(is_refusal), "{response}");
        }
        editor.unread.clear();
    }
}

#[test]
fn no_half_typed_text_ends_it() {
    type_and_ask("a.exp", PLANT);
    type_and_ask(
        "a.p21",
        &data::file("BASE", "#1=PUMP('P',.RED.,2.5);\n#2=(MACHINE('Q',$)PUMP(1.));\n#3=PIPE(#2);"),
    );
}
