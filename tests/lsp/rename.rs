//! Rename, and each reason for refusing one.

use crate::client::{BASE, Editor, PLANT, plant};
use crate::outcome::assert_contains;

/// Renames the first name that is marked `@`, and expects just those that are marked to change.
#[track_caller]
fn assert_renames(declarations: &str, old: &str, new: &str) {
    let marked = format!("SCHEMA s; {declarations} END_SCHEMA;");
    let mut editor = Editor::of_schema(&marked.replace('@', ""));
    let place = &marked[..=marked.find('@').unwrap()];
    editor.rename("a.exp", place, new).unwrap();
    let upper = marked.replace(&format!("@{}", old.to_uppercase()), &new.to_uppercase());
    assert_eq!(editor.text("a.exp"), upper.replace(&format!("@{old}"), new));
}

#[track_caller]
fn refusal(declarations: &str, new: &str) -> String {
    let marked = format!("SCHEMA s; {declarations} END_SCHEMA;");
    let place = &marked[..=marked.find('@').unwrap()];
    Editor::of_schema(&marked.replace('@', "")).rename("a.exp", place, new).unwrap_err()
}

#[test]
fn it_reaches_other_files_strings_and_tags_and_keeps_an_as_name() {
    let mut editor = plant();
    editor.rename("plant.exp", "'BASE.@PUMP'", "Lifter").unwrap();
    assert_eq!(
        editor.text("plant.exp"),
        PLANT.replace("(pump", "(Lifter").replace("PUMP", "LIFTER")
    );
    assert_eq!(
        editor.text("base.exp"),
        BASE.replace("pump", "Lifter").replace("**Lifter", "**pump")
    );
    editor.rename("plant.exp", "OF (@mover)", "driver").unwrap();
    assert_contains(&editor.text("plant.exp"), "(Lifter AS driver,");
    editor.rename("plant.exp", "@FEEDS", "serves").unwrap();
    editor.rename("plant.exp", "FROM @base", "core").unwrap();
    assert_contains(&editor.text("plant.exp"), "'CORE.' + 'PIPE.SERVES'");
    assert_eq!(editor.faults("plant.exp"), [""; 0]);
}

#[test]
fn namesakes_are_left_alone() {
    assert_renames(
        "ENTITY a; @size : REAL; WHERE w : @size > 0; END_ENTITY;
         ENTITY b SUBTYPE OF (a); SELF\\a.@size : INTEGER; END_ENTITY;
         ENTITY c; size : REAL; of_a : b; WHERE w : size > of_a.@size; END_ENTITY;",
        "size",
        "width",
    );
    assert_renames(
        "FUNCTION f(@x : REAL) : REAL; RETURN (@x); END_FUNCTION; FUNCTION g(x : REAL) : REAL; RETURN (x +); END_FUNCTION;",
        "x",
        "y",
    );
}

#[test]
fn a_string_follows_however_it_is_put_together() {
    assert_renames(
        "CONSTANT prefix : STRING := 'S.'; END_CONSTANT;
         ENTITY @pump; END_ENTITY;
         FUNCTION f(x : GENERIC; schema_name : STRING) : LOGICAL;
           RETURN (SIZEOF([prefix + '@PUMP', schema_name + '.@PUMP', 'OLD_NAME.@PUMP'] * TYPEOF(x)) > 0);
         END_FUNCTION;
         FUNCTION g : STRING; RETURN ('a pump'); END_FUNCTION;",
        "pump",
        "lifter",
    );
    assert_renames(
        "ENTITY @pump; WHERE w : is_a(SELF, ['VALVE', '@PUMP']); END_ENTITY; ENTITY valve; END_ENTITY;
         FUNCTION is_a(x : GENERIC; kinds : LIST OF STRING) : LOGICAL;
           RETURN (('S.' + kinds[1]) IN TYPEOF(x));
         END_FUNCTION;",
        "pump",
        "lifter",
    );
    let text = |name: &str| {
        format!("SCHEMA s; ENTITY e; WHERE w : {name} IN TYPEOF(SELF); END_ENTITY; END_SCHEMA;")
    };
    let mut editor = Editor::of_schema(&text("'S.' + \"00000045\""));
    editor.rename("a.exp", "ENTITY @e", "ab").unwrap();
    assert_contains(&editor.text("a.exp"), "\"0000004100000042\"");
    let mut editor = Editor::of_schema(&text("'S.A' + 'B'").replace("ENTITY e", "ENTITY ab"));
    editor.rename("a.exp", "ENTITY @ab", "c").unwrap();
    assert_contains(&editor.text("a.exp"), "'S.C' + ''");
}

#[test]
fn a_schema_that_forgot_the_import_follows_too() {
    let mut editor = plant();
    editor.write("lax.exp", "SCHEMA lax; ENTITY e; p : pipe; END_ENTITY; END_SCHEMA;");
    editor.rename("plant.exp", "@pipe", "tube").unwrap();
    assert_contains(&editor.text("lax.exp"), "p : tube;");
}

#[test]
fn another_release_in_the_workspace_is_left_alone() {
    let files = [
        ("v1/base.exp", BASE),
        ("v1/plant.exp", PLANT),
        ("v2/base.exp", BASE),
        ("v2/plant.exp", PLANT),
        ("v2/copy.exp", PLANT),
    ];
    let mut editor = Editor::with(&files);
    editor.open("v2/plant.exp");
    editor.rename("v2/plant.exp", "@pipe", "tube").unwrap();
    assert_eq!(
        files.map(|it| editor.text(it.0).contains("tube")),
        [false, false, true, true, true]
    );
}

#[test]
fn a_bad_name_is_refused() {
    let entity = "ENTITY @a; END_ENTITY;";
    assert_eq!(refusal(entity, "Select"), "`Select` is a reserved word.");
    assert_eq!(refusal(entity, "sizeof"), "`sizeof` is a reserved word.");
    ["", "1a", "a b", "é"]
        .iter()
        .for_each(|it| assert_contains(&refusal(entity, it), "A name is a letter"));
    assert_eq!(
        refusal("TYPE t = REAL; WHERE w : @ABS(SELF) > 1; END_TYPE;", "b"),
        "`ABS` is built in."
    );
}

#[test]
fn a_clash_or_a_capture_is_refused() {
    assert_contains(
        &refusal("ENTITY @a; END_ENTITY; ENTITY b; END_ENTITY;", "B"),
        "is declared twice",
    );
    let hidden = "CONSTANT limit : REAL := 1.0; END_CONSTANT; FUNCTION f(@x : REAL) : REAL; RETURN (x + limit); END_FUNCTION;";
    assert_contains(&refusal(hidden, "limit"), "That would change what `limit` at ");
    let inner = "ENTITY e; @n : INTEGER; s : SET OF INTEGER; WHERE w : SIZEOF(QUERY(i <* s | i > n)) = 0; END_ENTITY;";
    assert_contains(&refusal(inner, "i"), "what `n` at ");
}

#[test]
fn a_use_in_doubt_is_refused() {
    let either = "ENTITY a; @name : STRING; END_ENTITY; ENTITY b; name : STRING; END_ENTITY; TYPE t = SELECT (a, b); END_TYPE;
        FUNCTION f(x : t) : STRING; RETURN (x.name); END_FUNCTION;";
    assert_contains(&refusal(either, "title"), "a.exp:2 may mean the declaration at ");
    let broken = "ENTITY a; @size : REAL; END_ENTITY;\nFUNCTION f(x : a) : REAL; RETURN (y.size); END_FUNCTION;";
    assert_contains(&refusal(broken, "width"), "An error hides what `size` means at ");
    let computed = "ENTITY @pump; DERIVE kind : STRING := 'PUMP'; WHERE w : is_a(SELF, kind); END_ENTITY;
        FUNCTION is_a(x : GENERIC; kind : STRING) : LOGICAL; RETURN (('S.' + kind) IN TYPEOF(x)); END_FUNCTION;";
    assert_contains(&refusal(computed, "lifter"), "a.exp:2 is put together at run time");
}

#[test]
fn a_like_pattern_must_match_the_same_names() {
    let with = |test: &str| {
        format!(
            "ENTITY @pump; pump : pump; label : STRING; END_ENTITY;
             FUNCTION f(x : pump) : INTEGER; RETURN (SIZEOF(QUERY(t <* {test}))); END_FUNCTION;"
        )
    };
    for pattern in ["'*.PUMP'", "'S.PU*'", "'*' + 'UMP'"] {
        let why = refusal(&with(&format!("TYPEOF(x) | t LIKE {pattern}")), "mover");
        assert_contains(&why, "a.exp:2 matches `S.PUMP`, but not `S.MOVER`");
    }
    let why = refusal(&with("TYPEOF(x) | t LIKE '*VER'"), "mover");
    assert_contains(&why, "matches `S.MOVER`, but not `S.PUMP`");
    let why = refusal(&with("ROLESOF(x) | t LIKE '*.PUMP.*'"), "mover");
    assert_contains(&why, "matches `S.PUMP.PUMP`, but not `S.MOVER.PUMP`");
    for test in
        ["TYPEOF(x) | t LIKE 'S.*'", "ROLESOF(x) | t LIKE '*.PUMP'", "[x] | t.label LIKE '*PUMP'"]
    {
        assert_renames(&with(test).replace(": pump", ": @pump"), "pump", "mover");
    }
    assert_renames(
        &with("TYPEOF(x) | t LIKE 'S.@PUMP'").replace(": pump", ": @pump"),
        "pump",
        "mover",
    );
}

#[test]
fn a_new_name_must_not_meet_a_string_or_an_item_that_has_it() {
    let dead = "ENTITY @pump; WHERE w : NOT ('S.MOVER' IN TYPEOF(SELF)); END_ENTITY;";
    assert_contains(&refusal(dead, "mover"), "a.exp:1 names nothing now");
    let siblings = "TYPE c = EXTENSIBLE ENUMERATION; END_TYPE;
        TYPE cold = ENUMERATION BASED_ON c WITH (blue); END_TYPE;
        TYPE mild = ENUMERATION BASED_ON c WITH (@green); END_TYPE;";
    assert_contains(&refusal(siblings, "blue"), "would become one item of `c`");
    assert_renames(siblings, "green", "teal");
}

#[test]
fn a_name_that_may_come_from_a_missing_schema_is_left_alone() {
    const OTHER: &str = "SCHEMA other; USE FROM vendor;
        ENTITY e; p : pipe; WHERE w : 'VENDOR.PIPE' IN TYPEOF(p); END_ENTITY; END_SCHEMA;";
    let mut editor = plant();
    editor.write("other.exp", OTHER);
    editor.rename("plant.exp", "@pipe", "tube").unwrap();
    assert_eq!(editor.text("other.exp"), OTHER);
}

#[test]
fn a_file_that_is_not_the_users_is_not_changed() {
    let mut editor =
        Editor::of_schema("SCHEMA a; USE FROM date_time_schema (local_time); END_SCHEMA;");
    assert_contains(
        &editor.rename("a.exp", "@local_time", "t").unwrap_err(),
        "is part of expressc",
    );
    let mut editor = Editor::with(&[(".store/base.exp", BASE), ("plant.exp", PLANT)]);
    editor.open("plant.exp");
    assert_contains(
        &editor.rename("plant.exp", "@pipe", "t").unwrap_err(),
        "is an installed schema",
    );
    editor.rename("plant.exp", "AS @mover", "driver").unwrap();
}

#[test]
fn preparing_gives_the_name_as_it_is_declared() {
    let mut editor = plant();
    assert_eq!(editor.ask("prepareRename", "plant.exp", "'BASE.@PUMP'")["placeholder"], "pump");
    let refused =
        editor.try_request("textDocument/prepareRename", editor.at("plant.exp", "WH@ERE"));
    assert_eq!(refused.unwrap_err()["message"], "There is no declared name here.");
}
