//! Schemas that were damaged in copying: HTML in the text, or a first remark that is never closed.

use expressc::{Compiler, Diagnostic, Severity, Source, Style};
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::{Config, RngSeed, TestRunner};

use crate::fixed;

const PLAIN: &str = "SCHEMA s;
-- é < ü
ENTITY e; a : INTEGER; b : LIST OF STRING; (* a > 0: größe *)
WHERE w1 : (a <> 0) AND (a <= 9) AND (SELF :<>: SELF) AND ('S.E' IN TYPEOF(SELF));
  w2 : SIZEOF(QUERY(x <* b | (x = 'it''s <é> & ü') OR (x >= \"000000E9\"))) > 0;
END_ENTITY;
END_SCHEMA;
";

fn check(text: &str) -> Vec<Diagnostic> {
    Compiler::new().source(Source::new("s.exp", text)).compile().unwrap().check()
}

fn escaped(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}

#[test]
fn html_is_one_error_whose_fix_gives_the_plain_text() {
    assert_eq!(check(PLAIN), []);
    for text in [
        escaped(PLAIN),
        escaped(&escaped(PLAIN)),
        escaped(PLAIN).replace('\'', "&#39;").replace('é', "&#xE9;"),
        escaped(PLAIN).replace('\n', "<br>\n").replace("  w2", "&nbsp;&#160;w2"),
        PLAIN.replace('\n', "<BR />"),
        format!("<pre class=\"code\">\n{}", PLAIN.replace("ENTITY e", "<b>ENTITY</b> e")),
    ] {
        let [error] = &check(&text)[..] else { panic!("{text}: {:#?}", check(&text)) };
        assert!(error.message().contains("HTML"), "{error}");
        assert_eq!(fixed(&text, &error.fixes()[0]).trim_start(), PLAIN);
    }
}

#[test]
fn a_long_line_of_escapes_is_mended_by_few_edits() {
    let text = format!("SCHEMA s;{}END_SCHEMA;", "&nbsp;".repeat(100_001));
    let fix = check(&text)[0].fixes()[0].clone();
    assert!(fix.edits().len() <= 100);
    assert_eq!(fixed(&text, &fix), text.replace("&nbsp;", " "));
}

#[test]
fn another_fault_beside_html_is_reported_at_its_place() {
    let text = escaped(&PLAIN.replace("a <= 9", "size <= 9"));
    let found = check(&text);
    let [_, unknown] = &found[..] else { panic!("{found:#?}") };
    let at = unknown.location().unwrap();
    assert!(
        text.lines().nth(at.line() as usize - 1).unwrap()[at.column() as usize - 1..]
            .starts_with("size")
    );
}

#[test]
fn html_in_a_string_or_remark_is_not_blamed() {
    let text =
        "SCHEMA s; (* &lt;<br> *) CONSTANT c : STRING := '&amp;<b>' END_CONSTANT; END_SCHEMA;";
    let [error] = &check(text)[..] else { panic!() };
    assert!(!error.message().contains("HTML"), "{error}");
}

#[test]
fn html_anywhere_gives_messages_that_can_be_drawn() {
    let pieces = [
        "&lt;",
        "&#39;",
        "&quot;",
        "&#x1F600;",
        "&#10;",
        "<br>",
        "<i>",
        "é",
        "'",
        "*)",
        "(*",
        "--",
        "&",
    ];
    let config =
        Config { rng_seed: RngSeed::Fixed(11), failure_persistence: None, ..Config::default() };
    let edits = prop::collection::vec((any::<Index>(), select(pieces.to_vec())), 1..8);
    let outcome = TestRunner::new(config).run(&edits, |edits| {
        let mut text = escaped(PLAIN);
        for (at, piece) in edits {
            text.insert_str(text.floor_char_boundary(at.index(text.len())), piece);
        }
        for diagnostic in check(&text) {
            let edits = diagnostic.fixes().iter().flat_map(|it| it.edits());
            prop_assert!(
                edits.map(|it| text.get(it.bytes())).all(|it| it.is_some()),
                "{text}{diagnostic:?}"
            );
            prop_assert!(diagnostic.render(Style::Plain).contains("s.exp"));
        }
        Ok(())
    });
    outcome.unwrap();
}

#[test]
fn a_first_remark_that_is_never_closed_is_a_warning() {
    for (start, line) in [("(*$revision$)\n(* pumps *)\n", 1), ("(* a *)\n-- b\n(* c (* d *) ", 3)]
    {
        let text = format!("{start}SCHEMA s; END_SCHEMA;");
        let [warning] = &check(&text)[..] else { panic!("{text}") };
        assert_eq!(
            (warning.severity(), warning.location().unwrap().line()),
            (Severity::Warning, line)
        );
        assert_eq!(check(&fixed(&text, &warning.fixes()[0])), []);
    }
    assert_eq!(check("A page (* of prose\n*)\nSCHEMA s; END_SCHEMA;\n(*\n"), []);
}

#[test]
fn a_first_remark_that_swallows_a_schema_is_an_error() {
    let found = check("(* a\nSCHEMA a;\nEND_SCHEMA;\n(* b *)\nSCHEMA b; END_SCHEMA;");
    assert_eq!(
        (found[0].severity(), found[0].message()),
        (Severity::Error, "this remark is never closed")
    );
}
