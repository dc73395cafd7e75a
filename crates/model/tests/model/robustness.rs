//! No input makes the checker panic, hang or overflow its stack.

use expressc_model::{MAX_SUPERTYPES, Names};
use expressc_source::Code;
use proptest::prelude::*;
use proptest::sample::Index;
use proptest::test_runner::RngSeed;

use crate::{marked, model_with_names, parsed, schema};

/// The same cases on every run. `PROPTEST_CASES` asks for more.
pub fn seeded(cases: u32) -> ProptestConfig {
    let cases = std::env::var("PROPTEST_CASES").map_or(cases, |it| it.parse().unwrap());
    ProptestConfig {
        cases,
        rng_seed: RngSeed::Fixed(10303),
        failure_persistence: None,
        ..Default::default()
    }
}

/// Names and keywords, and each other character.
fn pieces(text: &str) -> Vec<&str> {
    let is_word = |it: &u8| it.is_ascii_alphanumeric() || *it == b'_';
    let chunks = text.as_bytes().chunk_by(|a, b| is_word(a) && is_word(b));
    chunks.map(|it| str::from_utf8(it).unwrap()).collect()
}

proptest! {
    #![proptest_config(seeded(400))]

    /// Most mutations swap one name for another, which keeps the syntax valid and so tests the
    /// later passes.
    #[test]
    fn every_report_on_a_mutated_schema_lies_in_its_text(
        text in prop::sample::select(marked::ALL),
        swaps in prop::collection::vec(any::<(Index, Index)>(), 0..30),
        cuts in prop::collection::vec(any::<Index>(), 0..3),
    ) {
        let mut pieces = pieces(text);
        let is_name = |&at: &usize| pieces[at].starts_with(|it: char| it.is_ascii_lowercase());
        let names: Vec<usize> = (0..pieces.len()).filter(is_name).collect();
        for (target, source) in swaps {
            pieces[*target.get(&names)] = pieces[*source.get(&names)];
        }
        for cut in cuts {
            pieces.remove(cut.index(pieces.len()));
        }
        let text = pieces.concat();
        let model = model_with_names([parsed("test.exp", &text)]);
        for occurrence in Names::of(&model).unwrap().all() {
            prop_assert!(!model.text(occurrence.span).is_empty(), "{occurrence:?}");
        }
        for diagnostic in model.check() {
            let edits = diagnostic.fixes.iter().flat_map(|it| &it.edits).map(|it| it.span);
            let spans = diagnostic.related.iter().map(|it| it.span).chain(edits).chain([diagnostic.span]);
            for span in spans {
                prop_assert!(text.get(span.range.bytes()).is_some(), "{diagnostic:?}");
            }
        }
    }
}

fn codes(declarations: &str) -> Vec<Code> {
    let mut codes: Vec<Code> = schema(declarations).check().iter().map(|it| it.code).collect();
    codes.dedup();
    codes
}

fn numbered(count: usize, text: impl Fn(usize) -> String) -> String {
    (0..count).map(text).collect()
}

#[test]
fn deep_expressions_and_statements_are_checked() {
    const DEPTH: usize = 19_000;
    let nested = |open: &str, inside: &str, close: &str| {
        [&open.repeat(DEPTH), inside, &close.repeat(DEPTH)].concat()
    };
    for rule in [
        nested("(", "a > 0", ")"),
        nested("", "next", ".next") + ".a > 0",
        nested("(a > 0) AND ", "TRUE", ""),
    ] {
        assert_eq!(codes(&format!("ENTITY e; a : REAL; next : e; WHERE {rule}; END_ENTITY;")), []);
    }
    let body = nested("IF n > 0 THEN ", "RETURN (n);", " END_IF;");
    let function = format!("FUNCTION f (n : REAL) : REAL; {body} END_FUNCTION;");
    assert_eq!(codes(&function), [Code::MissingReturn]);
}

#[test]
fn a_long_cycle_of_constants_is_one_error() {
    const LENGTH: usize = 20_000;
    let constants = numbered(LENGTH, |it| format!("c{it} : REAL := c{};", (it + 1) % LENGTH));
    assert_eq!(schema(&format!("CONSTANT {constants} END_CONSTANT;")).check().len(), 1);
}

#[test]
fn constants_that_double_a_string_at_each_level_are_indexed() {
    let doubled = numbered(200, |it| format!("c{} : STRING := c{it} + c{it};", it + 1));
    let text = format!(
        "SCHEMA s; CONSTANT c0 : STRING := 'S.'; {doubled} END_CONSTANT;
        ENTITY e; WHERE c200 IN TYPEOF(SELF); c0 + 'E' IN TYPEOF(SELF); END_ENTITY; END_SCHEMA;"
    );
    let names = Names::of(&model_with_names([parsed("test.exp", &text)])).unwrap();
    let resolved = names.strings().iter().filter(|it| it.resolution.named_type().is_some());
    assert_eq!(resolved.count(), 1);
}

#[test]
fn chains_past_the_limit_are_refused() {
    let length = MAX_SUPERTYPES + 10;
    let last = format!("TYPE t{length} = REAL; END_TYPE;");
    let types = numbered(length, |it| format!("TYPE t{it} = t{}; END_TYPE;", it + 1));
    let selects = numbered(length, |it| format!("TYPE t{it} = SELECT (t{}); END_TYPE;", it + 1));
    let entities =
        numbered(length, |it| format!("ENTITY e{} SUBTYPE OF (e{it}); END_ENTITY;", it + 1));
    for declarations in [types + &last, selects + &last, entities + "ENTITY e0; END_ENTITY;"] {
        let found = schema(&declarations).check();
        assert_eq!(found.iter().map(|it| it.code).collect::<Vec<_>>(), [Code::Limit]);
    }
}

#[test]
fn a_wide_one_of_is_decided_for_every_member() {
    const WIDTH: usize = 10_000;
    let members = numbered(WIDTH, |it| format!("e{it}, "));
    let subtypes = numbered(WIDTH, |it| {
        format!("ENTITY e{it} SUBTYPE OF (top); a : last; WHERE SELF :<>: a; END_ENTITY;")
    });
    let top = format!("ENTITY top SUPERTYPE OF (ONEOF ({members} last)); END_ENTITY;");
    let found = schema(&(top + &subtypes + "ENTITY last SUBTYPE OF (top); END_ENTITY;")).check();
    assert_eq!(found.iter().filter(|it| it.code == Code::DoubtfulType).count(), WIDTH);
}

#[test]
fn folding_ends_on_constants_that_double_or_need_themselves() {
    let doubling = numbered(200, |it| format!("c{} : INTEGER := c{it} + c{it};", it + 1));
    let constants = format!(
        "CONSTANT c0 : INTEGER := 1; {doubling} END_CONSTANT;
        TYPE t = LIST [0 : c200] OF REAL; END_TYPE;"
    );
    assert_eq!(codes(&constants), []);
    let cycles = "CONSTANT a : e := a || a; n : INTEGER := n; s : STRING (n) := s + s;
        END_CONSTANT; ENTITY e; END_ENTITY;";
    assert_eq!(codes(cycles), [Code::Cycle]);
}
