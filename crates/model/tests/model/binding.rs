//! A fault with one evident meaning is reported, and its rule can still be evaluated.

use expressc_model::body::ExprKind;

use crate::{entity, errors, model};

const BASE: &str = "SCHEMA base;
    CONSTANT most : INTEGER := 3; END_CONSTANT;
    TYPE state = ENUMERATION OF (idle, busy); END_TYPE;
    ENTITY thing; tag : STRING; END_ENTITY;
    ENTITY machine SUBTYPE OF (thing); now : state; END_ENTITY;
    FUNCTION twice (n : INTEGER) : INTEGER; RETURN (2 * n); END_FUNCTION;
    END_SCHEMA;";

/// How many errors `rule` has, and whether all of it has a meaning.
fn bound(interfaces: &str, rule: &str) -> (usize, bool) {
    let model = model(&format!(
        "{BASE} SCHEMA s; USE FROM base (machine); {interfaces}
        ENTITY pump SUBTYPE OF (machine); WHERE {rule}; END_ENTITY; END_SCHEMA;"
    ));
    let body = model.body(model[model[entity(&model, "pump")].rules[0]].body);
    (errors(&model).len(), !body.exprs.values().any(|it| matches!(it.kind, ExprKind::Error)))
}

#[test]
fn a_name_that_lacks_only_its_interface_is_bound() {
    for rule in ["now <> idle", "twice(1) > 0", "most > 0", "SELF\\thing.tag <> ''"] {
        assert_eq!(bound("", rule), (1, true), "{rule}");
    }
}

#[test]
fn a_function_in_a_use_list_is_bound() {
    assert_eq!(bound("USE FROM base (twice);", "twice(1) > 0"), (1, true));
}

#[test]
fn a_name_that_nothing_declares_is_not_bound() {
    assert_eq!(bound("", "thrice(1) > 0"), (1, false));
}

#[test]
fn one_missing_interface_gives_one_error() {
    assert_eq!(bound("", "twice(1) < twice(2)"), (1, true));
}
