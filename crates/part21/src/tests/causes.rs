//! Errors name their usual causes, and say what they cost.

use expressc_source::Diagnostic;

use super::*;
use crate::{CUT_OFF, MAX_ERRORS};

#[track_caller]
fn only_error(document: &Document) -> &Diagnostic {
    let errors: Vec<_> = document.diagnostics().iter().filter(|it| it.is_error()).collect();
    assert_eq!(errors.len(), 1, "{}\n{errors:?}", document.source().text());
    errors[0]
}

/// The document that the fix of its only error gives.
fn fixed(document: &Document) -> Document {
    let mut text = document.source().text().to_owned();
    for edit in only_error(document).fixes[0].edits.iter().rev() {
        text.replace_range(edit.span.range.bytes(), &edit.replacement);
    }
    read_text(&text)
}

#[test]
fn every_cut_gives_one_error_that_says_so() {
    let records =
        "#1=A('it''s \\X2\\00E9\\X0\\',(-1.5E-3,#2),\"0F\",$);\n/* c */ #20 = (B(L(1))C(.T.));";
    let whole = file_text(records);
    for end in "ISO-".len()..whole.trim_end().len() {
        for padding in ["", "\r\n", "\0\0\0\0"] {
            let document = read_text(&format!("{}{padding}", &whole[..end]));
            let error = only_error(&document);
            assert_eq!(error.subject, CUT_OFF, "{}", &whole[..end]);
            assert!(error.message.contains("cut off"));
        }
    }
    assert_eq!(only_error(&read_text(&format!("{whole}SIGNATURE;\nAAE"))).subject, CUT_OFF);
}

#[test]
fn a_cut_hides_no_earlier_error_and_is_never_hidden() {
    let many = "#1=A(,);\n".repeat(MAX_ERRORS);
    for before in ["#1=A('open);\n#2=B();\n", "#1=A(1.2.3);", "#1=A(1,,2);", "#1,000=A();", &many] {
        for rest in ["", "#3=C(1", "#3=C('x"] {
            let document = read_text(&format!("{OPENING}DATA;\n{before}{rest}"));
            let cuts = document.diagnostics().iter().filter(|it| it.subject == CUT_OFF);
            assert_eq!(cuts.count(), 1);
            assert_eq!(document.diagnostics()[0].subject, "", "{before}{rest}");
        }
    }
}

#[test]
fn an_error_says_what_was_passed_over_and_where_reading_went_on() {
    for (records, ending, note) in [
        (
            "#1=A(1,,2);",
            "found `,`",
            "the rest of #1 was passed over, and reading went on at `#9`, on line 3",
        ),
        (
            "#1=A(1 2);\n2=B('x);');\n3=C( ) ;",
            "; 2 more records were passed over",
            "`#9`, on line 5",
        ),
        ("#1=A()\n#x=B();", "; 1 more record was passed over", "`#9`, on line 4"),
        ("A(1); /* B(); */", "; 1 record was passed over", "reading went on at `#9`, on line 3"),
        ("some words", "found `some`", "reading went on at `#9`, on line 3"),
    ] {
        let document = read_records(&format!("{records}\n#9=Z();"));
        let error = only_error(&document);
        assert!(error.message.ends_with(ending), "{error:?}");
        assert!(error.notes[0].ends_with(note), "{error:?}");
    }
    assert_eq!(only_error(&read_records("#1=A()\n#2=B();")).notes, [""; 0]);
}

#[test]
fn a_thousands_separator_in_a_label_is_named() {
    for label in ["#1,000", "#1.000", "#12'345", "#1 000", "#1\u{A0}000", "#1,00,000", "#1,000,000"]
    {
        let records = format!("{label}=A('x');\n{label} = B(({label}));");
        let document = read_records(&records);
        let message = &only_error(&document).message;
        assert!(
            message.ends_with("thousands separator in its number; 2 records were passed over"),
            "{message}"
        );
        let unread: Vec<_> =
            document.unread_text().map(|it| document.source().slice(it).trim()).collect();
        assert_eq!(unread, [records]);
    }
}

#[test]
fn an_apostrophe_that_is_not_doubled_is_named_and_mended() {
    for value in [
        "Baker's shelf",
        "l'étage d'en haut",
        "5' pipe",
        "the 'big' one",
        "a 'b'",
        "6'-2\"",
        "it's, (so)",
    ] {
        let document = read_records(&format!("#1=A('{value}',#2,'z');\n#2=B(T('y'));"));
        assert!(only_error(&document).message.contains("must be doubled"), "{value}");
        assert_eq!(
            fixed(&document).terms(0),
            [part("A", [text(value), Term::Reference(2), text("z")])]
        );
    }
    assert_eq!(spelled(&fixed(&read_records("#1=A(T('it's'));"))), "#1=A(T('it''s'));");
}

#[test]
fn a_missing_comma_or_apostrophe_is_not_taken_for_one_that_is_not_doubled() {
    for values in ["'a' 'b'", "'a' #2,'b'", "'a'$,'b'", "'a,'b'", "'a' 1"] {
        let document = read_records(&format!("#1=A({values});\n#2=B('y');"));
        assert_eq!(only_error(&document).fixes, [], "{values}");
    }
}

#[test]
fn nan_and_infinity_cost_one_value() {
    let words = "-nan(ind) -nan(ind). nan(snan) NAN(0x8000) nan NaN. -NAN 1.#INF -1.#IND00 1.#QNAN \
        1.#INF00E+000 inf -inf. INF Infinity ∞ -∞";
    for word in words.split(' ') {
        let document = read_records(&format!("#1=A(({word},2.),T(3.),#7);"));
        assert!(only_error(&document).message.contains("NaN or infinity"), "{word}");
        assert_eq!(document.references(0).collect::<Vec<_>>(), [7]);
        assert_eq!(document.source().slice(document.locate(0, &[0, 1])), "2.");
    }
    assert_eq!(spelled(&read_records("#1=NAN(NAN(1),INF(2));")), "#1=NAN(NAN(1),INF(2));");
}

#[test]
fn a_decimal_comma_in_a_typed_parameter_costs_one_value() {
    for (written, meant) in
        [("1,5", "1.5"), ("-0,5E-3", "-0.0005"), ("1,", "1."), ("2,5.", "2.5"), ("1,E2", "100.")]
    {
        let document = read_records(&format!("#1=A(T({written}),#7);"));
        assert!(only_error(&document).message.contains("decimal comma"), "{written}");
        assert_eq!(document.references(0).collect::<Vec<_>>(), [7]);
        assert_eq!(
            population(&fixed(&document)),
            population(&read_records(&format!("#1=A(T({meant}),#7);")))
        );
    }
}

#[test]
fn other_traces_of_a_decimal_comma_are_named() {
    let help = |values: &str| {
        read_records(&format!("#1=A({values});")).diagnostics()[0].help.clone().unwrap_or_default()
    };
    for (values, advice) in [
        ("(0,,1,)", "write `0.`"),
        ("(2,5,1,)", "write `1.`"),
        ("0,5E-3", "write `0.5E-3`"),
        ("1,E-05", "write `1.E-05`"),
    ] {
        assert!(help(values).contains(advice) && help(values).contains("locale"), "{values}");
    }
    for values in ["1,,2.5", "#1,,2", "'a',,2", "#1,5E-3", "1.0,5E-3", "0, 5E-3"] {
        assert!(!help(values).contains("locale"), "{values}");
    }
}

#[test]
fn a_string_between_other_marks_is_mended() {
    for value in ["\"IFC4\"", "‘IFC4’", "“IFC4”"] {
        assert_eq!(spelled(&fixed(&read_records(&format!("#1=A({value});")))), "#1=A('IFC4');");
    }
}

/// Each would take minutes if the search for a cause went over the rest of the text.
#[test]
fn the_search_for_causes_takes_linear_time() {
    for (start, unit) in [
        ("", "#1=A('a'b);"),
        ("#1=A('a'b", " '"),
        ("#1", ",000"),
        ("#1=A(", "nan(ind)"),
        ("", "#1=A(1,,"),
        ("", "#1=A(T(1,"),
    ] {
        let document = read_records(&format!("{start}{}", unit.repeat(100_000)));
        assert!(document.diagnostics()[0].is_error(), "{unit}");
    }
}
