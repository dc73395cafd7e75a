//! Deep and long input. Work that grew with the square of these sizes would take minutes.

use expressc_grammar::MAX_NESTING;
use expressc_tools::format::{Contents, DEFAULT_WIDTH, FormatError, format};

use crate::{EVERY_CONSTRUCT, stable};

const DEPTH: usize = MAX_NESTING / 2 - 10;
const LENGTH: usize = 30_000;

fn function(body: &str) -> String {
    format!("FUNCTION f : REAL; {body} END_FUNCTION;")
}

fn nested(open: &str, core: &str, close: &str) -> String {
    [&open.repeat(DEPTH), core, &close.repeat(DEPTH)].concat()
}

/// The result may not grow with the depth of its indentation either.
fn assert_in_proportion(text: &str) {
    let formatted = stable(text, Contents::Declarations, DEFAULT_WIDTH);
    assert!(formatted.len() < 60 * text.len(), "{}", &text[..60]);
}

#[test]
fn deep_expressions() {
    let shapes = [
        ("(", ")"),
        ("[1, ", "]"),
        ("f(", ", 1)"),
        ("a[", "]"),
        ("(a OR ", ")"),
        ("(", " = b)"),
        ("QUERY(x <* ", " | b)"),
        ("QUERY(x <* a | ", ")"),
        ("( -- r\n", ")"),
    ];
    for (open, close) in shapes {
        assert_in_proportion(&function(&format!("x := {};", nested(open, "a", close))));
    }
}

#[test]
fn deep_blocks_and_types() {
    assert_in_proportion(&function(&nested("IF a THEN ", ";", "END_IF;")));
    assert_in_proportion(&function(&nested("CASE a OF 1 : ", ";", "END_CASE;")));
    assert_in_proportion(&format!("TYPE t = {}; END_TYPE;", nested("LIST [1:2] OF ", "t", "")));
}

#[test]
fn long_lists_and_many_remarks() {
    assert_in_proportion(&function(&format!("x := [{}1];", "1, ".repeat(LENGTH))));
    assert_in_proportion(&function(&format!("x := a{};", " + a".repeat(DEPTH))));
    assert_in_proportion(&function(&format!("x := a{};", ".b".repeat(DEPTH))));
    assert_in_proportion(&function(&"; (* r *) ".repeat(LENGTH)));
    let (long_name, others) = ("n".repeat(LENGTH), "a : REAL;".repeat(LENGTH));
    assert_in_proportion(&format!("ENTITY e; {long_name} : REAL; {others} END_ENTITY;"));
}

#[test]
fn a_long_text_is_laid_out_like_a_short_one() {
    let declarations = "
entity e; a : generic_entity;
    end_entity; -- one
                -- two
type t = real; end_type (* three *); function f : t; ; end_function; rule r for (e); where a; end_rule;"
        .replace('\n', "\r\n");
    let (head, tail) = ("SCHEMA s;\r\n", "\r\nEND_SCHEMA;\r\n");
    let schema = |count| [head, &declarations.repeat(count), " END_SCHEMA;"].concat();
    let short = stable(&schema(1), Contents::Schemas, DEFAULT_WIDTH);
    let body = short.strip_prefix(head).and_then(|it| it.strip_suffix(tail)).unwrap();
    let long = stable(&schema(2000), Contents::Schemas, DEFAULT_WIDTH);
    assert!(long == [head, &body.repeat(2000), tail].concat());
}

#[test]
fn nesting_past_the_limit_is_refused() {
    let text = function(&format!("x := {};", nested("(((", "a", ")))")));
    let refusal = format(&text, Contents::Declarations, DEFAULT_WIDTH);
    assert!(matches!(refusal, Err(FormatError::Syntax(_))));
}

#[test]
fn any_width_is_taken() {
    let lines = |width| stable(EVERY_CONSTRUCT, Contents::Schemas, width).lines().count();
    assert!(lines(0) > lines(DEFAULT_WIDTH) && lines(DEFAULT_WIDTH) > lines(usize::MAX));
}
