//! Each folder of `cases` has a table of expressions with their values, and data files whose
//! comments say what validation finds.

use std::collections::{BTreeSet, HashMap};
use std::path::Path;

use expressc::{Compiler, ErrorKind, Population, ValidateOptions};
use expressc_runtime::{Limits, Strategy};

use crate::{FAILS, case_folder, case_text, engine};

/// The files, the expression and its value.
fn rows(table: &str) -> impl Iterator<Item = [&str; 3]> {
    table.lines().skip(1).map(|line| {
        let mut cells = line.split('\t');
        [(); 3].map(|()| cells.next().unwrap())
    })
}

fn open(folder: &Path, files: &str) -> Population {
    let (data, schemas): (Vec<_>, Vec<_>) =
        files.split_whitespace().partition(|name| name.ends_with(".p21"));
    let compiler = schemas.iter().fold(Compiler::new(), |it, name| it.path(folder.join(name)));
    match data.first() {
        Some(name) => Population::open(folder.join(name), &compiler).unwrap(),
        None => Population::new(&compiler.compile().unwrap()),
    }
}

fn assert_values(group: &str) {
    let (table, mut populations) = (case_text(&format!("{group}/expressions.tsv")), HashMap::new());
    let wrong = rows(&table).filter_map(|[files, expression, expected]| {
        let population =
            populations.entry(files).or_insert_with(|| open(&case_folder(group), files));
        let found = match population.evaluate(expression) {
            Ok(value) => value.to_string(),
            Err(error) if error.kind() == ErrorKind::Evaluation => FAILS.to_owned(),
            Err(error) => error.to_string(),
        };
        (found != expected).then(|| format!("{expression} is {found}, not {expected}"))
    });
    assert_eq!(wrong.collect::<Vec<_>>(), [""; 0]);
    assert!(!populations.is_empty());
}

/// An instance, with a code and the rule if there is one.
fn marked_findings(text: &str) -> BTreeSet<(Option<u64>, String)> {
    let marked = text.lines().filter_map(|line| line.split_once("/* expect: "));
    let findings = marked.flat_map(|(record, marks)| {
        let number = record.strip_prefix('#').and_then(|it| it.split('=').next()?.parse().ok());
        marks.trim_end_matches(" */").split("; ").map(move |mark| (number, mark.to_owned()))
    });
    findings.collect()
}

fn assert_findings(group: &str, schema: &str) {
    let folder = case_folder(group);
    let names = folder.read_dir().unwrap().map(|it| it.unwrap().file_name().into_string().unwrap());
    let names: Vec<String> = names.filter(|name| name.ends_with(".p21")).collect();
    assert!(!names.is_empty());
    for name in names {
        let population = open(&folder, &format!("{schema} {name}"));
        let report = population.validate(&ValidateOptions::new()).unwrap();
        let errors = report.findings().filter(|it| it.severity() == expressc::Severity::Error);
        let found = errors.map(|it| {
            let mark = format!("{} {}", it.code().name(), it.rule().unwrap_or_default());
            (it.instance(), mark.trim_end().to_owned())
        });
        let expected = marked_findings(&case_text(&format!("{group}/{name}")));
        assert_eq!(found.collect::<BTreeSet<_>>(), expected, "{name}");
    }
}

#[test]
fn closed_expressions() {
    assert_values("language");
}

#[test]
fn aggregates_statements_and_constructed_instances() {
    assert_values("algorithms");
}

#[test]
fn nested_and_labelled_aggregates_and_the_types_of_constructed_attributes() {
    assert_values("corners");
}

#[test]
fn instances_under_interfaced_schemas() {
    assert_values("library");
    assert_findings("library", "library.exp");
}

#[test]
fn narrowed_renamed_and_computed_types() {
    assert_values("declarations");
    assert_findings("declarations", "declarations.exp");
}

#[test]
fn every_kind_of_finding() {
    assert_values("plant");
    assert_findings("plant", "plant.exp");
}

#[test]
fn the_bundled_schemas() {
    assert_values("provided");
    assert_findings("provided", "");
}

#[test]
fn plain_evaluation_gives_the_same_values() {
    for group in ["algorithms", "corners", "declarations", "library", "plant"] {
        let model = engine::compile(&case_text(&format!("{group}/{group}.exp")));
        let data = std::fs::read_to_string(case_folder(group).join("valid.p21"));
        let population = engine::populate(&model, &data.unwrap_or_default(), Strategy::Plain);
        for [_, expression, expected] in rows(&case_text(&format!("{group}/expressions.tsv"))) {
            let value = engine::evaluate(&population, expression, Limits::default()).unwrap();
            assert_eq!(
                value.map_or(FAILS.to_owned(), |it| it.to_string()),
                expected,
                "{expression}"
            );
        }
    }
}

#[test]
fn the_manual_s_examples() {
    let population = open(Path::new(""), "");
    let rows = include_str!("../../docs/language.md").lines().filter_map(|line| {
        let (expression, rest) = line.strip_prefix("| `")?.split_once("` | `")?;
        Some((expression, rest.split_once('`')?.0))
    });
    let rows: Vec<_> = rows.collect();
    assert!(rows.len() > 10);
    for (expression, expected) in rows {
        assert_eq!(population.evaluate(expression).unwrap().to_string(), expected, "{expression}");
    }
}
