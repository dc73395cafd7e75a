//! Reading what was written gives the same population and header.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::path::PathBuf;

use expressc::{
    AttributeKind, Compiler, DataFile, Diagnostic, ErrorKind, Instance, Logical, Population,
    ReadOptions, Severity, Source, SourceKind, Value,
};
use proptest::collection::vec;
use proptest::option;
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed, TestRunner};
use rayon::prelude::*;

use crate::{get, read, works, written};

fn text() -> impl Strategy<Value = String> {
    let awkward = proptest::sample::select(
        &["'", "\\", "\\X2\\", "\\S\\", "/*", ";", "\n", "\0", "é", "😀"][..],
    );
    let piece = prop_oneof![awkward.prop_map(str::to_owned), any::<char>().prop_map(String::from)];
    vec(piece, 0..8).prop_map(|pieces| pieces.concat())
}

fn real() -> impl Strategy<Value = f64> {
    any::<f64>().prop_filter("Part 21 has only finite reals", |it| it.is_finite())
}

fn optional<T: Into<Value> + std::fmt::Debug + 'static>(
    values: impl Strategy<Value = T> + 'static,
) -> BoxedStrategy<Value> {
    option::of(values).prop_map(Value::from).boxed()
}

const ATTRIBUTES: [&str; 8] =
    ["text", "whole", "measured", "verdict", "bits", "taken", "grid", "previous"];

/// A value for each of [`ATTRIBUTES`].
fn sample() -> impl Strategy<Value = Vec<Value>> {
    vec![
        optional(text()),
        optional(any::<i64>()),
        optional(real()),
        optional(proptest::sample::select(&[Logical::False, Logical::Unknown, Logical::True][..])),
        optional(vec(any::<bool>(), 0..20).prop_map(Value::binary)),
        optional(prop_oneof![
            text().prop_map(|it| Value::from(it).typed("label")),
            real().prop_map(|it| Value::from(it).typed("rate")),
        ]),
        optional(vec(vec(real(), 0..3), 0..3)),
        optional(Just(Value::instance(1))),
    ]
}

#[test]
fn any_values_and_header_read_back_the_same() {
    let schemas = works();
    let config =
        Config { rng_seed: RngSeed::Fixed(21), failure_persistence: None, ..Config::default() };
    let inputs = (vec(sample(), 0..5), text(), vec(text(), 1..3));
    let outcome = TestRunner::new(config).run(&inputs, |(samples, name, authors)| {
        let mut population = Population::new(&schemas);
        population.set_header(population.header().with_name(name).with_author(authors));
        for values in &samples {
            population.insert("sample", ATTRIBUTES.into_iter().zip(values.iter().cloned()))?;
        }
        let copy = read(written(&population), &schemas)?;
        prop_assert_eq!(copy.header(), population.header());
        prop_assert_eq!(copy.len(), samples.len());
        for (id, values) in (1..).zip(&samples) {
            prop_assert_eq!(&ATTRIBUTES.map(|name| get(&copy, id, name))[..], &values[..]);
        }
        prop_assert_eq!(written(&copy), written(&population));
        Ok(())
    });
    outcome.unwrap();
}

/// By name, since the parts of a complex instance may come back in another order.
fn explicit_values(instance: Instance) -> BTreeMap<String, Option<Value>> {
    let explicit = instance.attributes().filter(|it| it.kind() == AttributeKind::Explicit);
    let names = explicit.map(|it| format!("{}.{}", it.entity().name(), it.name()));
    names.map(|name| (name.clone(), instance.get(&name).ok())).collect()
}

fn entity_names(instance: Instance<'_>) -> BTreeSet<&str> {
    instance.entities().map(|it| it.name()).collect()
}

/// A record that was written as it was read is the same; any other must have the same values.
fn assert_reads_back(population: &Population) {
    let (copy, name) =
        (read(written(population), population.schemas()).unwrap(), population.name());
    assert_eq!((copy.header(), copy.len()), (population.header(), population.len()), "{name}");
    for (old, new) in population.instances().zip(copy.instances()) {
        if old.record() != new.record() {
            assert!(
                old.id() == new.id() && entity_names(old) == entity_names(new),
                "{name} {old:?}"
            );
            assert_eq!(explicit_values(old), explicit_values(new), "{name} {old:?}");
        }
    }
}

#[test]
fn the_examples_read_back_the_same() {
    for path in ["examples/dates.p21", "examples/dates-valid.p21"] {
        assert_reads_back(&Population::open(path, &Compiler::new()).unwrap());
    }
}

fn corpus() -> PathBuf {
    std::env::var_os("EXPRESSC_CORPUS").expect("EXPRESSC_CORPUS is unset").into()
}

#[test]
#[ignore = "needs EXPRESSC_CORPUS: a folder whose models.tsv lists data files, their schemas and their sizes"]
fn every_model_of_the_corpus_reads_back_the_same() {
    let corpus = corpus();
    let table = std::fs::read_to_string(corpus.join("models.tsv")).unwrap();
    let rows: Vec<Vec<&str>> =
        table.lines().skip(1).map(|line| line.split('\t').collect()).collect();
    assert!(!rows.is_empty());
    let mut compiled = HashMap::new();
    for row in &rows {
        compiled
            .entry(row[1])
            .or_insert_with(|| Compiler::new().path(corpus.join(row[1])).compile().unwrap());
    }
    rows.par_iter().with_max_len(1).for_each(|row| {
        let source = Source::open(corpus.join(row[0]), &ReadOptions::new()).unwrap();
        let population =
            Population::from_data(DataFile::parse(source).unwrap(), &compiled[row[1]]).unwrap();
        assert_eq!(population.len().to_string(), row[2], "{}", row[0]);
        assert_reads_back(&population);
    });
}

/// Some of them name a schema that does not exist, so one schema stands in for all.
#[test]
#[ignore = "needs EXPRESSC_CORPUS: a folder with damaged and unusual files in odd/"]
fn every_odd_file_of_the_corpus_reads_back_the_same_or_has_a_reason_not_to() {
    let schemas = Compiler::new().path(corpus().join("schemas/ifc4.exp")).compile().unwrap();
    let (mut same, mut refused) = (0, 0);
    for entry in std::fs::read_dir(corpus().join("odd")).unwrap() {
        let source = Source::open(entry.unwrap().path(), &ReadOptions::new()).unwrap();
        if source.kind() != SourceKind::Part21 {
            continue;
        }
        let population = Population::from_data(DataFile::parse(source).unwrap(), &schemas).unwrap();
        let told: Vec<_> = population.read_diagnostics().collect();
        if let Err(error) = population.write(std::io::sink()) {
            let is_reason = |it: &Diagnostic| {
                ["syntax", "duplicate-id", "nonstandard"].contains(&it.code().name())
            };
            assert!(
                error.kind() == ErrorKind::NotWritable && told.iter().any(is_reason),
                "{error}"
            );
            refused += 1;
        } else {
            assert!(told.iter().all(|it| it.severity() != Severity::Error), "{population:?}");
            assert_reads_back(&population);
            same += 1;
        }
    }
    assert!(same > refused && refused > 0, "{same} read back, and {refused} were refused");
}
