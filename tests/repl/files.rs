//! The files on the command line, `:load`, `:reload` and `:save`.

use crate::folder::{DATA, Folder, PLANT, SCHEMA, assert_contains, assert_lacks, plant};

#[test]
fn files_come_in_any_order_and_a_schema_may_come_with_s() {
    for files in [
        PLANT,
        &["plant.p21", "plant.exp"],
        &["plant.p21", "-s", "plant.exp"],
        &["plant.p21", "-I", "."],
    ] {
        assert_eq!(Folder::new().eval(files, "#1.tag").clean(), "'P'\n");
    }
}

#[test]
fn files_that_cannot_be_opened_end_it_with_2() {
    let folder = Folder::new().with("other.p21", DATA);
    for (files, message) in [
        (&["plant.exp", "plant.p21", "other.p21"][..], "are both data files"),
        (&["plant.p21"], "cannot find the schema `PLANT`"),
        (&["missing.exp"], "cannot read `missing.exp`"),
    ] {
        let outcome = folder.eval(files, "1");
        assert_eq!((outcome.status, outcome.out.as_str()), (2, ""));
        assert_contains(&outcome.err, message);
    }
}

#[test]
fn faults_in_the_data_do_not_stop_it_but_what_misleads_is_told() {
    let data = DATA.replace("'PLANT'", "'WORKS'").replace("#3=PIPE(#1,#2);", "#3=PIPE(#1,,;");
    let outcome = Folder::new().with("plant.p21", data).eval(PLANT, "#1.tag");
    assert_eq!((outcome.status, outcome.out.as_str()), (0, "'P'\n"));
    assert_contains(&outcome.err, "warning[schema-mismatch]");
    assert_contains(&outcome.err, "warning[syntax]: the file was read with 1 error");
}

#[test]
fn load_keeps_variables_and_declarations() {
    let input = "x := 2\nFUNCTION f : INTEGER; RETURN (3); END_FUNCTION;\n\
                 :load plant.exp\nSIZEOF(pump)\n:load 'my plant.p21'\nx * f * #1.flow";
    assert_eq!(Folder::new().with("my plant.p21", DATA).eval(&[], input).clean(), "0\n15.0\n");
}

#[test]
fn a_loaded_schema_replaces_one_of_its_name() {
    let folder = Folder::new().with("new.exp", SCHEMA.replace("24 *", "10 *"));
    let input = "#1.daily_flow\n:load new.exp\n#1.daily_flow\n:load ./plant.exp\n#1.daily_flow";
    assert_eq!(folder.eval(PLANT, input).clean(), "60.0\n25.0\n60.0\n");
}

#[test]
fn a_load_that_fails_changes_nothing() {
    let folder = Folder::new().with("cut.exp", "SCHEMA other; USE FROM nowhere; END_SCHEMA;");
    for files in ["missing.exp", "cut.exp", "plant.p21 plant.p21", "-", "'open"] {
        let outcome =
            folder.eval(PLANT, format!("#9=PIPE(#2,#1);\n:load {files}\npipe\n:reload\npipe"));
        assert_eq!(
            (outcome.status, outcome.out.as_str()),
            (1, "[#3, #9]\n[#3]\n"),
            "{}",
            outcome.err
        );
    }
}

#[test]
fn dropping_typed_records_is_told_unless_they_were_saved() {
    assert_contains(&plant("#9=PIPE(#2,#1);\n:reload").err, "what was typed for #9 was not saved");
    assert_eq!(plant("#9=PIPE(#2,#1);\n:save plant.p21\n:reload\npipe").clean(), "[#3, #9]\n");
    assert_eq!(
        Folder::new().eval(&["plant.exp"], "#9=PIPE($,$);\n:reload\npipe").clean(),
        "[#9]\n"
    );
}

#[test]
fn a_variable_whose_instance_has_gone_spoils_nothing_else() {
    let folder = Folder::new().with("less.p21", DATA.replace("#3=PIPE(#1,#2);", ""));
    let outcome = folder.eval(PLANT, "p := #3\n:load less.p21\n1\nq := 2\np\np := q\np");
    assert_eq!(outcome.after_error("there is no instance #3"), "1\n2\n");
}

#[test]
fn a_declaration_that_a_load_has_broken_bars_no_other() {
    let input = "FUNCTION f : LOGICAL; RETURN (leap_year(2000)); END_FUNCTION;\n:load plant.exp\n\
                 FUNCTION g : INTEGER; RETURN (1); END_FUNCTION;\ng\nf";
    assert_eq!(Folder::new().eval(&[], input).after_error("error[evaluation]"), "1\n");
}

#[test]
fn what_is_saved_reads_back() {
    let folder = Folder::new();
    folder.eval(&[], "#1=CALENDAR_DATE(2024,29,2);\n:save \"new file.p21\"").clean();
    assert_eq!(folder.eval(&["new file.p21"], "#1.day_component").clean(), "29\n");
    assert_eq!(folder.names(), ["new file.p21", "plant.exp", "plant.p21"]);
}

#[test]
fn a_save_that_fails_loses_nothing() {
    let damaged = DATA.replace("#3=PIPE(#1,#2);", "#3=PIPE(#1,,;");
    let folder = Folder::new().with("plant.p21", &damaged);
    for (file, message) in [
        ("plant.p21", "nothing was written"),
        ("plant.exp", "is a schema that is loaded"),
        ("nowhere/a.p21", "cannot write `nowhere/a.p21`: no such file"),
        ("a b", "takes one file"),
    ] {
        folder.eval(PLANT, format!(":save {file}")).after_error(message);
        assert_eq!([folder.read("plant.exp"), folder.read("plant.p21")], [SCHEMA, &damaged]);
        assert_eq!(folder.names(), PLANT);
    }
    assert_lacks(&folder.eval(PLANT, "#3=PIPE(#2,#1);\n:save plant.p21").err, "error[");
    assert_contains(&folder.read("plant.p21"), "#3=PIPE(#2,#1);");
}

#[test]
fn save_spares_a_schema_that_was_found_in_a_folder() {
    for files in [&["plant.p21", "-I", "."][..], &["plant.p21", "."]] {
        let folder = Folder::new();
        folder.eval(files, ":save plant.exp").after_error("is a schema that is loaded");
        assert_eq!(folder.read("plant.exp"), SCHEMA);
    }
}

#[cfg(unix)]
#[test]
fn saving_to_redirected_output_takes_its_turn_there() {
    let folder = Folder::new();
    std::os::unix::fs::symlink("/dev/fd/1", folder.path("output")).unwrap();
    let log = std::fs::File::create(folder.path("log")).unwrap();
    let mut command = folder.command(PLANT);
    command.args(["-e", "1", "-e", ":save output", "-e", "2"]).stdout(log);
    assert!(command.status().unwrap().success());
    let log = folder.read("log");
    assert!(
        log.starts_with("1\nISO-10303-21;") && log.ends_with("END-ISO-10303-21;\n2\n"),
        "{log}"
    );
}

#[test]
fn saving_a_file_that_was_cut_off_warns_that_this_hides_the_cut() {
    let folder = Folder::new();
    let whole = folder.read("plant.p21");
    std::fs::write(folder.path("cut.p21"), &whole[..whole.rfind("ENDSEC").unwrap()]).unwrap();
    for (file, is_told) in [("cut.p21", true), ("plant.p21", false)] {
        let mut command = folder.command(&[file, "-s", "plant.exp", "-e", ":save copy.p21"]);
        let errors = String::from_utf8(command.output().unwrap().stderr).unwrap();
        assert_eq!(errors.contains("the saved one has a proper end"), is_told, "{errors}");
    }
}
