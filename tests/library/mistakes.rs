//! One syntax mistake gives one error, and none that follow from it. The cases are in `mistakes.txt`.

use expressc::{Compiler, Diagnostic, Severity, Source};

use crate::fixed;

const SOUND: &str = include_str!("sound.exp");

fn check(text: &str) -> Vec<Diagnostic> {
    Compiler::new().source(Source::new("plant.exp", text)).compile().unwrap().check()
}

fn messages(text: &str) -> Vec<String> {
    check(text).iter().map(|it| it.message().to_owned()).collect()
}

#[test]
fn each_mistake_gives_one_error_and_its_fix_mends_it() {
    assert_eq!(check(SOUND), []);
    let cases = include_str!("mistakes.txt").split("\n\n").filter(|it| !it.starts_with('#'));
    assert!(cases.clone().count() > 100);
    for case in cases {
        let (edits, outcome) = case.trim_end().rsplit_once('\n').unwrap();
        let text = edits.lines().fold(SOUND.to_owned(), |text, edit| {
            let edit = edit.replace("\\n", "\n");
            let (old, new) = edit.split_once(" =>").unwrap();
            assert_eq!(text.matches(old).count(), 1, "{case}");
            text.replace(old, new.strip_prefix(' ').unwrap_or(new))
        });
        let (verdict, message) = outcome.split_once(": ").unwrap();
        let [error] = &check(&text)[..] else { panic!("{case}\n{:#?}", messages(&text)) };
        assert_eq!(error.message(), message, "{case}");
        assert_eq!(error.fixes().len(), usize::from(verdict == "fixed"), "{case}");
        for fix in error.fixes() {
            assert_eq!(messages(&fixed(&text, fix)), [""; 0], "{case}");
        }
    }
}

#[test]
fn what_follows_a_missing_keyword_is_still_checked() {
    let text = SOUND.replace("WHERE -- fan", "").replace("total([blades])", "totl([blades])");
    assert_eq!(
        messages(&text),
        ["missing `WHERE` before this rule", "unknown function or entity `totl`"]
    );
    let text = SOUND.replace("REPEAT i", "FOR i").replace("REPEAT WHILE", "WHILE");
    assert_eq!(messages(&text).len(), 2, "each loop has its own error");
}

#[test]
fn no_keyword_is_guessed_in_valid_text() {
    let text = "SCHEMA s;
        TYPE tag = STRING; END_TYPE;
        ENTITY e; tag : tag; ur1 : tag; wr1 : tag; UNIQUE wr2 : tag; END_ENTITY;
        PROCEDURE done; END_PROCEDURE;
        PROCEDURE loop (VAR do : INTEGER);
          REPEAT
            elsif := 1 TO do; done; loop(do); do := elsif;
          END_REPEAT;
        END_PROCEDURE;
        END_SCHEMA; @";
    assert_eq!(messages(text), ["unexpected character `@`"]);
}

#[test]
fn a_string_that_spans_lines_is_a_warning_in_a_schema_and_none_in_an_expression() {
    for line_break in ["\n", "\r\n", "\r"] {
        let string = format!("'good{line_break}morning'");
        let text = format!("SCHEMA s; CONSTANT c : STRING := {string}; END_CONSTANT; END_SCHEMA;");
        let [warning] = &check(&text)[..] else { panic!("{:?}", messages(&text)) };
        assert_eq!((warning.severity(), warning.code().name()), (Severity::Warning, "nonstandard"));

        let schemas = Compiler::new().source(Source::new("s.exp", text)).compile().unwrap();
        let population = crate::read(crate::exchange_file("S", ""), &schemas).unwrap();
        assert_eq!(crate::codes(&population), [""; 0], "validation says nothing of it");
        assert_eq!(population.evaluate(&format!("c = {string}")).unwrap(), true.into());
    }
}
