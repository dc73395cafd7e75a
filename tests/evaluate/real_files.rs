//! The two strategies give the same findings on the small real STEP and IFC files. Neither these
//! nor their schemas are in the repository.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use expressc_runtime::{Limits, Strategy};

use crate::engine::{compile, populate, verdicts};

fn read(path: &Path) -> String {
    String::from_utf8_lossy(&std::fs::read(path).unwrap()).into_owned()
}

/// Compares the files of `models.tsv` that lie in `folders` and have at most `max_instances`.
/// Gives how many there were.
fn compare_files(folders: &[&str], max_instances: u32) -> usize {
    let corpus =
        PathBuf::from(std::env::var_os("EXPRESSC_CORPUS").expect("EXPRESSC_CORPUS is not set"));
    let table = read(&corpus.join("models.tsv"));
    let mut files_by_schema: BTreeMap<&str, Vec<&str>> = BTreeMap::new();
    for line in table.lines().skip(1) {
        let [file, schema, instances] = line.split('\t').collect::<Vec<_>>()[..] else {
            panic!("{line}")
        };
        if folders.iter().any(|it| file.starts_with(it))
            && instances.parse::<u32>().unwrap() <= max_instances
        {
            files_by_schema.entry(schema).or_default().push(file);
        }
    }
    for (schema, files) in &files_by_schema {
        let model = compile(&read(&corpus.join(schema)));
        for file in files {
            let text = read(&corpus.join(file));
            let both = [Strategy::Tuned, Strategy::Plain].map(|strategy| {
                let population = populate(&model, &text, strategy);
                assert!(!population.document().records().is_empty(), "{file} was not read");
                verdicts(&population, Limits::default())
            });
            // A rule that met a limit under both would not have been compared.
            assert!(both.iter().flatten().all(|it| it.limit.is_none()), "{file}");
            assert_eq!(both[0], both[1], "{file}");
        }
    }
    files_by_schema.values().map(Vec::len).sum()
}

#[test]
#[ignore = "needs EXPRESSC_CORPUS, a folder that holds models.tsv and the files that it lists"]
fn the_strategies_agree_on_small_step_files() {
    assert!(compare_files(&["step/"], 4500) >= 10);
}

#[test]
#[ignore = "needs EXPRESSC_CORPUS, a folder that holds models.tsv and the files that it lists"]
fn the_strategies_agree_on_small_ifc_files() {
    assert!(compare_files(&["ifc/", "ifc-rules/"], 7000) >= 100);
}
