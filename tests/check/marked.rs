//! The files in `cases/`, whose faulty lines end in `-- expect: …`, and the bundled schemas.

use std::fs;
use std::path::Path;

use crate::{Reported, report, schema_files, test_folder};

/// The cases are cut down to one fault, which leaves locals and imports unused.
const UNMARKED_LINTS: [&str; 2] = ["unused-local", "unused-import"];

#[test]
fn each_fault_is_reported_once_and_on_its_line() {
    let folder = test_folder("cases");
    for name in schema_files(&folder) {
        let text = fs::read_to_string(folder.join(&name)).unwrap();
        let mark = |(line, number): (&str, u64)| {
            Some((number, line.split_once("-- expect: ")?.1.to_owned()))
        };
        let expected: Vec<(u64, String)> = text.lines().zip(1..).filter_map(mark).collect();
        let as_mark = |it: Reported| match &*it.severity {
            "error" => Some((it.line, it.severity)),
            "warning" if !UNMARKED_LINTS.contains(&&*it.code) => {
                Some((it.line, format!("warning {}", it.code)))
            }
            _ => None,
        };
        let found: Vec<_> =
            report(&folder, &["check", &name]).into_iter().filter_map(as_mark).collect();
        assert_eq!(found, expected, "{name}");
    }
}

#[test]
fn the_bundled_schemas_have_only_the_two_published_defects() {
    let found = report(Path::new(env!("CARGO_MANIFEST_DIR")), &["check", "schemas"]);
    let mut codes: Vec<&str> = found.iter().map(|it| &*it.code).collect();
    codes.sort_unstable();
    assert_eq!(codes, ["contradictory-rules", "unknown-name-in-string"]);
}
