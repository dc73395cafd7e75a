//! Damaged and mistaken files get a message that names the cause.

use crate::scratch::{DATA, Outcome, Scratch, assert_contains, data};

const SHAPES: &str = "SCHEMA plant;
ENTITY spot; x, y : REAL; END_ENTITY;
ENTITY size; dims : LIST [1:3] OF REAL; END_ENTITY;
ENTITY tally; counts : LIST [1:2] OF INTEGER; total : INTEGER; END_ENTITY;
END_SCHEMA;";

fn validate_shapes(records: &str) -> Outcome {
    Scratch::new().with("s", SHAPES).with("d", data(records)).run("validate d -s s --format json")
}

#[test]
fn decimal_commas_are_named_where_they_explain_the_finding() {
    for (record, code, advice) in [
        ("#1=SPOT(1,5,2,25);", "attribute-count", "write `1.5`"),
        ("#1=SPOT(0.,-2,5.);", "attribute-count", "write `-2.5`"),
        ("#1=SIZE((0,0,12,5,3,2));", "aggregate-size", "write `12.5`"),
        ("#1=SIZE((0,75));", "nonstandard", "write `0.75`"),
    ] {
        let outcome = validate_shapes(record);
        assert_eq!(outcome.codes(), [code], "{record}");
        assert_contains(&outcome.out, advice);
        assert_contains(&outcome.out, "decimal comma");
    }
}

#[test]
fn decimal_commas_are_not_blamed_for_other_faults() {
    for record in [
        "#1=SPOT(1.5,2,25);",
        "#1=SPOT(1, 5, 2);",
        "#1=SIZE((1.,2.,3.,4.));",
        "#1=SIZE((0,0,0));",
        "#1=TALLY((1,2,3),4);",
        "#1=TALLY((1),2,3);",
    ] {
        let outcome = validate_shapes(record);
        assert_eq!(outcome.codes().len(), 1, "{record}");
        assert!(!outcome.out.contains("decimal comma"), "{record}");
    }
}

#[test]
fn what_a_failed_download_leaves_is_named_for_data_and_for_schemas() {
    for (content, what) in [
        ("\n<!DOCTYPE html>\n<html><body>Sign in</body></html>", "web page"),
        ("version https://git-lfs.github.com/spec/v1\noid sha256:00\nsize 9\n", "Git LFS pointer"),
        ("<?xml version=\"1.0\"?><Error><Code>AccessDenied</Code></Error>", "error reply"),
        ("{\"error\": \"expired\"}", "error reply"),
    ] {
        let scratch = Scratch::new().with("in/x.ifc", content).with("in/x.exp", content);
        for command in [
            "validate in/x.ifc -s plant.exp",
            "validate in -s plant.exp",
            "check in/x.exp",
            "check in",
            "validate good.p21 -s in/x.exp",
        ] {
            let outcome = scratch.run(command);
            assert_eq!(outcome.status, 2, "{command}");
            assert_contains(&outcome.err, what);
        }
    }
}

#[test]
fn a_malformed_file_schema_is_reported_at_its_fault() {
    let line = DATA.lines().position(|it| it.starts_with("FILE_SCHEMA")).unwrap() + 1;
    for wrong in [
        "((\"PLANT\"));",
        "((PLANT));",
        "(('PLANT');",
        "(('PLANT));",
        "((‘PLANT’));",
        "('PLANT',);",
    ] {
        let scratch = Scratch::new().with("d", DATA.replace("(('PLANT'));", wrong));
        for (options, status) in [("-I .", 2), ("-s plant.exp", 1)] {
            let outcome = scratch.run(&format!("validate d {options} --format json"));
            assert_eq!(outcome.status, status, "{wrong}");
            let syntax = outcome.codes().iter().position(|it| it == "syntax").unwrap();
            assert_eq!(outcome.column("diagnostics", "line")[syntax], line, "{wrong}");
            assert!(!outcome.out.contains("names no schema"), "{wrong}");
        }
    }
}

#[test]
fn a_cut_in_the_header_is_named_and_not_the_missing_schema() {
    let outcome = Scratch::new().with("d", &DATA[..60]).run("validate d -I . --format json");
    assert_eq!(outcome.status, 2);
    assert_contains(outcome.column("diagnostics", "message")[0].as_str().unwrap(), "cut off");
}

#[test]
fn a_byte_order_mark_and_utf_16_are_read_with_one_warning() {
    let marked = format!("\u{FEFF}{}", data("#1=PUMP('P',2.5);"));
    let wide = |text: &str| text.encode_utf16().flat_map(u16::to_le_bytes).collect();
    for (bytes, form) in [
        (marked.clone().into_bytes(), "byte-order mark"),
        (wide(&marked), "UTF-16LE"),
        (wide(&marked[3..]), "UTF-16LE"),
    ] {
        let outcome = Scratch::new().with("d", bytes).run("validate d -I . --format json");
        assert_eq!((outcome.status, outcome.codes()), (0, vec!["nonstandard".into()]));
        assert_contains(outcome.column("diagnostics", "message")[0].as_str().unwrap(), form);
    }
}
