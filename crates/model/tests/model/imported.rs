//! Of an imported file, only what breaks a named one is reported.

use expressc_model::FileRole;

use crate::model_of;

const LIBRARY: &str = "SCHEMA base;
    ENTITY sound; END_ENTITY;
    ENTITY bad_type; a : no_type; END_ENTITY;
    ENTITY bad_rule; WHERE no_value > 0; END_ENTITY;
    ENTITY holder; a : bad_rule; END_ENTITY;
    FUNCTION careless : INTEGER; LOCAL unused : REAL; END_LOCAL; ; END_FUNCTION;
    FUNCTION too_long : STRING (2); RETURN ('abc'); END_FUNCTION;
    END_SCHEMA;";

fn reported(named: &str) -> Vec<String> {
    let named = format!("SCHEMA s; {named} END_SCHEMA;");
    let model = model_of(&[(&named, FileRole::Named), (LIBRARY, FileRole::Imported)]);
    model.check().iter().map(|it| model.text(it.span).to_owned()).collect()
}

#[test]
fn unrelated_errors_and_all_lints_are_left_out() {
    let named = "USE FROM base (sound); REFERENCE FROM base (careless);
        ENTITY e; n : INTEGER; WHERE careless > n; END_ENTITY;";
    assert_eq!(reported(named), [] as [&str; 0]);
}

#[test]
fn errors_in_what_is_asked_for_are_reported() {
    assert_eq!(reported("USE FROM base (bad_type);"), ["no_type"]);
    assert_eq!(reported("USE FROM base (holder);"), ["no_value"]);
    let caller = "REFERENCE FROM base (too_long); CONSTANT c : STRING := too_long; END_CONSTANT;";
    assert_eq!(reported(caller), ["'abc'"]);
}

#[test]
fn of_what_comes_with_a_whole_schema_only_declarations_are_reported() {
    assert_eq!(reported("USE FROM base;"), ["no_type"]);
    let subtype = "USE FROM base; ENTITY e SUBTYPE OF (bad_rule); END_ENTITY;";
    assert_eq!(reported(subtype), ["no_type", "no_value"]);
}

#[test]
fn a_missing_schema_is_reported_only_if_a_name_from_it_is_needed() {
    let middle = "SCHEMA middle; USE FROM nowhere (lost); ENTITY sound; END_ENTITY; END_SCHEMA;";
    let count = |name| {
        let named = format!(
            "SCHEMA s; USE FROM middle ({name}); ENTITY e; a : {name}; END_ENTITY; END_SCHEMA;"
        );
        model_of(&[(&named, FileRole::Named), (middle, FileRole::Imported)]).check().len()
    };
    assert_eq!([count("sound"), count("lost")], [0, 1]);
}
