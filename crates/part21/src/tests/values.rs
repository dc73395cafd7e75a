use super::*;
use crate::{MAX_ID, MAX_NESTING, Parameter, scan_only};

/// The value, and the codes of what was reported.
fn value(source: &str) -> (Term, Vec<&'static str>) {
    let document = read_records(&format!("#1=A({source});"));
    let codes = document.diagnostics().iter().map(|found| found.code.name()).collect();
    let [term] = &document.terms(0)[0].terms[..] else { panic!("{source} is not one value") };
    (term.clone(), codes)
}

fn typed(keyword: &str, value: Term) -> Term {
    Term::Typed { keyword: keyword.to_owned(), value: Box::new(value) }
}

#[test]
fn standard_values_are_read_without_remark() {
    for (source, term) in [
        ("$", Term::Unset),
        ("*", Term::Derived),
        ("-12", Term::Integer(-12)),
        ("+007", Term::Integer(7)),
        ("999999999999999", Term::Integer(999_999_999_999_999)),
        ("-9223372036854775808", Term::Integer(i64::MIN)),
        ("9223372036854775807", Term::Integer(i64::MAX)),
        ("1.", Term::Real(1.0)),
        ("+0.1", Term::Real(0.1)),
        ("-2.E-003", Term::Real(-0.002)),
        ("12345678901234567890.5", Term::Real(1.234_567_890_123_456_7e19)),
        ("#007", Term::Reference(7)),
        ("#4503599627370495", Term::Reference(MAX_ID)),
        (".T.", Term::Enumeration("T".into())),
        ("._2D.", Term::Enumeration("_2D".into())),
        ("\"0\"", Term::Binary(vec![])),
        ("\"15\"", Term::Binary(vec![true, false, true])),
        ("()", Term::List(vec![])),
        ("((1),$)", Term::List(vec![Term::List(vec![Term::Integer(1)]), Term::Unset])),
        ("B(!C(()))", typed("B", typed("!C", Term::List(vec![])))),
    ] {
        assert_eq!(value(source), (term, vec![]), "{source}");
    }
}

#[test]
fn values_with_one_sensible_reading_get_a_warning() {
    for (source, term) in [
        ("1e-05", Term::Real(1e-5)),
        ("1.5e3", Term::Real(1500.0)),
        ("2E3", Term::Real(2000.0)),
        ("-.5", Term::Real(-0.5)),
        (".metre.", Term::Enumeration("METRE".into())),
        ("Label('')", typed("LABEL", text(""))),
        ("\"0a\"", Term::Binary(vec![true, false, true, false])),
    ] {
        assert_eq!(value(source), (term, vec!["nonstandard"]), "{source}");
    }
}

#[test]
fn a_bad_token_is_unreadable_and_never_read_in_part() {
    let tokens = "1.52.3 -1.#INF 1.E 1.E+ 1-2 12x - . 9223372036854775808 1.E999 NaN inf -inf \
        .A .1A. #1x # $$ \"4F\" \"1\" \"0G\" \"\" \"wall\" é 1\u{A0}";
    for source in tokens.split(' ') {
        assert_eq!(value(source), (Term::Unreadable, vec!["syntax"]), "{source}");
    }
    assert_eq!(value("#4503599627370496"), (Term::Unreadable, vec!["limit"]));
}

#[test]
fn every_escape_is_decoded() {
    for (source, expected) in [
        ("'it''s'", "it's"),
        ("''''", "'"),
        (r"'a\\b\\'", r"a\b\"),
        (r"'\S\Drger'", "Ärger"),
        (r"'\S\''", "§"),
        (r"'\S\\'", "Ü"),
        (r"'\PE\\S\d\PB\\S\9\PI\\S\p\PA\\S\d'", "фšğä"),
        (r"'\X\E9\X\0A'", "é\n"),
        (r"'\X2\03A900E9\X0\!'", "Ωé!"),
        (r"'\X2\D83DDE42\X0\'", "🙂"),
        (r"'\X4\0001F642\X0\'", "🙂"),
        (r"'a\X2\\X0\b'", "ab"),
        (r"'a\N\b\F\c'", "abc"),
        ("'size /* ; #2= */'", "size /* ; #2= */"),
        ("'a\r\nb\\X\n2\\00\nE9\\X0\n\\'\n'c'", "abé'c"),
    ] {
        assert_eq!(value(source), (text(expected), vec![]), "{source}");
    }
    assert_eq!(value("'größe'"), (text("größe"), vec!["nonstandard"]));
}

#[test]
fn a_page_lasts_for_one_string() {
    let document = read_records(r"#1=A('\PE\\S\d','\S\d');");
    assert_eq!(document.terms(0)[0].terms, [text("ф"), text("ä")]);
}

#[test]
fn what_is_no_escape_is_kept_with_a_warning() {
    for (source, expected) in [
        (r"'C:\Users\xy\'", r"C:\Users\xy\"),
        (r"'\\server\N\a\b.stp'", r"\\server\N\a\b.stp"),
        (r"'C:\temp\J\X2\00F6\X0\rg'", r"C:\temp\Jörg"),
        (r"'dir\\X2\00E9\X0\'", r"dir\é"),
        (r"'\X2\00E\X0\'", r"\X2\00E\X0\"),
        (r"'\X2\D83D\X0\'", r"\X2\D83D\X0\"),
        (r"'\X4\00110000\X0\'", r"\X4\00110000\X0\"),
        (r"'\X2\00E9'", r"\X2\00E9"),
        (r"'\X\e9'", "é"),
        ("'a\tb'", "ab"),
    ] {
        assert_eq!(value(source), (text(expected), vec!["nonstandard"]), "{source}");
    }
}

#[test]
fn only_a_string_with_escapes_needs_decoding() {
    let document = read_records("#1=A('plain'\n,'it''s');");
    let [plain, escaped] = document.parameters(0) else { panic!() };
    assert!(matches!(document.parameter(*plain),
        Parameter::Text(range) if document.source().slice(range) == "plain"));
    assert!(matches!(document.parameter(*escaped),
        Parameter::EscapedText(range) if document.unescape(range) == "it's"));
}

#[test]
fn one_warning_counts_all_deviations_of_its_kind() {
    let document = read_records("#1=A(1.);\n#2=A(1e5,.5);\n#3=a(2e5);");
    assert_eq!(findings(&document), ["3 nonstandard #2", "4 nonstandard #3"]);
    assert!(messages(&document)[0].ends_with("(3 places in all)"));
}

#[test]
fn comments_and_blanks_may_stand_between_any_tokens() {
    let tokens = "#1 = ( A ( 1 , 'x' , B ( .T. ) , ( #2 , $ ) ) C ( ) ) ;";
    for gap in ["/* ' ; #9= /* */", " ", "\r\n", "\r", "\t", "/***/\n/**/"] {
        let document = read_records(&tokens.replace(' ', gap));
        assert_eq!(findings(&document), [""; 0], "{gap:?}");
        assert_eq!(spelled(&document), "#1=(A(1,'x',B(.T.),(#2,$))C());");
    }
}

#[test]
fn a_line_may_break_anywhere() {
    let records =
        r#"#12=(AB(-1.5E+10,#34,.XY.,'a''\S\'\X2\00E9\X0\',"0F",CD(10))EF());/*c*/#5=G();"#;
    let whole = file_text(records);
    let expected = population(&read_text(&whole));
    for at in 0..whole.len() {
        let document = read_text(&format!("{}\r\n{}", &whole[..at], &whole[at..]));
        assert_eq!(findings(&document), [""; 0], "{}", &whole[at..]);
        assert_eq!(population(&document), expected);
    }
}

#[test]
fn records_of_one_form_share_a_layout() {
    let document = read_records("#1=A(1);#2=A(1,2);#3=A('x');#4=(A(1));#5=(A(1)B(2,3));");
    let layouts: Vec<u32> = document.records().iter().map(|record| record.layout.0).collect();
    assert_eq!(layouts, [0, 1, 0, 2, 3]);
    assert_eq!(document.parameters(4).len(), 3);
    assert!(document.layouts()[2].external);
}

#[test]
fn commas_between_parts_are_tolerated() {
    let document = read_records("#1=(A(1),B(2));");
    assert_eq!(findings(&document), ["2 nonstandard #1"]);
    assert_eq!(spelled(&document), "#1=(A(1)B(2));");
}

#[test]
fn numbers_of_any_size_are_found() {
    let document = read_records("#9000000000000=A();#3=A();#70000=A();");
    let found = [9_000_000_000_000, 3, 70_000, 4, 70_001, u64::MAX].map(|id| document.index_of(id));
    assert_eq!(found, [Some(0), Some(1), Some(2), None, None, None]);
}

#[test]
fn long_strings_and_lists_are_ordinary() {
    let (letters, list) = ("x".repeat(70_000), vec!["1"; 70_000].join(","));
    let record = format!("#1=A('{letters}',({list}));");
    assert_eq!(spelled(&read_records(&record)), record);
}

#[test]
fn nesting_is_limited() {
    let nested = |open: &str, depth| {
        read_records(&format!("#1=A({}1{});\n#2=B();", open.repeat(depth), ")".repeat(depth)))
    };
    for open in ["(", "T("] {
        let deepest = nested(open, MAX_NESTING);
        assert_eq!(population(&read_text(&written(&deepest))), population(&deepest));
        for depth in [MAX_NESTING + 1, 100_000] {
            assert_eq!(findings(&nested(open, depth)), ["2 limit #1"]);
            assert_eq!(ids(&nested(open, depth)), [1, 2]);
        }
    }
}

#[test]
fn references_are_those_of_the_record_alone() {
    let document = read_records("#1=A((#7));#2=A(#1,((),(#2)),T((#3)),#4);#3=A(T(#5));#4=A();");
    let references = |index| document.references(index).collect::<Vec<_>>();
    assert_eq!([0, 1, 2, 3].map(references), [vec![7], vec![2, 3, 1, 4], vec![5], vec![]]);
}

#[test]
fn values_and_keywords_are_located() {
    let record = "#1 = (A('x,)', /* ( */ T((1, (2.5,#3)))) B() C(1.2.3));";
    let document = read_records(record);
    let at = |path: &[u32]| document.source().slice(document.locate(0, path));
    assert_eq!(at(&[0]), "'x,)'");
    assert_eq!(at(&[1]), "T((1, (2.5,#3)))");
    assert_eq!(at(&[1, 1, 1]), "#3");
    assert_eq!(at(&[1, 1, 9]), "(2.5,#3)");
    assert_eq!(at(&[2]), "1.2.3");
    assert_eq!([at(&[]), at(&[3])], [record; 2]);
    let keyword = |part| document.source().slice(document.locate_keyword(0, part));
    assert_eq!([0, 1, 2, 3].map(keyword), ["A", "B", "C", record]);
}

#[test]
fn scanning_counts_tokens() {
    assert_eq!(scan_only("#1 = A('a,b', /* c */ -1.5);"), 9);
}
