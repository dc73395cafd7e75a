//! Part 21 files.

use serde_json::{Value, json};

use crate::client::{BASE, Editor};
use crate::outcome::{Outcome, assert_contains};
use crate::program::expressc;
use crate::server::{Server, send};
use crate::text::{each, list, offset};

/// The records start on line 6.
pub fn file(schema: &str, records: &str) -> String {
    format!(
        "ISO-10303-21;\nHEADER;FILE_DESCRIPTION((''),'2;1');FILE_NAME('','',(''),(''),'','','');\n\
         FILE_SCHEMA(('{schema}'));\nENDSEC;\nDATA;\n{records}\nENDSEC;\nEND-ISO-10303-21;\n"
    )
}

const RECORDS: &str = "#1=PUMP('#1',.RED.,2.5);\n#12=(MACHINE('Q',$)PUMP(-1.));\n#3=PIPE(#12);\n#4=PIPE(/* #12 */ #12);";

fn opened(records: &str) -> Editor {
    let mut editor = Editor::with(&[("base.exp", BASE), ("a.p21", &file("BASE", records))]);
    editor.open("a.p21");
    editor
}

#[test]
fn a_finding_is_on_its_record_with_its_reason() {
    let mut editor = opened("#1=PUMP('P',$,2.5);\n#2=PUMP('Q',$,-1.);");
    let found = editor.diagnostics("a.p21");
    assert_eq!(each(&found, "code"), ["where"]);
    assert_eq!(found[0]["range"]["start"]["line"], 6);
    assert_contains(each(&found, "message")[0], "why: `flow` is -1.0");
    let rule = json!([found[0]["relatedInformation"][0]["location"]]);
    assert_eq!(editor.places(&rule), ["base.exp:10 runs : flow > 0"]);
    editor.replace("a.p21", "-1.", "'1'");
    assert_eq!(editor.faults("a.p21"), ["attribute-type at '1'"]);
}

#[test]
fn findings_follow_the_unsaved_schema_and_the_settings() {
    let mut editor = opened("#2=PUMP('Q',$,-1.);");
    assert_eq!(editor.faults("a.p21").len(), 1);
    editor.open_with("base.exp", &BASE.replace("flow > 0", "flow > -5"));
    assert_eq!(editor.faults("a.p21").len(), 0);
    editor.close("base.exp");
    assert_eq!(editor.faults("a.p21").len(), 1);
    let arguments = ["validate", "a.p21", "-s", "base.exp", "--write-baseline", "known.json"];
    assert_eq!(Outcome::of(expressc().args(arguments).current_dir(editor.path(""))).status, 0);
    for (settings, count) in
        [("allow = ['pump.runs']", 0), ("allow = []", 1), ("baseline = 'known.json'", 0)]
    {
        editor.write("new.toml", settings);
        std::fs::rename(editor.path("new.toml"), editor.path("expressc.toml")).unwrap();
        editor.notify("workspace/didChangeWatchedFiles", json!({ "changes": [] }));
        assert_eq!(editor.faults("a.p21").len(), count, "{settings}");
    }
}

#[test]
fn a_frequent_finding_hides_no_rare_one_and_the_rest_are_counted() {
    let stopped: String = (1..=1200).map(|it| format!("#{it}=PUMP('P',$,0.);\n")).collect();
    let found = opened(&format!("{stopped}#2000=PIPE($);")).diagnostics("a.p21");
    assert_eq!(list(&found).len(), 1000);
    assert!(each(&found, "code").contains(&"missing-value"));
    assert_contains(each(&found, "message")[0], "202 more findings than the 999 that are shown");
}

#[test]
fn references_and_keywords_lead_somewhere() {
    let mut editor = opened(RECORDS);
    assert_eq!(editor.find("definition", "a.p21", "PIPE(#1@2)"), ["a.p21:7 #12"]);
    assert_eq!(
        editor.find("references", "a.p21", "@#12="),
        ["a.p21:7 #12", "a.p21:8 #12", "a.p21:9 #12"]
    );
    assert_eq!(editor.find("references", "a.p21", "@#1="), ["a.p21:6 #1"]);
    assert_eq!(list(&editor.ask("documentHighlight", "a.p21", "PIPE(#1@2)")).len(), 3);
    assert_eq!(editor.find("definition", "a.p21", "(MA@CHINE"), ["base.exp:3 machine"]);
    assert_eq!(editor.find("definition", "a.p21", ".R@ED."), ["base.exp:2 red"]);
    assert_eq!(editor.find("definition", "a.p21", "2.@5"), ["base.exp:8 flow"]);
}

#[test]
fn hover_names_the_parameter_and_shows_the_record() {
    let mut editor = opened(RECORDS);
    assert_contains(
        &editor.hover("a.p21", "-@1."),
        "flow : REAL\n```\n\nAttribute of `pump`\n\nLitres a second.",
    );
    assert_contains(&editor.hover("a.p21", "@$"), "paint : OPTIONAL colour");
    let reference = editor.hover("a.p21", "PIPE(@#12)");
    assert!(reference.starts_with("```part21\n#12=(MACHINE('Q',$)PUMP(-1.));\n```"), "{reference}");
    assert_contains(&reference, "feeds : pump");
    assert_contains(&editor.hover("a.p21", "=@PUMP"), "ENTITY pump SUBTYPE OF (machine);");
    assert_contains(&editor.hover("a.p21", "@#12="), "with 2 references to it");
}

/// The records, with the hints of `lines` written in.
fn with_hints(editor: &mut Editor, lines: [u32; 2]) -> String {
    let mut params = editor.document("a.p21");
    let [start, end] = lines.map(|line| json!({ "line": line, "character": 0 }));
    params["range"] = json!({ "start": start, "end": end });
    let (hints, mut text) =
        (editor.request("textDocument/inlayHint", params), editor.text("a.p21"));
    for hint in list(&hints).iter().rev() {
        text.insert_str(offset(&text, &hint["position"]), hint["label"].as_str().unwrap());
    }
    text.lines().skip(5).take(3).collect::<Vec<_>>().join(" ")
}

#[test]
fn inlay_hints_name_each_parameter_in_the_range() {
    let mut editor = opened(RECORDS);
    assert_eq!(
        with_hints(&mut editor, [0, 7]),
        "#1=PUMP(tag:'#1',paint:.RED.,flow:2.5); #12=(MACHINE(tag:'Q',paint:$)PUMP(flow:-1.)); #3=PIPE(#12);"
    );
    assert_eq!(editor.hover("a.p21", "FILE_NAME('',@''"), "`time_stamp`");
    editor.replace("a.p21", "'#1',.RED.,2.5", "'🚰',.RED.");
    assert!(
        with_hints(&mut editor, [5, 6])
            .starts_with("#1=PUMP(tag:'🚰',paint:.RED.); #12=(MACHINE('Q'")
    );
}

#[test]
fn a_large_file_is_validated_on_save_only() {
    let padding = format!("/* {} */\n", "x".repeat(1000)).repeat(21_000);
    let mut editor = opened(&format!("{RECORDS}\n{padding}"));
    assert_eq!(editor.faults("a.p21").len(), 1);
    editor.replace("a.p21", "#1=PUMP", "#5=PIPE($);\n#1=PUMP");
    let notice = editor.receive(|it| it["method"] == "window/showMessage");
    assert_contains(notice["params"]["message"].as_str().unwrap(), "larger than 20 MiB");
    assert_eq!(
        editor.find("references", "a.p21", "PIPE(#1@2)"),
        ["a.p21:8 #12", "a.p21:9 #12", "a.p21:10 #12"]
    );
    assert_eq!(editor.unread.len(), 0, "{:?}", editor.unread);
    editor.notify("textDocument/didSave", editor.document("a.p21"));
    assert_eq!(editor.faults("a.p21").len(), 2);
}

/// Opens an IFC4 file, and gives the question that the server asks.
pub fn offer_of_ifc4(mirror: &Server) -> (Editor, Value) {
    let mut editor =
        Editor::start(&[("EXPRESSC_MIRROR", &mirror.url)]).initialized(&[], json!({ "pause": 0 }));
    editor.open_with("a.ifc", &file("IFC4", "#1=IFCDIRECTION((0.,0.));\n#2=IFCVECTOR(#1,1.);"));
    assert_eq!(editor.faults("a.ifc"), ["unknown-schema at 'IFC4'"]);
    let question = editor.receive(|it| it["method"] == "window/showMessageRequest");
    (editor, question)
}

pub fn answer(editor: &mut Editor, question: &Value, result: &Value) {
    editor.send(json!({ "jsonrpc": "2.0", "id": question["id"], "result": result }));
}

#[test]
fn a_missing_schema_is_fetched_only_with_consent() {
    let mirror = Server::start(|_, stream| send(stream, b"SCHEMA IFC4; END_SCHEMA;"));
    let (mut editor, question) = offer_of_ifc4(&mirror);
    assert_contains(
        question["params"]["message"].as_str().unwrap(),
        &format!("{}/ifc4.exp", mirror.url),
    );
    answer(&mut editor, &question, &question["params"]["actions"][1]);
    editor.replace("a.ifc", "1.);", "2.);");
    assert_eq!(editor.find("references", "a.ifc", "@#1=").len(), 2, "references need no schema");
    assert!(editor.unread.iter().all(|it| it["method"] != question["method"]), "it asks only once");

    let command = editor.ask("codeAction", "a.ifc", "@'IFC4'")[0]["command"].take();
    editor.request("workspace/executeCommand", command);
    let question = editor.receive(|it| it["method"] == "window/showMessageRequest");
    assert_eq!(mirror.requests(), [""; 0]);
    answer(&mut editor, &question, &question["params"]["actions"][0]);
    let outcome = editor.receive(|it| it["method"] == "window/showMessage");
    assert_contains(outcome["params"]["message"].as_str().unwrap(), "its SHA-256 is wrong");
    assert_eq!(mirror.requests(), ["/ifc4.exp"]);
    assert!(!editor.path(".store/ifc4.exp").exists());
}

#[test]
fn advice_names_no_option_of_the_command_line() {
    let similar = [("plant.exp", "SCHEMA plants; END_SCHEMA;")];
    let texts = [
        (file("IFC4", ""), "or take the quick fix"),
        (file("PLANT", ""), "its folder under `include` in `expressc.toml`"),
        (file("PLANT'", ""), "mend the header"),
        (file("MEASURE_SCHEMA", "#1=CURRENCY();"), "give the full one under `include`"),
    ];
    for (text, advice) in texts {
        let mut editor = Editor::with(&similar);
        editor.open_with("a.p21", &text);
        let messages = editor.diagnostics("a.p21").to_string();
        assert_contains(&messages, advice);
        assert!(!messages.contains("`-"), "{messages}");
    }
}
