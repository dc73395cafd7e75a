//! Hover and signature help in a schema.

use crate::client::{BASE, Editor, plant};
use crate::outcome::assert_contains;

#[test]
fn it_shows_the_declaration_and_the_tagged_remarks() {
    let mut editor = plant();
    assert_eq!(
        editor.hover("plant.exp", "OF (@mover)"),
        "```express\nENTITY pump SUBTYPE OF (machine);\n  flow : REAL;\nWHERE\n  runs : flow > 0;\nEND_ENTITY;\n```\n\n\
         In `base`\n\nA **pump** moves fluid; see `pipe`."
    );
    assert_eq!(
        editor.hover("plant.exp", "s.@flow"),
        "```express\nflow : REAL\n```\n\nAttribute of `pump`\n\nLitres a second.\n\n**NOTE** Never negative."
    );
    let function = editor.hover("plant.exp", "@scaled(flow");
    assert!(
        function.starts_with("```express\nFUNCTION scaled(x : REAL; factor : REAL) : REAL;\n```")
    );
    assert_contains(
        &editor.hover("plant.exp", "@USEDIN"),
        "USEDIN(t : GENERIC_ENTITY, r : STRING)",
    );
}

#[test]
fn it_shows_inferred_types() {
    let mut editor = plant();
    assert_contains(&editor.hover("plant.exp", "| @s.flow"), "s : pump");
    assert_eq!(editor.hover("plant.exp", "@QUERY"), "Type: `SET OF pump`");
    assert_eq!(editor.hover("plant.exp", "spares@[1]"), "Type: `pump`");
    editor.replace("plant.exp", "s <* spares", "s <* USEDIN(SELF, 'BASE.PIPE.FEEDS')");
    editor.ask("documentHighlight", "plant.exp", "@plant");
    assert_contains(&editor.hover("plant.exp", "| @s.flow"), "s : pipe");
    editor.replace("plant.exp", "paint <>", "NVL(paint, green) <>");
    assert_contains(&editor.hover("plant.exp", "@NVL"), "Type: `colour`");
    assert_eq!(editor.hover("plant.exp", "@WHERE"), "");
}

#[test]
fn a_tag_is_resolved_where_its_remark_stands() {
    let mut editor = Editor::of_schema(
        r#"SCHEMA a;
        ENTITY e; x : REAL; --"x" Of e.
        WHERE wr1 : x > 0; END_ENTITY;
        FUNCTION f(x : REAL) : REAL; (* Outer (*"x" Of f. *) *) RETURN (x); END_FUNCTION;
        (*"e.wr:WR1" Positive. *) (*"x" Of nothing. *)
        END_SCHEMA;"#,
    );
    assert!(editor.hover("a.exp", "@x > 0").ends_with("`e`\n\nOf e."));
    assert!(editor.hover("a.exp", "(@x);").ends_with("`f`\n\nOf f."));
    assert!(editor.hover("a.exp", "@wr1").ends_with("Positive."));
}

#[test]
fn a_remark_stays_text() {
    let remark = "[a](command:quit) <img src=x> ![b](http://x/y) `` <b> `` 2*3*4\n\n# c";
    let text = BASE.replace("Litres a second.", remark).replace("flow > 0", "flow > 0 -- ```\n");
    let mut editor = Editor::of_schema(&text);
    assert_contains(
        &editor.hover("a.exp", "@flow >"),
        "\\[a\\](command:quit) \\<img src=x\\> !\\[b\\](http://x/y) \\`\\` \\<b\\> \\`\\` 2\\*3\\*4\n\n\\# c",
    );
    assert!(editor.hover("a.exp", "ENTITY @pump").starts_with("````express\n"));
}

#[test]
fn signature_help_names_the_argument_being_typed() {
    let mut editor = plant();
    let mut help = |place| {
        let found = editor.ask("signatureHelp", "plant.exp", place);
        let (signature, active) = (&found["signatures"][0], found["activeParameter"].as_u64()?);
        let [start, end] = [0, 1].map(|it| {
            signature["parameters"][active as usize]["label"][it].as_u64().unwrap() as usize
        });
        Some(signature["label"].as_str()?[start..end].to_owned())
    };
    assert_eq!(help("scaled(@flow").unwrap(), "x : REAL");
    assert_eq!(help("scaled(flow, @").unwrap(), "factor : REAL");
    assert_eq!(help("'PIPE.@FEEDS'").unwrap(), "r : STRING");
    assert_eq!(help("<* @spares").unwrap(), "v : AGGREGATE OF GENERIC");
    assert_eq!(help("paint @<>"), None);
    editor.replace("plant.exp", "colour.red;", "pipe(");
    let found = editor.ask("signatureHelp", "plant.exp", "pipe(@");
    assert_eq!(found["signatures"][0]["label"], "pipe(feeds : pump)");
}
