use super::*;
use crate::MAX_ERRORS;

fn is_damaged(document: &Document, index: usize) -> bool {
    document.layouts()[document.records()[index].layout.0 as usize].damaged
}

#[test]
fn a_broken_record_gets_one_error_on_its_line_and_costs_no_other() {
    let broken = [
        "#2=B(1,,2);",
        "#2=B(1,);",
        "#2=B(1 2);",
        "#2=B((1,2);",
        "#2=B(1));",
        "#2=B(1),2);",
        "#2=B(1,",
        "#2=B(1",
        "#2=B(T(",
        "#2=B(T(1.,2.));",
        "#2=B",
        "#2=",
        "#2=();",
        "#2=(B()C();",
        "#2=1B();",
        "#2=B('it's');",
        "#2=B('open,1);",
        "#2=B('open",
        "#2=B(1 2,'x;#9=C();');",
        "#2=B('x;#9=C();',,);",
        "#2=B(1 2); /* #9=C(); */",
        "#2=B(1,/* open);",
    ];
    for record in broken {
        for next in ["C()", "C('')", "C('x',$)", "C(', x')", "C(',')"] {
            let document = read_records(&format!("#1=A();\n{record}\n#3={next};\n#4=D('y');"));
            assert_eq!(findings(&document), ["3 syntax #2"], "{record} {next}");
            assert_eq!(ids(&document), [1, 2, 3, 4], "{record} {next}");
            assert_eq!([1, 2, 3].map(|at| is_damaged(&document, at)), [true, false, false]);
            assert_eq!(format_record(3, &document.terms(2)).unwrap(), format!("#3={next};"));
        }
        let last = read_records(record);
        assert_eq!(findings(&last), ["2 syntax #2"], "{record}");
    }
}

#[test]
fn a_damaged_record_keeps_the_values_before_the_damage() {
    for rest in ["(#8,,#9));", "'open);\n#2=B(',#9,x');"] {
        let document = read_records(&format!("#1=A(#7,{rest}"));
        assert_eq!(document.terms(0), [part("A", [Term::Reference(7)])]);
        assert_eq!(document.references(0).collect::<Vec<_>>(), [7]);
    }
}

#[test]
fn an_open_string_spares_the_records_on_its_line() {
    let document = read_records("#1=A('open);#2=B('x');#3=C();");
    assert_eq!(messages(&document), ["this string is not closed"]);
    assert_eq!(ids(&document), [1, 2, 3]);
}

#[test]
fn a_string_may_hold_lines_that_look_like_records() {
    let document = read_records("#1=A('x;\n#2=B();\n');");
    assert_eq!(spelled(&document), "#1=A('x;#2=B();');");
}

#[test]
fn a_missing_semicolon_leaves_the_values_whole() {
    let document = read_records("#1=A(1)\n#2=B();");
    assert_eq!(findings(&document), ["2 syntax #1"]);
    assert!(!is_damaged(&document, 0));
}

#[test]
fn text_between_records_is_one_error() {
    for stray in ["what is this", "A(1);", "#x=A();", "#5 7;", "é", ")", "'", "/* open", "/"] {
        let document = read_records(&format!("#1=A();\n{stray}\n#2=B('x');"));
        assert_eq!(findings(&document), ["3 syntax"], "{stray}");
        assert_eq!(ids(&document), [1, 2], "{stray}");
    }
    assert_eq!(findings(&read_records("#99999999999999999999=A();")), ["2 limit"]);
}

#[test]
fn the_later_of_two_records_with_one_number_is_left_out() {
    let document = read_records("#1=A(1);\n#01=A(2);\n#2=B();");
    assert_eq!(findings(&document), ["3 duplicate-id #1"]);
    assert_eq!(spelled(&document), "#1=A(1);#2=B();");
    assert_eq!(document.source().slice(document.diagnostics()[0].related[0].span.range), "#1");
}

#[test]
fn a_file_cut_anywhere_is_an_error() {
    let whole = file_text("#1=A('x',(1.5,#2));\n/* c */#2=(B()C(.T.));");
    for end in 0..whole.trim_end().len() {
        let document = read_text(&whole[..end]);
        assert!(document.diagnostics().iter().any(|found| found.is_error()), "{}", &whole[..end]);
    }
}

#[test]
fn errors_past_the_limit_are_only_counted() {
    let records: String = (1..=MAX_ERRORS + 7).map(|id| format!("#{id}=A(,);\n")).collect();
    let document = read_records(&records);
    assert_eq!(document.records().len(), MAX_ERRORS + 7);
    assert_eq!(document.diagnostics().len(), MAX_ERRORS + 1);
    assert_eq!(messages(&document)[MAX_ERRORS], "7 errors from here on went unlisted");
}

/// Each of these would take minutes if every record searched the rest of the text.
#[test]
fn repeated_damage_takes_linear_time() {
    for unit in ["#1=A(/*);\n", "#1=A(');\n", "#1=A(\\S\\');", "#1=A(\"", "#1=A(<", "#1=A(", "#1"] {
        let document = read_records(&unit.repeat(100_000));
        assert!((1..=MAX_ERRORS + 5).contains(&document.diagnostics().len()), "{unit}");
    }
}

#[test]
fn a_comment_in_another_language_s_manner_is_called_one() {
    for (records, message) in [
        ("#1=A(); // the first\n#2=B();", "`//` does not start a comment in Part 21"),
        ("#1=A(1, // the first\n2);\n#2=B();", "`//` does not start a comment in Part 21"),
        ("#1=A(); /* a /* b */ */\n#2=B();", "this `*/` closes no comment"),
    ] {
        let document = read_records(records);
        assert_eq!(messages(&document), [message]);
        assert_eq!(ids(&document), [1, 2]);
    }
}

#[test]
fn a_record_with_no_equals_sign_is_an_error_and_is_kept() {
    for record in ["#2 B(1);", "#2 (B(1)C());"] {
        let document = read_records(&format!("#1=A(#2);\n{record}\n#3=C();"));
        assert_eq!(findings(&document), ["3 syntax #2"], "{record}");
        assert_eq!((ids(&document), is_damaged(&document, 1)), (vec![1, 2, 3], false));
    }
}
