//! Code without remarks: its layout, letter case and line ends.

use expressc_syntax::Scanner;
use expressc_tools::format::{Contents, FormatError, format};

use crate::{EVERY_CONSTRUCT, WIDTH, check, stable};

#[test]
fn every_construct_has_one_layout() {
    let tokens: Vec<_> =
        Scanner::new(EVERY_CONSTRUCT).map(|it| &EVERY_CONSTRUCT[it.range.bytes()]).collect();
    for gap in [" ", "\n\t"] {
        let formatted = stable(&tokens.join(gap), Contents::Schemas, WIDTH);
        assert!(formatted == EVERY_CONSTRUCT, "{formatted}");
    }
}

#[test]
fn only_reserved_words_get_capitals() {
    check(
        "entity Pump; Flow : real; where wr1 : sizeOf(f(self.length, 1.0e3, 'in')) > pi; end_entity;",
        "ENTITY Pump;\n  Flow : REAL;\nWHERE\n  wr1: SIZEOF(f(SELF.length, 1.0e3, 'in')) > PI;\nEND_ENTITY;\n",
    );
}

#[test]
fn a_keyword_of_edition_2_keeps_its_case_as_a_name() {
    check(
        "entity generic_entity; with, renamed : extensible; total_over : based_on; end_entity;
         function f(generic_entity : generic_entity) : real; return (generic_entity.x); end_function;",
        "\
ENTITY generic_entity;
  with, renamed : extensible;
  total_over    : based_on;
END_ENTITY;

FUNCTION f(generic_entity : GENERIC_ENTITY) : REAL;
  RETURN (generic_entity.x);
END_FUNCTION;
",
    );
}

#[test]
fn a_very_long_name_does_not_push_the_other_colons_right() {
    check(
        "ENTITY e; a : REAL; bb : REAL; SELF\\representation_item.description : text; END_ENTITY;",
        "ENTITY e;\n  a  : REAL;\n  bb : REAL;\n  SELF\\representation_item.description : text;\nEND_ENTITY;\n",
    );
}

#[test]
fn a_line_is_measured_in_characters_and_may_fill_the_width() {
    let constant =
        |length| format!("CONSTANT\n  c : STRING := '{}';\nEND_CONSTANT;\n", "é".repeat(length));
    check(&constant(61), &constant(61));
    check(&constant(62), &constant(62).replace(":= ", ":=\n    "));
}

#[test]
fn blank_lines_stay_as_one() {
    check(
        "\n\nENTITY e; a : REAL;\n \n\n\nb : REAL; WHERE a\n\n> b; END_ENTITY;\n\n\n",
        "ENTITY e;\n  a : REAL;\n\n  b : REAL;\nWHERE\n  a\n\n    > b;\nEND_ENTITY;\n",
    );
}

#[test]
fn line_ends_stay() {
    let before = "(* a\nb *)\nENTITY e; -- c\n\na : REAL; END_ENTITY;";
    let after = "(* a\nb *)\nENTITY e; -- c\n\n  a : REAL;\nEND_ENTITY;\n";
    for line_end in ["\n", "\r\n", "\r", "\r\r\n"] {
        check(&before.replace('\n', line_end), &after.replace('\n', line_end));
    }
}

#[test]
fn among_mixed_line_ends_a_new_one_is_like_the_one_before() {
    check(
        "ENTITY e;\r\na : REAL; b : REAL;\nc : REAL; END_ENTITY;\r\n",
        "ENTITY e;\r\n  a : REAL;\r\n  b : REAL;\n  c : REAL;\nEND_ENTITY;\r\n",
    );
}

#[test]
fn a_byte_order_mark_and_a_final_ctrl_z_stay() {
    check("\u{FEFF}ENTITY e;END_ENTITY;\u{1A}", "\u{FEFF}ENTITY e;\nEND_ENTITY;\n\u{1A}");
}

#[test]
fn a_syntax_error_and_a_web_page_are_refused() {
    let refusal = |text| format(text, Contents::Schemas, WIDTH).unwrap_err();
    assert!(matches!(refusal("SCHEMA s; ENTITY e END_SCHEMA;"), FormatError::Syntax(_)));
    assert!(matches!(refusal("Prose\n*)\nSCHEMA s; END_SCHEMA;\n(*\nmore"), FormatError::WebPage));
}
