//! Tests of the evaluator and the validator: what they give, where they stop, and that every way
//! of running them agrees.

#![allow(clippy::unwrap_used, clippy::expect_used, clippy::panic)]

mod engine;
mod generated;
mod limits;
mod memo;
mod mutations;
mod near_misses;
mod options;
#[path = "../common/program.rs"]
mod program;
mod real_files;
mod scaling;
mod strategies;
mod tables;
mod users;

use std::path::{Path, PathBuf};

use expressc::{Compiler, DataFile, Population, Source};
use proptest::test_runner::{Config, RngSeed};

/// Stands for the value of an expression whose evaluation fails.
const FAILS: &str = "error: evaluation";

fn case_folder(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/evaluate/cases").join(name)
}

fn case_text(name: &str) -> String {
    std::fs::read_to_string(case_folder(name)).unwrap()
}

/// `records` under a schema that is called `s`.
fn population(schema: &str, records: &str) -> Population {
    let schemas = Compiler::new().source(Source::new("s.exp", schema)).compile().unwrap();
    let data = DataFile::parse(Source::new("s.p21", engine::exchange_file("S", records)));
    Population::from_data(data.unwrap(), &schemas).unwrap()
}

/// The same cases on every run.
fn seeded(cases: u32) -> Config {
    Config {
        cases,
        rng_seed: RngSeed::Fixed(10303),
        failure_persistence: None,
        ..Config::default()
    }
}
