//! `:remove`, and the warning before changes are lost.

use crate::folder::{assert_contains, plant};

#[test]
fn remove_says_what_still_refers_to_the_instance() {
    assert_eq!(plant(":remove #3\npipe").clean(), "[]\n");
    let outcome = plant("#4=VALVE((#1));\n:rem 1\npump");
    assert_eq!((outcome.status, outcome.out.as_str()), (0, "[#2]\n"));
    assert_contains(&outcome.err, "#1 is removed, but #3 and #4 still refer to it");
    plant(":remove #9").after_error("there is no instance #9");
}

#[test]
fn a_script_is_told_of_a_loss_and_goes_on() {
    for reload in [":r", ":re", ":load plant.p21"] {
        let outcome = plant(&format!(":remove #3\n{reload}\npipe\n#9=PIPE(#2,#1);\n:quit\n1"));
        assert_eq!((outcome.status, outcome.out.as_str()), (0, "[#3]\n"));
        assert_eq!(
            outcome.err,
            "warning: the removal of #3 was not saved; the changes are dropped\n"
        );
    }
}

#[test]
fn a_record_that_was_added_and_removed_is_no_loss() {
    assert_eq!(plant("#9=PIPE(#2,#1);\n:remove #9\n:reload\npipe").clean(), "[#3]\n");
}

#[cfg(unix)]
mod on_a_terminal {
    use crate::folder::{Folder, PLANT, assert_contains};
    use crate::pty::{PROMPT, Pty, eval};

    const WARNING: &str = "warning: what was typed for #9 was not saved\n";

    fn with_typed_record() -> (Pty, Folder) {
        let folder = Folder::new();
        let mut pty = Pty::start(eval(&folder, PLANT));
        pty.ask("#9=PIPE(#2,#1);");
        (pty, folder)
    }

    #[test]
    fn leaving_must_be_repeated() {
        for leave in ["\x04", ":quit\r", "exit\r"] {
            let (mut pty, _folder) = with_typed_record();
            for _ in 0..2 {
                assert_eq!(pty.ask("SIZEOF(pipe)"), "2");
                pty.submit(leave);
                assert_contains(&pty.answer(PROMPT), WARNING);
            }
            assert_eq!(pty.end(leave), 0);
        }
    }

    #[test]
    fn reading_data_must_be_repeated() {
        let (mut pty, _folder) = with_typed_record();
        assert_eq!(pty.ask(":load plant.exp"), "plant.p21: 4 instances of `plant`");
        assert_contains(&pty.ask(":load plant.p21"), WARNING);
        assert_contains(&pty.ask(":reload"), WARNING);
        assert_contains(&pty.ask(":re"), "plant.p21: 3 instances");
        assert_eq!(pty.end(":quit\r"), 0);
    }

    #[test]
    fn a_paste_stops_at_a_command_that_did_not_run() {
        let (mut pty, folder) = with_typed_record();
        let answer = pty.ask("\x1b[200~:reload\n:save new.p21\x1b[201~");
        assert_contains(&answer, "the rest of the paste was not run");
        assert!(!folder.path("new.p21").exists());
        pty.ask(":save new.p21");
        assert_eq!(pty.end("\x04"), 0);
    }
}
