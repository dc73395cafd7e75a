//! What the model makes of interfaces, inheritance and extension.

use expressc_model::{Declaration, DefinedId, Model, Visibility};

use crate::{entity, model, schema};

fn defined(model: &Model, name: &str) -> DefinedId {
    match model.find(name) {
        Some(Declaration::Type(ty)) => ty,
        other => panic!("`{name}` is {other:?}"),
    }
}

#[test]
fn a_new_name_travels_down_a_chain_and_a_reference_does_not() {
    let model = model(
        "SCHEMA top; USE FROM middle; END_SCHEMA;
        SCHEMA middle; USE FROM base (machine AS device); REFERENCE FROM base (site); END_SCHEMA;
        SCHEMA base; ENTITY machine; END_ENTITY; ENTITY site; END_ENTITY; END_SCHEMA;",
    );
    let find = |name| model.find_in(model.schema_named("TOP").unwrap(), name);
    assert_eq!(find("device"), Some(Declaration::Entity(entity(&model, "machine"))));
    assert_eq!([find("machine"), find("site")], [None, None]);
}

#[test]
fn an_interface_brings_what_it_needs_but_no_subtype_or_member() {
    let model = model(
        "SCHEMA top; USE FROM base (machine); END_SCHEMA;
        SCHEMA base;
        CONSTANT most : INTEGER := 3; END_CONSTANT;
        TYPE owner = SELECT (person); END_TYPE;
        TYPE listing = SELECT (machine); END_TYPE;
        ENTITY person; END_ENTITY;
        ENTITY thing; END_ENTITY;
        ENTITY machine SUBTYPE OF (thing); held_by : owner; WHERE test(1); END_ENTITY;
        ENTITY pump SUBTYPE OF (machine); END_ENTITY;
        FUNCTION test (n : INTEGER) : LOGICAL; RETURN (n < most); END_FUNCTION;
        RULE alone FOR (machine); WHERE SIZEOF(machine) < 9; END_RULE;
        RULE mixed FOR (machine, pump); WHERE SIZEOF(pump) < 9; END_RULE;
        END_SCHEMA;",
    );
    let visibility = Visibility::of(&model, &[model.schema_named("top").unwrap()]);
    let is_visible = |name| visibility.contains(model.find(name).unwrap());
    for name in ["machine", "thing", "owner", "listing", "test", "most", "alone"] {
        assert!(is_visible(name), "{name}");
    }
    for name in ["person", "pump", "mixed"] {
        assert!(!is_visible(name), "{name}");
    }
}

#[test]
fn a_diamond_inherits_each_attribute_once_and_in_order() {
    let model = schema(
        "ENTITY top; t : NUMBER; END_ENTITY;
        ENTITY left SUBTYPE OF (top); l : REAL; END_ENTITY;
        ENTITY right SUBTYPE OF (top); SELF\\top.t RENAMED u : REAL; r : REAL; END_ENTITY;
        ENTITY bottom SUBTYPE OF (right, left); b : REAL; END_ENTITY;",
    );
    let bottom = entity(&model, "bottom");
    let stored = model.all_attributes(bottom).filter(|&it| model[it].is_stored());
    assert_eq!(stored.map(|it| &*model[it].name.text).collect::<Vec<_>>(), ["t", "r", "l", "b"]);
    let find = |name| model.find_attribute(bottom, model.symbols.find(name).unwrap()).found();
    let redeclaration = find("u").unwrap();
    assert_eq!(find("t"), Some(redeclaration));
    assert_eq!(model.latest_declaration(bottom, model[redeclaration].original), redeclaration);
}

#[test]
fn an_extension_has_the_items_of_its_base_but_not_of_its_sibling() {
    let model = schema(
        "TYPE base = EXTENSIBLE ENUMERATION OF (a); END_TYPE;
        TYPE left = ENUMERATION BASED_ON base WITH (b); END_TYPE;
        TYPE right = ENUMERATION BASED_ON base WITH (c); END_TYPE;",
    );
    let items = |name| {
        let items = model.items_among(defined(&model, name), &|_| true);
        let mut items: Vec<&str> = items.iter().map(|it| &*it.text).collect();
        items.sort_unstable();
        items.concat()
    };
    assert_eq!([items("base"), items("left"), items("right")], ["abc", "ab", "ac"]);
}

#[test]
fn a_select_has_the_members_of_nested_selects_and_of_the_extensions_that_count() {
    let model = schema(
        "ENTITY a; END_ENTITY; ENTITY b; END_ENTITY;
        TYPE inner = SELECT (a); END_TYPE;
        TYPE base = EXTENSIBLE SELECT (inner); END_TYPE;
        TYPE more = SELECT BASED_ON base WITH (b); END_TYPE;",
    );
    let (base, [a, b]) = (defined(&model, "base"), ["a", "b"].map(|it| entity(&model, it)));
    assert_eq!(model.members(base).entities, [a, b]);
    assert_eq!(model.members_among(base, &|_| false).entities, [a]);
}
