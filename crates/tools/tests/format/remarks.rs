//! Where remarks go.

use crate::check;

#[test]
fn a_remark_trails_its_line_or_keeps_a_line_of_its_own() {
    check(
        "TYPE t = REAL; END_TYPE;   -- t
    (*\"e\"  A  pump. *)
ENTITY e;\t-- e
-- About a.
a : REAL;   (* mm *) b : REAL;
      (* About c. *) c : REAL; END_ENTITY;
  -- The end.",
        "\
TYPE t = REAL;
END_TYPE; -- t

(*\"e\"  A  pump. *)
ENTITY e; -- e
  -- About a.
  a : REAL; (* mm *)
  b : REAL;
  (* About c. *)
  c : REAL;
END_ENTITY;
-- The end.
",
    );
}

#[test]
fn a_trailing_remark_does_not_break_the_code_before_it() {
    let text = format!("TYPE t = REAL;\nWHERE\n  a AND b; -- {}\nEND_TYPE;\n", "long ".repeat(30));
    check(&text, &text);
}

#[test]
fn the_further_lines_of_a_trailing_remark_stay_under_it() {
    check(
        "\
ENTITY e;
a:REAL;\t\t-- In litres
                -- a second.
-- About b.
b:REAL;
END_ENTITY;",
        "\
ENTITY e;
  a : REAL; -- In litres
            -- a second.
  -- About b.
  b : REAL;
END_ENTITY;
",
    );
}

#[test]
fn a_remark_of_several_lines_is_not_moved() {
    let text = "ENTITY e;\n     (* One\n        two *)\n  a : REAL;\nEND_ENTITY;\n";
    check(text, text);
}

#[test]
fn before_a_dividing_keyword_a_remark_stays_on_its_side() {
    check(
        "ENTITY e;\n        -- b : REAL;\n    -- The rules.\n    WHERE a;\n      -- IP1\n    END_ENTITY;",
        "ENTITY e;\n  -- b : REAL;\n-- The rules.\nWHERE\n  a;\n  -- IP1\nEND_ENTITY;\n",
    );
}

#[test]
fn a_remark_in_a_list_stays_with_its_member() {
    check(
        "TYPE t = SELECT -- ISO 10303-41\n(a, -- first\n-- About b.\nb, c -- last\n); END_TYPE;",
        "\
TYPE t = SELECT -- ISO 10303-41
  (a, -- first
   -- About b.
   b,
   c -- last
  );
END_TYPE;
",
    );
}

#[test]
fn a_remark_after_an_opening_bracket_holds_it_on_its_line() {
    check(
        "TYPE t = SELECT ( -- ISO 10303-41\na, b); END_TYPE;",
        "TYPE t = SELECT ( -- ISO 10303-41\n  a,\n  b);\nEND_TYPE;\n",
    );
}

#[test]
fn a_remark_in_an_expression_ends_its_line_on_either_side_of_an_operator() {
    check(
        "TYPE t = REAL; WHERE WR1: a -- one\nOR b OR -- two\nc; WR2: -- all\nf(a, b); END_TYPE;",
        "\
TYPE t = REAL;
WHERE
  WR1: a -- one
    OR b OR -- two
    c;
  WR2: -- all
    f(a, b);
END_TYPE;
",
    );
}

#[test]
fn a_remark_within_a_line_moves_with_its_operand() {
    let (a, b) = ("a".repeat(35), "b".repeat(35));
    check(
        &format!("TYPE t = REAL; WHERE f({a}(* mm *),(* height *){b}); END_TYPE;"),
        &format!(
            "TYPE t = REAL;\nWHERE\n  f(\n    {a} (* mm *),\n    (* height *) {b});\nEND_TYPE;\n"
        ),
    );
}
