//! Generated schemas, with white space and remarks between any two tokens. The seed is fixed.

use expressc_syntax::{Scanner, Token};
use expressc_tools::format::Contents;
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::{Config, RngSeed};

use crate::{EVERY_CONSTRUCT, stable};

const PLAIN_GAPS: &[&str] = &[" ", "\n", "\t ", "\n      "];
const REMARKABLE_GAPS: &[&str] = &[
    "\n\n",
    " -- tail\n",
    "\n-- own line\n",
    " -- one\n-- two\n\n   -- three\n ",
    "(* within *)",
    " (* a rather long remark within a line *) (* (* nested *) *) ",
    " (* trailing *)\n",
    "\n(* leading *) ",
    "\n\n  (* own line *) -- and tail\n",
    " (* two\n lines *) ",
    "\n (* two\n lines *) (* é *)\n",
];

fn expression() -> impl Strategy<Value = String> {
    let leaves = ["x", "-1", "?", "'WORKS.A_STRING_OF_SOME_LENGTH'", "SELF\\machine.parts[1].mass"];
    let operators = ["+", "-", "*", "AND", "OR", "||"];
    select(leaves.to_vec()).prop_map(String::from).prop_recursive(5, 40, 4, move |inner| {
        let pair = || (inner.clone(), inner.clone());
        prop_oneof![
            (vec(inner.clone(), 2..5), select(operators.to_vec()))
                .prop_map(|(all, operator)| all.join(&format!(" {operator} "))),
            pair().prop_map(|(a, b)| format!("({a} IN {b})")),
            pair().prop_map(|(a, b)| format!("SIZEOF(QUERY(item <* {a} | {b}))")),
            pair().prop_map(|(a, b)| format!("{{0 < {a} <= {b}}}")),
            pair().prop_map(|(a, b)| format!("items[{a} : {b}]")),
            inner.clone().prop_map(|a| format!("NOT ({a})")),
            vec(inner.clone(), 0..4).prop_map(|all| format!("measure({}).x", all.join(", "))),
            vec(inner.clone(), 0..4).prop_map(|all| format!("[{}]", all.join(", "))),
        ]
    })
}

/// Every construct, and a generated expression in each place that has a layout of its own.
fn schema() -> impl Strategy<Value = String> {
    expression().prop_map(|it| {
        format!(
            "{EVERY_CONSTRUCT} SCHEMA s;
            ENTITY e; DERIVE d : REAL := {it}; WHERE WR1: {it}; a_long_label: {it}; END_ENTITY;
            FUNCTION f : REAL; IF {it} THEN x := {it}; END_IF;
            CASE x OF {it} : RETURN ({it}); END_CASE;
            REPEAT i := 1 TO {it} WHILE {it}; p({it}, 1); END_REPEAT; END_FUNCTION; END_SCHEMA;"
        )
    })
}

/// `text` with `gap(n)` before its token `n`.
fn respaced<'a>(text: &str, gap: impl Fn(usize) -> &'a str) -> String {
    let tokens = Scanner::new(text).map(|it| &text[it.range.bytes()]);
    tokens.enumerate().flat_map(|(at, token)| [gap(at), token]).collect()
}

/// A token or remark, with the number of line ends before it.
struct Placed<'a> {
    text: &'a str,
    token: Token,
    line_ends: usize,
}

fn placed(text: &str) -> Vec<Placed<'_>> {
    let mut end = 0;
    let place = |it: expressc_syntax::Lexeme| {
        let space =
            &text[std::mem::replace(&mut end, it.range.end as usize)..it.range.start as usize];
        Placed {
            text: &text[it.range.bytes()],
            token: it.token,
            line_ends: space.matches('\n').count(),
        }
    };
    Scanner::new(text).map(place).collect()
}

proptest! {
    #![proptest_config(Config {
        cases: 200,
        rng_seed: RngSeed::Fixed(10303),
        failure_persistence: None,
        ..Config::default()
    })]

    #[test]
    fn the_wrapping_of_the_input_does_not_matter(
        schema in schema(),
        gaps in vec(select(PLAIN_GAPS), 1..50),
        width in 20..140_usize,
    ) {
        let one_line = stable(&respaced(&schema, |_| " "), Contents::Schemas, width);
        let wrapped = respaced(&schema, |at| gaps[at % gaps.len()]);
        prop_assert_eq!(&stable(&wrapped, Contents::Schemas, width), &one_line);
        prop_assert!(!one_line.contains(" \n"));
    }

    #[test]
    fn tokens_remarks_and_blank_lines_stay_in_their_places(
        schema in schema(),
        gaps in vec((any::<Index>(), select(REMARKABLE_GAPS)), 1..400),
        width in 20..140_usize,
    ) {
        let mut chosen = vec![" "; Scanner::new(&schema).count()];
        for (index, gap) in gaps {
            *index.get_mut(&mut chosen) = gap;
        }
        let before = respaced(&schema, |at| chosen[at]);
        let after = stable(&before, Contents::Schemas, width);
        let (old, new) = (placed(&before), placed(&after));
        prop_assert!(old.iter().map(|it| it.text).eq(new.iter().map(|it| it.text)));
        for at in 1..old.len() {
            prop_assert!(old[at].line_ends < 2 || new[at].line_ends == 2, "a blank line is lost");
            let ends_line = old.get(at + 1).is_some_and(|next| next.line_ends > 0);
            if old[at].token.is_remark() && (ends_line || old[at].line_ends > 0) {
                prop_assert_eq!(old[at].line_ends > 0, new[at].line_ends > 0, "{}", old[at].text);
                prop_assert!(!ends_line || new[at + 1].line_ends > 0);
            }
        }
    }
}
