//! A name that a bundled subset lacks is not blamed on the user.

use expressc::{Compiler, Diagnostic, Source, ValidateOptions};

use crate::{exchange_file, read};

fn tells_of_subset(diagnostic: &Diagnostic) -> bool {
    let text = diagnostic.render(expressc::Style::Plain);
    text.contains("subset") && text.contains("-I")
}

fn verdicts(compiler: Compiler, body: &str) -> Vec<bool> {
    let text = format!("SCHEMA s; {body} END_SCHEMA;");
    let schemas = compiler.source(Source::new("s.exp", text)).compile().unwrap();
    let found = schemas.check();
    found.iter().filter(|it| it.code().name().starts_with("unknown")).map(tells_of_subset).collect()
}

#[test]
fn a_schema_is_told_when_a_subset_may_be_the_cause() {
    for (body, is_told) in [
        ("USE FROM measure_schema (plane_angle_unit);", true),
        ("REFERENCE FROM measure_schema; ENTITY e; a : plane_angle_measure; END_ENTITY;", true),
        (
            "USE FROM measure_schema; ENTITY e; WHERE w : 'MEASURE_SCHEMA.SOLID_ANGLE_UNIT' IN TYPEOF(SELF); END_ENTITY;",
            true,
        ),
        ("USE FROM date_time_schema (moon_phase);", false),
        ("USE FROM measure_schema (si_unit); ENTITY e; a : moon_phase; END_ENTITY;", false),
        ("USE FROM measure_schema; ENTITY e; flow : REAL; WHERE w : flwo > 0; END_ENTITY;", false),
    ] {
        assert_eq!(verdicts(Compiler::new(), body), [is_told], "{body}");
    }
}

#[test]
fn a_schema_of_the_users_own_is_no_subset() {
    let own = Compiler::new().source(Source::new("m.exp", "SCHEMA measure_schema; END_SCHEMA;"));
    assert_eq!(verdicts(own, "USE FROM measure_schema (plane_angle_unit);"), [false]);
}

#[test]
fn a_data_file_is_told_unless_its_keyword_is_misspelt() {
    let schemas = Compiler::new().bundled().compile().unwrap();
    for (schema, record, told) in [
        ("MEASURE_SCHEMA", "#1=PLANE_ANGLE_UNIT($);", &[true, true][..]),
        ("MEASURE_SCHEMA", "#1=LENGHT_UNIT($);", &[false]),
        ("DATE_TIME_SCHEMA", "#1=MOON_PHASE();", &[false]),
    ] {
        let population = read(exchange_file(schema, record), &schemas).unwrap();
        let report = population.validate(&ValidateOptions::new()).unwrap();
        let found = report.findings().map(|it| it.diagnostic());
        let found = found.filter(|it| it.code().name() != "header");
        assert_eq!(found.map(|it| tells_of_subset(&it)).collect::<Vec<_>>(), told, "{record}");
    }
}

#[test]
fn an_expression_is_told_unless_the_name_looks_like_a_variable() {
    let schemas = Compiler::new().bundled().compile().unwrap();
    let is_told = |text| tells_of_subset(&schemas.prepare(text, &[]).unwrap_err().diagnostics()[0]);
    assert_eq!(["SIZEOF(area_unit)", "x + 1"].map(is_told), [true, false]);
}
