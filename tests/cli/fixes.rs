//! A tool that knows only lines and columns can apply the fixes of a JSON or SARIF report.

use serde_json::{Value, json};

use crate::scratch::{Scratch, data};

/// It has four mistakes, each after a character that is not ASCII.
const WRONG: &str = "SCHEMA plant;
TYPE state = (* é *) ENUMERATION OF ('idle', 'busy'); END_TYPE;
ENTITY pump;
  (* ü *) head : REEL;
  (* ß *) flow : REAL
END_ENTITY;
ENTITY fan;
  blades : INTEGER; -- ö
  wr1 : blades > 0;
END_ENTITY;
END_SCHEMA;
";

const RIGHT: &str = "SCHEMA plant;
TYPE state = (* é *) ENUMERATION OF (idle, busy); END_TYPE;
ENTITY pump;
  (* ü *) head : REAL;
  (* ß *) flow : REAL;
END_ENTITY;
ENTITY fan;
  blades : INTEGER; -- ö
  WHERE
  wr1 : blades > 0;
END_ENTITY;
END_SCHEMA;
";

/// Start line, start column, end line, end column and the new text.
type Edit<'a> = [&'a Value; 5];

fn items(list: &Value) -> &[Value] {
    list.as_array().map_or(&[], Vec::as_slice)
}

fn json_edits(report: &Value) -> Vec<Edit<'_>> {
    let edits = items(&report["diagnostics"]).iter().flat_map(|it| items(&it["fixes"][0]["edits"]));
    edits
        .map(|it| {
            ["line", "column", "end_line", "end_column", "replacement"].map(|field| &it[field])
        })
        .collect()
}

fn sarif_edits(log: &Value) -> Vec<Edit<'_>> {
    let changes =
        items(&log["runs"][0]["results"]).iter().map(|it| &it["fixes"][0]["artifactChanges"][0]);
    let edits = changes.flat_map(|change| items(&change["replacements"])).map(|replacement| {
        let [a, b, c, d] = ["startLine", "startColumn", "endLine", "endColumn"]
            .map(|field| &replacement["deletedRegion"][field]);
        [a, b, c, d, &replacement["insertedContent"]["text"]]
    });
    edits.collect()
}

fn apply(edits: &[Edit], text: &str, line_break: &str) -> String {
    let mut lines: Vec<Vec<char>> = text.split(line_break).map(|it| it.chars().collect()).collect();
    for [position @ .., new] in edits.iter().rev() {
        let [line, column, end_line, end_column] =
            position.map(|it| it.as_u64().unwrap() as usize - 1);
        assert_eq!(line, end_line);
        lines[line].splice(column..end_column, new.as_str().unwrap().chars());
    }
    lines.into_iter().map(String::from_iter).collect::<Vec<_>>().join(line_break)
}

#[test]
fn fixes_apply_however_the_file_was_saved() {
    type Encode = fn(&str) -> Vec<u8>;
    let utf8: Encode = |text| text.into();
    let marked: Encode = |text| format!("\u{FEFF}{text}").into();
    let utf16: Encode =
        |text| format!("\u{FEFF}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let latin1: Encode = |text| text.chars().map(|it| u8::try_from(it).unwrap()).collect();
    let page = "The schema, from a page of the standard: 𝄞\n*)\n";
    let first_line = "SCHEMA first; TYPE t = (* 𝄞 *) REEL; END_TYPE; END_SCHEMA;\n";
    for (before, line_break, encode) in [
        ("", "\n", utf8),
        ("", "\r", utf8),
        ("", "\r\n", latin1),
        (first_line, "\r\n", marked),
        (first_line, "\n", utf16),
        (page, "\r\n", utf8),
    ] {
        let wrong = format!("{before}{WRONG}").replace('\n', line_break);
        let right = format!("{before}{RIGHT}").replace('\n', line_break).replace("REEL", "REAL");
        let scratch = Scratch::new().with("wrong.exp", encode(&wrong));
        let [report, log] = ["json", "sarif"]
            .map(|it| scratch.run(&format!("check wrong.exp --format {it}")).json());
        assert_eq!(apply(&json_edits(&report), &wrong, line_break), right);
        assert_eq!(sarif_edits(&log), json_edits(&report));
        assert_eq!(scratch.with("right.exp", encode(&right)).run("check right.exp").status, 0);
    }
}

#[test]
fn a_fix_has_the_documented_fields() {
    let scratch = Scratch::new().with("a.p21", data("#1=PUPM('P',2.5);"));
    let run = |format| scratch.run(&format!("validate a.p21 -I . --format {format}")).json();
    let (_, manual) = include_str!("../../docs/reports.md").split_once("### Fixes").unwrap();
    let shown = manual.split("```").nth(1).unwrap().strip_prefix("json").unwrap();
    assert_eq!(
        run("json")["diagnostics"][0]["fixes"],
        serde_json::from_str::<Value>(shown).unwrap()
    );
    assert_eq!(
        run("sarif")["runs"][0]["results"][0]["fixes"],
        json!([{"description": {"text": "replace with `PUMP`"}, "artifactChanges": [{
            "artifactLocation": {"uri": "a.p21"},
            "replacements": [{"insertedContent": {"text": "PUMP"},
                "deletedRegion": {"startLine": 8, "startColumn": 4, "endLine": 8, "endColumn": 8}}]}]}])
    );
}
