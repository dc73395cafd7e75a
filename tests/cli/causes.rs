//! The cause comes first, and what may follow from it is marked and folded.

use crate::scratch::{Outcome, Scratch, assert_contains, data};

const WHOLE: &str =
    "#1=BORE(1.);\n#2=PORT(#1);\n#3=PUMP('P',(#2),#4);\n#4=SEAL($,#5);\n#5=RING();\n";
/// Faults that no damage to [`WHOLE`] explains.
const OTHERS: &str = "#11=BORE(-1.);\n#12=PORT(#11);\n#13=PUMP('',(),#99);\n#14=SEAL($,$);\n";
const OTHER_FINDINGS: [&str; 5] =
    ["11 bore.open", "12 port.pumps", "13 pump.seal", "13 pump.tagged", "14 seal.whole"];

fn validate(text: &str, options: &str) -> Outcome {
    Scratch::with_site("").with("a.p21", text).run(&format!("validate a.p21 -s site.exp {options}"))
}

/// The follow-on findings and the others, each as its instance and subject.
fn findings(text: &str) -> (Vec<String>, Vec<String>) {
    let report = validate(text, "--format json").json();
    let all = report["diagnostics"].as_array().unwrap().iter();
    let named = |wanted: bool| {
        let those = all.clone().filter(|it| (it["follow_on"] == true) == wanted);
        those.map(|it| format!("{} {}", it["instance"], it["subject"].as_str().unwrap())).collect()
    };
    (named(true), named(false))
}

#[test]
fn only_what_a_damaged_record_can_explain_is_marked() {
    let cases: [(&str, &str, &[&str], &str); 8] = [
        ("'P',(#2)", "'P',,(#2)", &["2 port.pumps"], "3 syntax"),
        ("#2=PORT(#1)", "#2=PORT(,#1)", &["1 bore.used"], "2 syntax"),
        ("#4=SEAL($,#5)", "#4=SEAL($,#5x)", &["4 seal.whole"], "4 syntax"),
        ("#2=PORT", "2=PORT", &["1 bore.used", "3 pump.ports"], "null syntax"),
        ("#5=RING", "5=RING", &["4 seal.ring", "4 seal.whole"], "null syntax"),
        ("#2=PORT", "#2=HOLE", &["1 bore.used"], "2 HOLE"),
        ("#5=RING", "#5=WASHER", &["4 seal.whole"], "5 WASHER"),
        (
            "#2=PORT(#1);",
            "#2=RING();#2=PORT(#1);",
            &["1 bore.used", "3 pump.ports"],
            "2 duplicate-id",
        ),
    ];
    assert_eq!(findings(&data(&(WHOLE.to_owned() + OTHERS))).1, OTHER_FINDINGS);
    for (whole, damaged, follow_ons, cause) in cases {
        let (marked, others) = findings(&data(&(WHOLE.replace(whole, damaged) + OTHERS)));
        assert_eq!(marked, follow_ons, "{damaged}");
        assert_eq!(others, [&[cause], &OTHER_FINDINGS[..]].concat(), "{damaged}");
    }
}

#[test]
fn a_cut_explains_what_lacks_a_record_and_comes_first() {
    let text = data("#1=BORE(-1.);\n#2=PORT(,);\n#3=PUMP('P',(),#9);\n#4=PORT(#1);\n#5=BORE(1.");
    let text = text.split("\nENDSEC;\nEND-").next().unwrap();
    let (marked, others) = findings(text);
    assert_eq!(marked, ["2 port.pumps", "3 pump.seal", "4 port.pumps", "5 bore.used"]);
    assert_eq!(others, ["1 bore.open", "2 syntax", "5 cut-off"]);
    let report = validate(text, "").out;
    assert_contains(report.lines().next().unwrap(), "cut off");
    assert_contains(&report, "4 other findings may follow from this: 2 of inverse, 1 of");
    assert_contains(&report, "3 errors and 4 follow-on errors in 5 instances");
    assert_contains(&report, "2  error    inverse              port.pumps (follow-on)");
    assert!(!report.contains("error[inverse]"), "{report}");
    assert_contains(
        &validate(text, "--all").out,
        "this may follow from the `syntax` error on line 12",
    );
}

#[test]
fn a_file_that_lacks_only_its_last_line_has_lost_no_record() {
    let (marked, others) = findings(&data(OTHERS).replace("END-ISO-10303-21;", ""));
    assert_eq!((marked.len(), others.len()), (0, OTHER_FINDINGS.len() + 1));
}

#[test]
fn numbers_that_are_missing_where_text_was_deleted_follow_from_it() {
    let (marked, others) = findings(&data("#1=PUMP('P',(),#4);\n#2=RING(\n#6=PUMP('Q',(),#9);"));
    assert_eq!(marked, ["1 pump.seal"]);
    assert_eq!(others, ["2 syntax", "6 pump.seal"]);
}

#[test]
fn a_global_rule_follows_only_from_a_record_that_it_ranges_over() {
    let marked = |lost: &str| findings(&data(&format!("#1=VALVE(1,$,.F.);\n{lost}"))).0;
    assert_eq!(marked("2=VALVE(2,$,.T.);"), ["null valves_are_open.each"]);
    assert_eq!(marked("2=RING();"), [""; 0]);
}

#[test]
fn a_follow_on_error_is_still_an_error_and_is_shown_if_its_cause_is_waived() {
    let text = data(&WHOLE.replace("#2=PORT", "#2=HOLE"));
    let outcome = validate(&text, "--allow HOLE");
    assert_eq!(outcome.status, 1);
    assert_contains(&outcome.out, "this may follow from the unknown entity of #2");
    let outcome = validate(&text, "--allow HOLE --allow follow-on");
    assert_eq!((outcome.status, outcome.err.as_str()), (0, ""));
}

#[test]
fn a_comment_that_swallows_records_is_named_and_explains_them() {
    let text = data(&(WHOLE.replace("#5=RING();", "/* rings\n#5=RING();\n/* others */") + OTHERS));
    assert_eq!(findings(&text).0, ["4 seal.ring", "4 seal.whole"]);
    assert_contains(validate(&text, "").out.lines().next().unwrap(), "this comment runs on");
    for on_purpose in
        ["/* #9=RING(); */ /* more */", "/* a /* b */", "#9=PUMP('/* #1= /* */',(),$);"]
    {
        let outcome = validate(&data(&(WHOLE.to_owned() + on_purpose)), "--deny-warnings");
        assert_eq!(outcome.status, 0, "{on_purpose}");
    }
}

#[test]
fn the_count_and_the_parts_of_a_damaged_record_follow_from_its_error() {
    let damaged = |whole, damaged| findings(&data(&WHOLE.replace(whole, damaged)));
    assert_eq!(damaged("SEAL($,#5)", "SEAL(#4#5)").1, ["4 syntax"]);
    assert_eq!(damaged("#2=PORT(#1)", "#2=RING() PORT(#1))").1, ["2 syntax"]);
}

#[test]
fn decimal_commas_come_first_and_explain_the_rules_that_read_them() {
    let schema = "SCHEMA plant;
        ENTITY point; at : LIST [2:3] OF REAL; END_ENTITY;
        ENTITY flat; corner : point; WHERE plane : SIZEOF(corner.at) = 2; END_ENTITY; END_SCHEMA;";
    let records = "#1=FLAT(#4);\n#2=FLAT(#5);\n#3=FLAT(#6);
        #4=POINT((1.,2.,3.));\n#5=POINT((1,5,2,25));\n#6=POINT((1,5,0.));";
    let scratch = Scratch::new().with("s.exp", schema).with("a.p21", data(records));
    let report = scratch.run("validate a.p21 -s s.exp").out;
    assert!(report.starts_with("error[aggregate-size]"), "{report}");
    assert_contains(&report, "2 errors, 2 follow-on errors and 1 warning");
    let all = scratch.run("validate a.p21 -s s.exp --all").out;
    assert_contains(&all, "this may follow from decimal commas, as in #5");
}

#[test]
fn html_and_apostrophes_are_named_wherever_they_stand() {
    for (whole, damaged, cause) in [
        ("#2=", "<br>#2=", "`<br>` is HTML"),
        ("'P'", "&#x27;P&#x27;", "`&#x27;` is HTML"),
        ("'P'", "&apos;P&apos;", "`&apos;` is HTML"),
        ("'P'", "'P (8')'", "not doubled"),
    ] {
        assert_contains(&validate(&data(&WHOLE.replace(whole, damaged)), "").out, cause);
    }
    let page = "From: <Saved by Blink>\nContent-Type: multipart/related\n\n<html></html>";
    assert_contains(&validate(page, "").err, "a saved web page");
}

#[test]
fn a_file_below_edition_3_needs_a_data_section() {
    let whole = data("");
    let text = whole.split("DATA;").next().unwrap().to_owned() + "END-ISO-10303-21;";
    assert_contains(&validate(&text, "").out, "`DATA;` is missing");
    assert_eq!(validate(&text.replace("'2;1'", "'4;1'"), "--deny-warnings").status, 0);
}
