//! The files under `cases/`. A line that must be reported ends in a remark that gives the
//! severity and the code, and nothing else may be reported.

use expressc_source::{Code, Diagnostic, FileId, Severity};

use crate::model;

fn marks(text: &str) -> Vec<(u32, Severity, Code)> {
    let mark = |(line, number): (&str, u32)| {
        let (severity, code) = line.split_once("-- ")?.1.split_once(' ')?;
        let severity = match severity {
            "error" => Severity::Error,
            "warning" => Severity::Warning,
            "note" => Severity::Note,
            other => panic!("line {number}: no such severity: {other}"),
        };
        Some((number, severity, Code::from_name(code).unwrap()))
    };
    text.lines().zip(1..).filter_map(mark).collect()
}

fn assert_as_marked(text: &str) {
    let (model, expected) = (model(text), marks(text));
    let source = model.source(FileId(0)).unwrap();
    let key = |it: &Diagnostic| (source.position(it.span.range.start).line, it.severity, it.code);
    let found = model.check();
    let unexpected: Vec<_> = found.iter().filter(|it| !expected.contains(&key(it))).collect();
    assert_eq!(found.iter().map(key).collect::<Vec<_>>(), expected, "{unexpected:#?}");
}

macro_rules! cases {
    ($($folder:literal: $($name:ident)*;)*) => {
        pub const ALL: &[&str] =
            &[$($(include_str!(concat!("cases/", $folder, "/", stringify!($name), ".exp")),)*)*];

        $($(#[test]
        fn $name() {
            assert_as_marked(include_str!(concat!("cases/", $folder, "/", stringify!($name), ".exp")));
        })*)*
    };
}

cases! {
    "semantics": after_syntax_errors aggregate_labels aggregates aliases builtins extensions generics inheritance interfaces
        missing_section operands repeats scopes statements types;
    "semantics": computed_bounds constant_aggregates extension_items indices instances labels redeclared_types widths;
    "semantics": one_error_each;
    "lints": rule_without_self uninitialized_local unused_loop_variable unused_query_variable;
    "lints": contradictory_rules missing_return repeated_case_label uninstantiable_entity
        unknown_name_in_string unreachable_statement unused_import unused_local;
}

#[test]
fn a_long_form_gets_one_note_for_each_pruned_name_and_a_warning_for_a_typo() {
    let filler: String = (0..100).map(|it| format!("ENTITY e{it}; END_ENTITY;")).collect();
    assert_as_marked(&format!(
        "SCHEMA s; {filler}
        ENTITY point_2d;
        WHERE
          'S.SPLINE' IN TYPEOF(SELF);  -- note unknown-name-in-string
          'S.SPLINE' IN TYPEOF(SELF);
          'S.POINT_3D' IN TYPEOF(SELF);  -- note unknown-name-in-string
          'S.PIONT_2D' IN TYPEOF(SELF);  -- warning unknown-name-in-string
        END_ENTITY;
        END_SCHEMA;"
    ));
}
