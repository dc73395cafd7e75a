use super::*;
use crate::read_schema_names;

const HEADER: &str = r"ISO-10303-21;
HEADER;
FILE_DESCRIPTION(('one','two'),'4;2');
FILE_NAME('caf\X2\00E9\X0\','2026-01-02T03:04:05',('A'),(''),'pre','system','none');
FILE_SCHEMA(('PLANT { 1 0 2 }','PIPES'));
FILE_POPULATION('PLANT','SECTION_BOUNDARY',$);
!OURS(1);
ENDSEC;
";

const EDITION_3: &str = "ANCHOR;
<pump>=#1;
<sizes>=(1,2.5,<other.p21#size>){unit:'mm'}{Open:.T.};
ENDSEC;
REFERENCE;
#9=<other.p21#pipe>;
@1=<other.p21#length>;
ENDSEC;
DATA('first',('PLANT'));
#1=PUMP(#9,@1,#ORIGIN,@PI);
ENDSEC;
DATA('second',('PIPES'));
#2=(!OURS());
ENDSEC;
END-ISO-10303-21;
SIGNATURE;
AAEC/w==
ENDSEC;
";

#[test]
fn the_header_is_read_into_its_fields() {
    let whole = format!("{HEADER}DATA;ENDSEC;END-ISO-10303-21;");
    let document = read_text(&whole);
    let header = document.header();
    assert_eq!(findings(&document), [""; 0]);
    assert_eq!(header.description, ["one", "two"]);
    assert_eq!((header.name.as_str(), header.authorization.as_str()), ("café", "none"));
    assert_eq!((header.author.len(), header.organization.len(), header.others.len()), (1, 0, 2));
    let names = document.schema_names().iter();
    let names: Vec<_> = names.map(|it| (it.name.as_str(), &whole[it.range.bytes()])).collect();
    assert_eq!(names, [("PLANT", "'PLANT { 1 0 2 }'"), ("PIPES", "'PIPES'")]);
    assert_eq!(read_schema_names(&whole), document.schema_names());
}

#[test]
fn deviations_around_the_records_get_one_warning() {
    for (right, wrong, code) in [
        ("ISO-10303-21;HEADER", "HEADER", "header"),
        ("HEADER;", "", "header"),
        ("DATA;", "", "header"),
        ("FILE_DESCRIPTION((''),'2;1');", "", "header"),
        ("((''),'2;1')", "((''))", "header"),
        ("((''),'2;1')", "((),'2;1')", "header"),
        ("FILE_NAME('',", "FILE_NAME($,", "header"),
        ("(('S'))", "('S')", "header"),
        ("(('S'));", "(('S'));FILE_SCHEMA(('T'));", "header"),
        ("(('S'));", "(('S'));FILE_INFO(1);", "header"),
        ("FILE_SCHEMA", "!OURS();FILE_SCHEMA", "header"),
        ("ENDSEC;DATA", "DATA", "nonstandard"),
        ("ENDSEC;\n", "", "nonstandard"),
        ("ENDSEC;\n", "ENDSEC;ENDSEC;", "nonstandard"),
        ("DATA", "data", "nonstandard"),
        ("A();", "A();;", "nonstandard"),
        ("-21;\n", "-21;\nSent from my workstation", "nonstandard"),
    ] {
        let whole = file_text("#1=A();").replacen(right, wrong, 1);
        let document = read_text(&whole);
        let codes: Vec<_> = document.diagnostics().iter().map(|found| found.code.name()).collect();
        assert_eq!(codes, [code], "{whole}");
        assert_eq!(ids(&document), [1]);
        assert_eq!(read_schema_names(&whole)[0].name, "S");
        assert_eq!(findings(&read_text(&written(&document))), [""; 0], "{whole}");
    }
}

#[test]
fn a_misfit_in_the_header_is_named_with_what_its_field_takes() {
    for (right, wrong, message) in [
        ("'','','');", "'','',$);", "`authorization` in the header must be a string, but is `$`"),
        (
            "(''),(''),",
            "(),(),",
            "`author` in the header must be a list of strings, but is `()` (2 places in all)",
        ),
    ] {
        assert_eq!(messages(&read_text(&file_text("").replacen(right, wrong, 1))), [message]);
    }
}

#[test]
fn a_broken_header_entity_costs_no_other() {
    for name in ["'O'Brien'", "'open"] {
        let mut document = read_text(
            &file_text("#1=A();")
                .replace("NAME(''", &format!("NAME({name}"))
                .replace(";FILE", ";\nFILE"),
        );
        assert_eq!(findings(&document), ["3 syntax"], "{name}");
        assert_eq!((document.schema_names()[0].name.as_str(), ids(&document)), ("S", vec![1]));
        assert!(document.write(std::io::sink()).is_err());
        document.set_header(document.header().clone());
        assert!(written(&document).contains("#1=A();"));
    }
}

#[test]
fn what_surrounds_a_file_is_passed_over() {
    let whole = file_text("#1=A();");
    for (before, after) in [("\u{FEFF}", "\u{1A}"), ("/* a */\n", "\0\0"), ("", "/* #2=B(); */")] {
        let document = read_text(&format!("{before}{whole}{after}"));
        assert_eq!((findings(&document), ids(&document)), (vec![], vec![1]));
    }
}

#[test]
fn a_second_model_after_the_end_is_an_error() {
    let document = read_text(&(file_text("#1=A();") + &file_text("#2=A();")));
    assert_eq!(findings(&document), ["6 syntax"]);
    assert!(document.write(std::io::sink()).is_err());
}

#[test]
fn other_kinds_of_file_are_named() {
    for (content, kind) in [
        ("<?xml version='1.0'?><ifcXML/>", "ifcXML"),
        ("<iso_10303_28/>", "STEP XML"),
        ("SCHEMA s; END_SCHEMA;", "not a Part 21 file"),
        ("\n", "empty"),
    ] {
        let document = read_text(content);
        assert!(!document.is_exchange_file());
        assert!(matches!(messages(&document)[..], [message] if message.contains(kind)), "{kind}");
    }
}

#[test]
fn edition_3_is_read_and_written_back() {
    let whole = format!("{HEADER}{EDITION_3}");
    let document = read_text(&whole);
    assert_eq!(findings(&document), ["11 external-reference"]);
    assert_eq!([1, 9].map(|id| document.is_external(id)), [false, true]);
    assert_eq!(document.next_id(), 10);
    assert_eq!(written(&document), whole);
}

#[test]
fn faults_in_edition_3_sections_are_errors() {
    for (right, wrong, finding) in [
        ("#2=", "#9=", "21 duplicate-id #9"),
        ("@1=<other.p21#length>", "@1='x'", "15 syntax"),
        ("<pump>=#1", "<pump>#1", "10 syntax"),
        ("==\nENDSEC;", "==", "24 syntax"),
    ] {
        let document = read_text(&format!("{HEADER}{}", EDITION_3.replace(right, wrong)));
        let mut errors = findings(&document);
        errors.retain(|found| !found.contains("external"));
        assert_eq!(errors, [finding]);
        assert!(document.write(std::io::sink()).is_err());
    }
}

#[test]
fn records_stay_in_their_sections_through_edits() {
    let mut document = read_text(&format!("{HEADER}{EDITION_3}"));
    assert!(document.remove(1));
    document.put("#3=PIPE();").unwrap();
    assert!(document.put("#9=PIPE();").is_err());
    let expected = "('PLANT'));\nENDSEC;\nDATA('second',('PIPES'));\n#2=(!OURS());\n#3=PIPE();\n";
    assert!(written(&document).contains(expected));
}
