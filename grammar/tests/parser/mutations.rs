//! Damaged text never panics, and always gives a tree and messages that point into it.

use expressc_grammar::{parse_declarations, parse_expression, parse_statements};
use expressc_source::{Diagnostic, FileId};
use expressc_syntax::{KEYWORDS, declared_schemas, token_classes};
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;

use crate::{EVERYTHING, parse};

const ODDITIES: &[&str] = &[
    "DO", "END_FOR", "ELSIF", "CONST", "'name'", "wr1 :", "'", "\"", "(*", "*)", "\n*)\n", "--",
    "\n", "é", "\0", "@", "1e5", "%", "#1", "==", "ENDIF",
];

fn tokens() -> Vec<&'static str> {
    token_classes(EVERYTHING).map(|(_, range)| &EVERYTHING[range.bytes()]).collect()
}

fn piece() -> impl Strategy<Value = &'static str> {
    prop_oneof![4 => select(tokens()), 2 => select(KEYWORDS), 1 => select(ODDITIES), 1 => Just("")]
}

fn check_diagnostics(text: &str, diagnostics: &[Diagnostic]) {
    for diagnostic in diagnostics {
        let mut spans = diagnostic.related.iter().map(|label| label.span).chain([diagnostic.span]);
        assert!(spans.all(|span| text.get(span.range.bytes()).is_some()), "{diagnostic:?}");
        assert!(!diagnostic.message.contains("cannot be read"), "recovery gave up on {text}");
    }
}

fn check(text: &str) {
    let parsed = parse(text);
    check_diagnostics(text, &parsed.diagnostics);
    assert!(parsed.tree.damage.is_sorted_by_key(|damage| damage.range.start));
    assert!(
        parsed.tree.damage.is_empty() || !parsed.diagnostics.is_empty(),
        "silent damage in {text}"
    );
    assert!(parsed.tree.exprs.values().all(|expr| text.get(expr.range.bytes()).is_some()));
    if parsed.diagnostics.is_empty() {
        assert_eq!(declared_schemas(text).len(), parsed.tree.schemas.len());
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(10303),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn a_mutated_schema(edits in prop::collection::vec((any::<Index>(), 0..30_usize, piece()), 1..8)) {
        let mut text = EVERYTHING.to_owned();
        for (place, length, piece) in edits {
            let start = text.floor_char_boundary(place.index(text.len()));
            text.replace_range(start..text.floor_char_boundary(start + length), &format!(" {piece} "));
        }
        check(&text);
    }

    #[test]
    fn tokens_in_any_order(pieces in prop::collection::vec(piece(), 0..40)) {
        let text = pieces.join(" ");
        check(&text);
        check(&format!("SCHEMA s; ENTITY e; {text}"));
        check(&format!("SCHEMA s; FUNCTION f : REAL; CASE a OF {text}"));
        check_diagnostics(&text, &parse_expression(FileId::INPUT, &text).diagnostics);
        check_diagnostics(&text, &parse_statements(FileId::INPUT, &text).diagnostics);
        check_diagnostics(&text, &parse_declarations(FileId::INPUT, &text).diagnostics);
    }
}

#[test]
fn a_schema_cut_short_gives_one_error() {
    let first_schema = &EVERYTHING[..EVERYTHING.find("END_SCHEMA").unwrap()];
    for (_, range) in token_classes(first_schema) {
        let text = &EVERYTHING[..range.end as usize];
        let diagnostics = parse(text).diagnostics;
        assert_eq!(diagnostics.len(), 1, "{text}\n{diagnostics:#?}");
    }
}
