//! `:check`, and the line that tells of a schema's errors.

use crate::folder::{Folder, Outcome, PLANT, SCHEMA, assert_contains, plant};
use crate::program::expressc;

const WARNING: &str = "warning[faulty-schema]: `plant.exp` has 1 error; see `:check`\n";

/// With an error in a declaration, and with one in an expression.
fn broken_plants() -> [Folder; 2] {
    [
        SCHEMA.replace("END_SCHEMA", "TYPE t = REEL; END_TYPE; END_SCHEMA"),
        SCHEMA.replace("24 *", "hours *"),
    ]
    .map(|text| Folder::new().with("plant.exp", text))
}

#[test]
fn each_load_of_a_broken_schema_gives_one_line() {
    for folder in broken_plants() {
        for (files, input, lines) in
            [(&["plant.exp"][..], "1", 1), (PLANT, ":reload\n1", 2), (&[], ":load plant.exp\n1", 1)]
        {
            let Outcome { status, out, err } = folder.eval(files, input);
            assert_eq!((status, out.as_str(), err), (0, "1\n", WARNING.repeat(lines)));
        }
    }
}

#[test]
fn check_lists_what_the_command_of_that_name_does() {
    for folder in broken_plants() {
        let command =
            Outcome::of(expressc().current_dir(folder.root()).args(["check", "plant.exp"]));
        let prompt = folder.eval(PLANT, ":check");
        assert_eq!((prompt.status, prompt.out), (1, command.out));
    }
}

#[test]
fn a_schema_that_was_found_for_the_data_is_checked_too() {
    for folder in broken_plants() {
        let outcome = folder.eval(&["plant.p21", "-I", "."], ":c");
        assert_contains(&outcome.err, "has 1 error; see `:check`");
        assert_contains(&outcome.out, "error[unknown-name]");
    }
}

#[test]
fn clean_and_bundled_schemas_draw_no_line() {
    assert_contains(&plant(":check").clean(), "no errors");
    assert_eq!(Folder::new().eval(&[], ":check").clean(), "no errors\n");
}
