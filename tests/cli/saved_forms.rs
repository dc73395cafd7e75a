//! Files as people really save them give the clean file's result.

use serde_json::{Value, json};

use crate::scratch::{DATA, Outcome, SCHEMA, Scratch, assert_contains, data};

fn validate(schema: impl AsRef<[u8]>, data: impl AsRef<[u8]>, options: &str) -> Outcome {
    Scratch::new()
        .with("s", schema)
        .with("d", data)
        .run(&format!("validate d -s s --format json {options}"))
}

/// Each error with its lines in the data and in the schema, and the counts.
fn result(outcome: &Outcome) -> Value {
    let report = outcome.json();
    let errors =
        report["diagnostics"].as_array().unwrap().iter().filter(|it| it["severity"] == "error");
    let errors: Vec<_> = errors
        .map(|it| json!([it["rule"], it["instance"], it["line"], it["related"][0]["line"]]))
        .collect();
    json!([outcome.status, errors, report["files"]])
}

#[track_caller]
fn assert_clean_result(schema: impl AsRef<[u8]>, data: impl AsRef<[u8]>) {
    assert_eq!(result(&validate(&schema, data, "")), result(&validate(SCHEMA, DATA, "")));
    assert_eq!(Scratch::new().with("s", schema).run("check s").out, "no errors\n");
}

/// Saves both the schema and the data in one way.
#[track_caller]
fn assert_both<T: AsRef<[u8]>>(save: impl Fn(&str) -> T) {
    assert_clean_result(save(SCHEMA), save(DATA));
    let scratch = Scratch::new().with("saved/s", save(SCHEMA)).with("saved/d", save(DATA));
    assert_eq!(
        scratch.run("validate saved -I saved --format json").column("files", "instances"),
        [2],
        "in a folder"
    );
}

/// The value that is read for the first or second parameter of a pump.
fn value(parameters: &str, attribute: &str) -> String {
    let scratch = Scratch::new().with("d", data(&format!("#1=PUMP({parameters});")));
    assert_eq!(scratch.run("validate d -I .").status, 0, "{parameters}");
    scratch.run(&format!("eval plant.exp d -e #1.{attribute}")).out.trim_end().to_owned()
}

fn replace_with_bytes(text: &str, mark: &str, bytes: &[u8]) -> Vec<u8> {
    text.split(mark).map(str::as_bytes).collect::<Vec<_>>().join(bytes)
}

/// [`DATA`] with another name for the first pump, in edition 3, which lets it stand unescaped.
fn data_with_name(name: &str) -> String {
    DATA.replace("2;1", "4;1").replace("'P'", name)
}

/// `bytes` are `text` in `encoding`. A rule tells whether each file was decoded rightly.
#[track_caller]
fn assert_legacy(encoding: &str, text: &str, bytes: &[u8]) {
    let (schema, data) = (SCHEMA.replace("flow > 0", "name = '@'"), data_with_name("'@'"));
    let clean = result(&validate(SCHEMA, DATA, ""));
    let [legacy_schema, legacy_data] =
        [&schema, &data].map(|it| replace_with_bytes(it, "@", bytes));

    let guessed = validate(schema.replace('@', text), &legacy_data, "");
    assert_eq!(result(&guessed), clean);
    let warning = &guessed.json()["diagnostics"][0];
    assert_eq!(warning["code"], "encoding");
    assert_contains(&warning["message"].as_str().unwrap().to_lowercase(), encoding);

    let guessed = validate(&legacy_schema, data.replace('@', text), "");
    assert_eq!(result(&guessed), clean);
    assert!(guessed.codes().contains(&"encoding".into()), "a guess at the schema is told too");
    assert_eq!(
        Scratch::new().with("s", &legacy_schema).run("check s --format json").codes(),
        ["encoding"]
    );

    let stated = validate(legacy_schema, legacy_data, &format!("--encoding {encoding}"));
    assert_eq!((result(&stated), stated.codes()), (clean, vec!["where".into()]));
}

#[test]
fn a_byte_order_mark() {
    assert_both(|text| format!("\u{feff}{text}"));
}

#[test]
fn utf_16_in_either_order_with_or_without_a_mark() {
    for (mark, bytes) in ["\u{feff}", ""]
        .into_iter()
        .flat_map(|mark| [u16::to_le_bytes, u16::to_be_bytes].map(|it| (mark, it)))
    {
        assert_both(|text| {
            format!("{mark}{text}").encode_utf16().flat_map(bytes).collect::<Vec<_>>()
        });
    }
}

#[test]
fn latin_1() {
    assert_legacy(
        "windows-1252",
        "Kühlwasserpumpe für Gebäude Süd",
        b"K\xfchlwasserpumpe f\xfcr Geb\xe4ude S\xfcd",
    );
}

#[test]
fn windows_1252() {
    assert_legacy("windows-1252", "Pompe “été” – 50 €", b"Pompe \x93\xe9t\xe9\x94 \x96 50 \x80");
}

/// The second byte of the first letter is a backslash in ASCII.
#[test]
fn shift_jis() {
    assert_legacy("shift_jis", "表示用の冷却水ポンプです", b"\x95\x5c\x8e\xa6\x97\x70\x82\xcc\x97\xe2\x8b\x70\x90\x85\x83\x7c\x83\x93\x83\x76\x82\xc5\x82\xb7");
}

#[test]
fn gbk() {
    assert_legacy(
        "gbk",
        "一号车间的冷却水循环泵",
        b"\xd2\xbb\xba\xc5\xb3\xb5\xbc\xe4\xb5\xc4\xc0\xe4\xc8\xb4\xcb\xae\xd1\xad\xbb\xb7\xb1\xc3",
    );
}

#[test]
fn utf_8_with_a_stray_legacy_byte() {
    let name = "'冷却水ポンプ'";
    let (schema, data) =
        (SCHEMA.replace("flow > 0", &format!("name = {name}")), data_with_name(name));
    let stray = |comment: &[u8], text: &str| [comment, text.as_bytes()].concat();
    for outcome in [
        validate(stray(b"(* f\xfcr *)", &schema), &data, ""),
        validate(&schema, stray(b"/* f\xfcr */", &data), ""),
    ] {
        assert_eq!(result(&outcome), result(&validate(SCHEMA, DATA, "")));
        assert_eq!(outcome.codes(), ["encoding", "where"]);
    }
}

#[test]
fn a_guess_that_touches_only_the_remarks_of_a_schema_does_not_trouble_validation() {
    assert_eq!(
        validate([b"(* f\xfcr *)", SCHEMA.as_bytes()].concat(), DATA, "").codes(),
        ["where"]
    );
}

#[test]
fn crlf_and_bare_cr() {
    assert_both(|text| text.replace('\n', "\r\n"));
    assert_both(|text| text.replace('\n', "\r"));
    assert_clean_result(SCHEMA.replace('\n', " -- a tail remark\r"), DATA);
}

#[test]
fn a_final_ctrl_z_or_nul() {
    assert_both(|text| format!("{text}\x1a"));
    assert_both(|text| format!("{text}\0\0"));
}

#[test]
fn no_break_spaces_from_a_web_page() {
    let schema = SCHEMA.replace(' ', "\u{a0}");
    assert_eq!(result(&validate(schema, DATA, "")), result(&validate(SCHEMA, DATA, "")));
}

#[test]
fn a_no_break_space_between_the_tokens_of_data_is_named() {
    let outcome = validate(SCHEMA, DATA.replace("#1=", "\u{a0}#1="), "");
    assert_eq!(outcome.codes(), ["syntax", "where"]);
    assert_contains(&outcome.out, "U+00A0");
}

#[test]
fn lower_case_keywords() {
    assert_both(str::to_lowercase);
}

#[test]
fn comments_between_any_tokens() {
    let spread =
        |text: &str, marks: &[char], comment: &str| -> String {
            text.chars()
                .map(|it| {
                    if marks.contains(&it) { format!("{comment}{it}{comment}") } else { it.into() }
                })
                .collect()
        };
    let data = spread(&DATA.replace("2;1", "@"), &['(', ')', ',', '=', ';'], "/* #9=X('); */")
        .replace('@', "2;1");
    let schema = spread(SCHEMA, &[' ', ':', ';', '>'], "(* SCHEMA x; (* ' *) *)");
    assert_clean_result(schema, format!("/* exported */{data}"));
}

#[test]
fn gzip_and_zip() {
    assert_clean_result(include_bytes!("packed/plant.exp.gz"), include_bytes!("packed/plant.stpZ"));
    assert_clean_result(
        include_bytes!("packed/plant.exp.zip"),
        include_bytes!("packed/plant.ifczip"),
    );
}

#[test]
fn gzip_in_a_folder() {
    let scratch = Scratch::new()
        .with("packed/plant.exp.gz", include_bytes!("packed/plant.exp.gz"))
        .with("packed/a.stpZ", include_bytes!("packed/plant.stpZ"))
        .with("packed/b.ifczip", include_bytes!("packed/plant.ifczip"));
    assert_eq!(scratch.run("validate packed -I packed --format json").codes(), ["where"; 2]);
}

/// The value of a string that is written in a schema.
fn constant(string: &str) -> String {
    let schema = format!("SCHEMA s; CONSTANT c : STRING := {string}; END_CONSTANT; END_SCHEMA;");
    Scratch::new().pipe(&schema, "eval - -e c").out.trim_end().to_owned()
}

#[test]
fn a_line_break_inside_a_string() {
    assert_eq!(value("'feed\r\n pu\nmp',1.", "name"), "'feed pump'");
    for ending in ["\n", "\r\n", "\r"] {
        let text = constant(&format!("'feed{ending} pump'"));
        assert_eq!(text, r#"'feed' + "0000000A" + ' pump'"#, "EXPRESS keeps it");
    }
}

#[test]
fn a_lone_backslash_in_a_windows_path() {
    let path = r"'C:\parts\new\'";
    assert_eq!([value(&format!("{path},1."), "name"), constant(path)], [path; 2]);
}

#[test]
fn a_schema_has_no_part_21_escapes() {
    assert_eq!(constant(r"'\PE\\S\P'"), r"'\PE\\S\P'");
}

#[test]
fn a_shifted_apostrophe_and_code_pages() {
    assert_eq!(value(r"'\S\' 5',1.", "name"), "'§ 5'");
    assert_eq!(value(r"'\PE\\S\P',1.", "name"), "'а'");
}

#[test]
fn a_real_with_no_point() {
    assert_eq!(value("'P',1e-05", "flow"), value("'P',0.00001", "flow"));
    let outcome = Scratch::new().pipe(&SCHEMA.replace("> 0", "> 1e-05"), "check -");
    assert_eq!(outcome.status, 1, "EXPRESS has no such real");
    assert_contains(&outcome.out, "`1.0e-05`");
}

#[test]
fn a_number_with_two_points_is_an_error_and_has_no_value() {
    let outcome = validate(SCHEMA, data("#1=PUMP('P',1.52.3);"), "");
    assert_eq!((outcome.status, outcome.codes()), (1, vec!["syntax".into()]));
    assert_eq!(
        outcome.json()["files"][0]["rules"],
        json!({"true": 0, "false": 0, "unknown": 1, "failed": 0})
    );
    assert_eq!(Scratch::new().pipe(&SCHEMA.replace("> 0", "> 1.52.3"), "check -").status, 1);
}

#[test]
fn edition_3_sections_are_read_and_an_outside_reference_goes_unchecked() {
    let sections = "ANCHOR; <feed>=#1; ENDSEC; REFERENCE; #50=<other.p21#drain>; ENDSEC; DATA;";
    let data = DATA.replace("2;1", "4;1").replace("DATA;", sections) + "SIGNATURE\nQUJD\nENDSEC;\n";
    let outcome = validate(SCHEMA, data, "");
    assert_eq!(result(&outcome), result(&validate(SCHEMA, DATA, "")));
    assert_eq!(outcome.codes(), ["external-reference", "where"]);
    assert_contains(&outcome.out, "unchecked");
}

#[test]
fn xml_is_called_what_it_is() {
    for (root, what) in
        [("<ifcXML/>", "is ifcXML"), ("<iso_10303_28 version=\"2.0\"/>", "is STEP XML")]
    {
        let outcome = validate(SCHEMA, format!("<?xml version=\"1.0\"?>\n{root}"), "");
        assert_eq!(outcome.status, 2);
        assert_contains(&outcome.err, what);
    }
}
