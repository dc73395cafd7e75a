//! Warnings about raw text and about the values of the header.

use super::*;

fn subjects(whole: &str) -> Vec<&'static str> {
    read_text(whole).diagnostics().iter().map(|it| it.subject).collect()
}

#[test]
fn raw_text_below_edition_3_is_one_warning_with_its_escape() {
    let whole = file_text("#1=A('x'); /* ü */\n#2=A('Béton armé',('壁'));\n#3=A(T('ß'));");
    for level in ["2;1", "3;1", "1"] {
        let document = read_text(&whole.replace("2;1", level));
        assert_eq!(findings(&document), ["3 nonstandard #2"]);
        let warning = &document.diagnostics()[0];
        assert!(warning.message.ends_with("(3 places in all)"));
        assert!(warning.help.as_ref().unwrap().contains(r"`\X2\00E9\X0\` for `é`"));
    }
    assert_eq!(subjects(&whole.replace("2;1", "4;1")), [""; 0]);
    assert_eq!(subjects(&file_text("").replace("NAME(''", "NAME('é'")), ["raw-text"]);
    assert_eq!(subjects(&file_text(r"#1=A('\X2\00E9\X0\' /* é */);")), [""; 0]);
    let help = read_records("#1=A('🙂');").diagnostics()[0].help.clone().unwrap();
    assert!(help.contains(r"\X4\0001F642\X0\"));
}

#[test]
fn a_time_stamp_is_empty_or_in_the_extended_form_of_iso_8601() {
    let of =
        |stamp: &str| subjects(&file_text("").replace("NAME('',''", &format!("NAME('','{stamp}'")));
    for zone in ["", "Z", "+01", "-05:30", ".123", ",5+01:00"] {
        assert_eq!(of(&format!("2024-02-29T23:59:60{zone}")), [""; 0], "{zone}");
    }
    assert_eq!(of(""), [""; 0]);
    let wrong = "2023-02-29T00:00:00|2024-13-01T00:00:00|2024-01-01T25:00:00|2024-01-01|2024-01-01T|\
        2024-01-01 10:00:00|2024-1-1T1:00:00|2024-01-01T10:00|2024-01-01T10:00:00+|\
        2024-01-01T10:00:00.|2024-01-01T10:00:00 PM|31.12.2024T10:00:00|Mon Jan 01 10:00:00 2024";
    for stamp in wrong.split('|') {
        assert_eq!(of(stamp), ["time-stamp"], "{stamp}");
    }
}

#[test]
fn the_width_of_a_header_string_counts_characters() {
    let author = |count| {
        file_text("").replace("'',(''),", &format!("'',('a','{}'),", r"\X\E9".repeat(count)))
    };
    assert_eq!([author(256), author(257)].map(|it| subjects(&it)), [vec![], vec!["header-width"]]);
    let schema = |count| file_text("").replace("'S'", &format!("'{}'", "S".repeat(count)));
    assert_eq!(
        [schema(1024), schema(1025)].map(|it| subjects(&it)),
        [vec![], vec!["header-width"]]
    );
}

#[test]
fn the_implementation_level_is_a_known_one_that_allows_the_sections() {
    for level in ["", "2.1", "2;", "5;1", "4;4", "IFC4"] {
        assert_eq!(
            subjects(&file_text("").replace("2;1", level)),
            ["implementation-level"],
            "{level}"
        );
    }
    let anchored = file_text("#1=A();").replace("DATA;", "ANCHOR;<a>=#1;ENDSEC;DATA;");
    assert_eq!(subjects(&anchored), ["implementation-level"]);
    assert_eq!(subjects(&anchored.replace("2;1", "4;2")), [""; 0]);
}

#[test]
fn every_warning_has_a_subject_that_the_manual_lists() {
    let whole = "HEADER;FILE_NAME($,'t',(''),(''),'','','');FILE_DESCRIPTION(('')); FILE_NAME();X();\
        REFERENCE;#9=<a>;ANCHOR;ENDSEC;#0=(a(1e1,'\\ é\t',<b>),B('\\X2\\'));;ENDSEC;END-ISO-10303-21;x";
    let found = subjects(whole);
    assert!(found.len() > 15, "{found:?}");
    for subject in found {
        assert!(subject.contains('-') && expressc_source::Code::from_name(subject).is_none());
        assert!(include_str!("../../../../docs/part21.md").contains(&format!("`{subject}`")));
    }
}
