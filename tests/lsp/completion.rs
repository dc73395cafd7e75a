//! Completion, always in text that is half typed.

use crate::client::{Editor, PLANT, plant};
use crate::text::{each, slice};

/// The labels at the `@` of `typed`, which is put into `plant.exp` before `before`. The answers
/// from the check before the typing and from the one after it must be the same.
#[track_caller]
fn offered(before: &str, typed: &str) -> Vec<String> {
    let mut editor = plant();
    editor.set_text(
        "plant.exp",
        &PLANT.replacen(before, &format!("{}\n{before}", typed.replace('@', "")), 1),
    );
    let labels = |editor: &mut Editor| {
        let found = editor.ask("completion", "plant.exp", &format!("{typed}\n{before}"));
        each(&found["items"], "label").into_iter().map(str::to_owned).collect::<Vec<_>>()
    };
    let at_once = labels(&mut editor);
    editor.ask("documentHighlight", "plant.exp", "@plant");
    assert_eq!(labels(&mut editor), at_once, "{typed}");
    at_once
}

#[track_caller]
fn in_rule(typed: &str) -> Vec<String> {
    offered("END_ENTITY", &format!("  new : {typed}"))
}

#[track_caller]
fn in_function(typed: &str) -> Vec<String> {
    let head = "FUNCTION f(p : pipe; c : colour) : colour;\nLOCAL all : LIST OF pipe; END_LOCAL;\n";
    offered("END_SCHEMA", &format!("{head}{typed}\nEND_FUNCTION;"))
}

#[test]
fn attributes_follow_the_type_before_the_full_stop() {
    assert_eq!(in_rule("SELF.@"), ["flow", "paint", "spares", "tag"]);
    assert_eq!(in_rule("SELF\\mover.@"), ["flow", "paint", "tag"]);
    assert_eq!(in_rule("spares[1].@"), ["flow", "paint", "tag", "spares"], "a subtype's come last");
    assert_eq!(
        in_rule("SIZEOF(QUERY(a <* spares | SIZEOF(QUERY(b <* a\\booster.spares | b.fl@"),
        ["flow"]
    );
    assert_eq!(in_rule("paint = colour.@"), ["green", "red"]);
    assert_eq!(in_rule("SELF\\@"), ["booster", "mover"]);
    assert_eq!(in_rule("flow.@"), [""; 0]);
    assert_eq!(in_function("IF all[1].feeds.ta@"), ["tag"]);
    assert_eq!(in_function("ALIAS q FOR p.feeds; IF q.fl@"), ["flow"]);
}

#[test]
fn names_follow_the_scope() {
    assert_eq!(in_rule("s@")[..2], ["spares", "SELF"]);
    assert_eq!(in_rule("sca@"), ["scaled"]);
    assert_eq!(in_rule("SIZEOF(QUERY(item <* spares | it@")[0], "item");
    assert!(!in_rule("SIZEOF(QUERY(item <* spares | TRUE)) = it@").contains(&"item".to_owned()));
    assert_eq!(in_function("REPEAT index := 1 TO 2; c := all[ind@")[0], "index");
    assert_eq!(in_function("al@")[..2], ["all", "ALIAS"]);
}

#[test]
fn the_expected_type_comes_first() {
    assert_eq!(in_rule("paint = @")[..3], ["green", "red", "paint"]);
    assert_eq!(in_rule("paint IN [red, @")[..2], ["green", "red"]);
    assert_eq!(in_rule("scaled(@")[..1], ["flow"]);
    assert_eq!(in_function("RETURN (@")[..3], ["green", "red", "c"]);
    assert_eq!(in_function("CASE c OF @")[..2], ["green", "red"]);
}

#[test]
fn declarations_take_types_and_entities() {
    let types = offered("WHERE", "  more : SET OF @");
    assert!(["REAL", "mover", "colour"].iter().all(|it| types.contains(&it.to_string())));
    assert!(!["scaled", "spares", "pump"].iter().any(|it| types.contains(&it.to_string())));
    assert_eq!(offered("END_SCHEMA", "ENTITY x SUBTYPE OF (@"), ["booster", "mover", "pipe"]);
    assert_eq!(offered("WHERE", "INVERSE pipes : SET OF pipe FOR @"), ["feeds"]);
    assert_eq!(offered("END_SCHEMA", "ENTITY @"), [""; 0]);
    assert_eq!(offered("END_SCHEMA", "ENT@")[0], "ENTITY");
}

#[test]
fn what_was_declared_since_the_last_check_counts() {
    assert_eq!(offered("WHERE", "  backup : mover;\nWHERE w : SELF.b@"), ["backup"]);
    assert_eq!(offered("WHERE", "  trim : colour;\nWHERE w : trim = @")[..2], ["green", "red"]);
}

#[test]
fn the_role_gives_the_type_of_what_usedin_finds() {
    const USERS: &str = "USEDIN(SELF, 'BASE.' + 'PIPE.FEEDS')";
    assert_eq!(in_rule(&format!("{USERS}[1].@")), ["feeds"]);
    assert_eq!(in_rule(&format!("SIZEOF(QUERY(a <* QUERY(b <* {USERS} | TRUE) | a.@")), ["feeds"]);
}

#[test]
fn a_global_rule_has_its_populations_first() {
    let rule = "RULE r FOR (pipe, mover); WHERE w : SIZEOF(QUERY(p <* @";
    assert_eq!(offered("END_SCHEMA", rule)[..2], ["mover", "pipe"]);
}

#[test]
fn only_the_keywords_that_can_come_next_are_offered() {
    let declaration = |typed| offered("END_SCHEMA", typed);
    assert_eq!(in_rule("flow > 1.@"), [""; 0]);
    assert_eq!(in_rule("flow @"), ["AND", "DIV", "IN", "LIKE", "MOD", "OR", "XOR"]);
    assert_eq!(declaration("ENTITY e @"), ["ABSTRACT", "SUBTYPE", "SUPERTYPE"]);
    assert_eq!(declaration("ENTITY e SUBTYPE @"), ["OF"]);
    assert_eq!(declaration("ENTITY e SUPERTYPE OF (pipe @"), ["AND", "ANDOR"]);
    assert_eq!(declaration("ENTITY e; a : SET [1:?] @"), ["OF"]);
    assert_eq!(declaration("ENTITY e; INVERSE a : pipe @"), ["FOR"]);
    assert_eq!(declaration("RULE r @"), ["FOR"]);
    assert_eq!(declaration("RULE r FOR (@"), ["booster", "mover", "pipe"]);
    assert_eq!(declaration("TYPE t = EXTENSIBLE @"), ["ENUMERATION", "GENERIC_ENTITY", "SELECT"]);
    assert_eq!(declaration("TYPE t = ENUMERATION @"), ["BASED_ON", "OF"]);
    assert_eq!(in_function("REPEAT i := 1 TO 2; IF TRUE THEN SKIP; END_@"), ["END_IF"]);
    assert_eq!(in_function("REPEAT i := 1 TO 2; IF TRUE THEN SKIP; END_IF; END_@"), ["END_REPEAT"]);
    assert_eq!(in_function("RETURN (c); END_@"), ["END_FUNCTION"]);
    assert_eq!(in_function("IF c = red TH@"), ["THEN"]);
}

#[test]
fn interfaces_take_schemas_and_what_those_declare() {
    assert_eq!(offered("ENTITY", "USE FROM ba@")[..2], ["base", "basic_attribute_schema"]);
    assert_eq!(offered("ENTITY", "USE FROM base (@"), ["colour", "machine", "pipe", "pump"]);
    assert_eq!(offered("ENTITY", "REFERENCE FROM date_time_schema (leap@")[0], "leap_year");
}

#[test]
fn strings_take_qualified_names_and_remarks_take_nothing() {
    assert_eq!(in_rule("'BASE.P@' IN TYPEOF(SELF);"), ["PIPE", "PUMP"]);
    assert_eq!(in_rule("USEDIN(SELF, 'BASE.' + 'PIPE.@"), ["FEEDS"]);
    assert_eq!(in_rule("tag = 'some@"), [""; 0]);
    assert_eq!(in_rule("TRUE; -- SELF.@"), [""; 0]);
    assert_eq!(in_rule("TRUE; (* SELF.@ *)"), [""; 0]);
}

#[test]
fn an_item_replaces_what_is_typed_and_shows_its_type() {
    let mut editor = plant();
    let item = editor.ask("completion", "plant.exp", "s.fl@ow")["items"][0].take();
    assert_eq!(slice(PLANT, &item["textEdit"]["range"]), "fl");
    assert_eq!([&item["textEdit"]["newText"], &item["detail"]], ["flow", "REAL, of pump"]);
    assert_eq!(
        Editor::of_schema("SCH").ask("completion", "a.exp", "SCH@")["items"][0]["label"],
        "SCHEMA"
    );
}
