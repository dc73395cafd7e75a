//! Which names are offered for a misspelt one.

use crate::{errors, schema};

/// `declarations` has one error, whose fixes write `expected`. Each of them must mend it.
#[track_caller]
fn assert_offers(declarations: &str, expected: &[&str]) {
    let found = errors(&schema(declarations));
    let [error] = &*found else { panic!("{found:#?}") };
    let edits = || error.fixes.iter().flat_map(|it| &it.edits);
    assert_eq!(edits().map(|it| &it.replacement).collect::<Vec<_>>(), expected);
    for edit in edits() {
        let mut text = format!("SCHEMA s; {declarations} END_SCHEMA;");
        text.replace_range(edit.span.range.bytes(), &edit.replacement);
        assert_eq!(errors(&crate::model(&text)), []);
    }
}

#[test]
fn nothing_is_suggested_in_its_own_definition() {
    for value in ["areaz", "SELF.areaz", "SELF\\e.areaz"] {
        let entity = format!("ENTITY e; areas : REAL; DERIVE area : REAL := {value}; END_ENTITY;");
        assert_offers(&entity, &["areas"]);
    }
    assert_offers("CONSTANT limit : INTEGER := limitt; END_CONSTANT;", &[]);
    assert_offers(
        "FUNCTION f (counts : INTEGER) : INTEGER;
        LOCAL count : INTEGER := countz; count2 : INTEGER; END_LOCAL;
        RETURN (count); END_FUNCTION;",
        &["counts"],
    );
}

#[test]
fn an_ambiguous_item_is_suggested_with_its_enumeration() {
    let with_rule = |rule| {
        format!(
            "TYPE st = ENUMERATION OF (idle, busy); END_TYPE;
            TYPE mode = ENUMERATION OF (idle, off); END_TYPE;
            ENTITY e; now : st; WHERE {rule}; END_ENTITY;"
        )
    };
    assert_offers(&with_rule("now <> idel"), &["st.idle"]);
    assert_offers(&with_rule("EXISTS(idel)"), &["st.idle", "mode.idle"]);
    assert_offers(&with_rule("EXISTS(moed.off)"), &["mode"]);
    assert_offers(&with_rule("EXISTS(moed)"), &[]);
}

#[test]
fn only_a_variable_is_suggested_as_a_target() {
    for statement in ["limitt := [2];", "limitt[1] := 2;", "INSERT(limitt, 1, 0);", "p(limitt);"] {
        let procedure = format!(
            "CONSTANT limit : INTEGER := 1; END_CONSTANT;
            PROCEDURE p (VAR limits : LIST OF INTEGER);
            REPEAT limit2 := 1 TO 2; {statement} END_REPEAT; END_PROCEDURE;"
        );
        assert_offers(&procedure, &["limits"]);
    }
}

#[test]
fn an_entity_is_suggested_as_a_value_only_in_a_rule_for_it() {
    for (population, expected) in [("valve", &["valve"][..]), ("pump", &[])] {
        let rule = format!(
            "ENTITY valve; END_ENTITY; ENTITY pump; END_ENTITY;
            RULE r FOR ({population}); WHERE SIZEOF(valves) > 0; END_RULE;"
        );
        assert_offers(&rule, expected);
    }
}

#[test]
fn a_function_is_suggested_for_reference_but_not_for_use() {
    for (keyword, expected) in [("REFERENCE", &["one"][..]), ("USE", &[])] {
        let schemas = format!(
            "{keyword} FROM tools (onee); END_SCHEMA;
            SCHEMA tools; FUNCTION one : INTEGER; RETURN (1); END_FUNCTION;"
        );
        assert_offers(&schemas, expected);
    }
}

#[test]
fn equally_near_names_are_alternatives() {
    for (name, expected) in [("flowz", &["flow", "flows"][..]), ("flowss", &["flows"])] {
        for prefix in ["", "SELF."] {
            let rule =
                format!("ENTITY e; flow, flows : REAL; WHERE {prefix}{name} > 0; END_ENTITY;");
            assert_offers(&rule, expected);
        }
    }
}

#[test]
fn a_type_label_of_the_same_kind_is_suggested() {
    assert_offers(
        "FUNCTION f (x : AGGREGATE : items OF GENERIC : item) : GENERIC : itemz;
        RETURN (x[1]); END_FUNCTION;",
        &["item"],
    );
}
