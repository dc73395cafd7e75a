//! Which sets of entities are legal instances.

use expressc_model::{EntityId, Illegality};

use crate::{entity, errors, schema};

/// The legal sets of subtypes of `top`, each written as the letters of its members.
fn legal(heading: &str, more: &str) -> Vec<String> {
    let model = schema(&format!(
        "ENTITY top {heading}; END_ENTITY;
        ENTITY a SUBTYPE OF (top); END_ENTITY;
        ENTITY b SUBTYPE OF (top); END_ENTITY;
        ENTITY c SUBTYPE OF (top); END_ENTITY; {more}"
    ));
    assert_eq!(errors(&model), []);
    let is_legal = |letters: &&str| {
        let subtypes = letters.matches(char::is_alphabetic).map(|it| entity(&model, it));
        let set: Vec<EntityId> = subtypes.chain([entity(&model, "top")]).collect();
        model.illegality(&set, &|_| true).is_none()
    };
    let all = ["-", "a", "b", "c", "ab", "ac", "bc", "abc"];
    all.into_iter().filter(is_legal).map(str::to_owned).collect()
}

#[test]
fn supertype_expressions_allow_what_annex_b_says() {
    for (heading, sets) in [
        ("", "- a b c ab ac bc abc"),
        ("ABSTRACT", "a b c ab ac bc abc"),
        ("SUPERTYPE OF (ONEOF (a, b, c))", "- a b c"),
        ("SUPERTYPE OF (ONEOF (a, b))", "- a b c ac bc"),
        ("SUPERTYPE OF (a AND b)", "- c ab abc"),
        ("SUPERTYPE OF (a ANDOR b AND c)", "- a bc abc"),
        ("SUPERTYPE OF (ONEOF (a, b) AND c)", "- ac bc"),
        ("SUPERTYPE OF (ONEOF (a ANDOR b, c))", "- a b c ab"),
        ("SUPERTYPE OF (ONEOF (a AND b, a AND c))", "- ab ac"),
        ("SUPERTYPE OF (ONEOF (a, b) ANDOR ONEOF (b, c))", "- a b c ac"),
    ] {
        assert_eq!(legal(heading, "").join(" "), sets, "{heading}");
    }
}

#[test]
fn every_subtype_constraint_must_hold() {
    let constraint = "SUBTYPE_CONSTRAINT k FOR top; TOTAL_OVER (a, b); END_SUBTYPE_CONSTRAINT;";
    assert_eq!(legal("SUPERTYPE OF (ONEOF (a, c))", constraint), ["a", "b", "ab", "bc"]);
}

#[test]
fn an_instance_holds_its_supertypes_and_is_connected() {
    let model = schema(
        "ENTITY a; END_ENTITY; ENTITY b; END_ENTITY; ENTITY ab SUBTYPE OF (a, b); END_ENTITY;",
    );
    let [a, b, ab] = ["a", "b", "ab"].map(|it| entity(&model, it));
    let fault = |set: &[EntityId]| model.illegality(set, &|_| true);
    assert_eq!(fault(&[a, b, ab]), None);
    assert_eq!(fault(&[a, b]), Some(Illegality::Unconnected(a, b)));
    assert_eq!(fault(&[a, ab]), Some(Illegality::MissingSupertype { entity: ab, supertype: b }));
}
