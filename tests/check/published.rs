//! Compares the errors found in the published schemas with the list of known true ones, so that a
//! new false alarm shows. The schemas are not in the repository.

use std::path::PathBuf;

use crate::{Reported, report, schema_files};

const TRUE_ERRORS: &str = include_str!("published-errors.tsv");

#[test]
#[ignore = "needs EXPRESSC_CORPUS, a folder that holds schemas/ and library/"]
fn the_published_schemas_have_just_the_known_errors() {
    let corpus =
        PathBuf::from(std::env::var_os("EXPRESSC_CORPUS").expect("EXPRESSC_CORPUS is not set"));
    let long_forms =
        schema_files(&corpus.join("schemas")).into_iter().map(|it| format!("schemas/{it}"));
    let mut found: Vec<String> = (long_forms.chain(["library".to_owned()]))
        .flat_map(|path| report(&corpus, &["check", &path]))
        .filter(Reported::is_error)
        .map(|it| format!("{}\t{}\t{}", it.file.replace('\\', "/"), it.line, it.code))
        .collect();
    let mut lost = Vec::new();
    for known in TRUE_ERRORS.lines().skip(1) {
        match found.iter().position(|it| it == known) {
            Some(position) => drop(found.remove(position)),
            None => lost.push(known),
        }
    }
    assert!(found.is_empty() && lost.is_empty(), "new: {found:#?}\nno longer found: {lost:#?}");
}
