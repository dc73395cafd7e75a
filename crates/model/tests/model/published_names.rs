//! Holds the index of names against the published schemas, which are not in the repository.

use std::collections::{HashMap, HashSet};
use std::fs;
use std::path::{Path, PathBuf};

use expressc_model::{Model, Names, Occurrence, Schema, Target};
use expressc_source::{Code, Span, TextRange};

use crate::names::{misspelt, unrecorded};
use crate::{errors, model_with_names, parsed};

fn schema_files(folder: &Path) -> Vec<PathBuf> {
    let mut found = Vec::new();
    for path in fs::read_dir(folder).unwrap().map(|it| it.unwrap().path()) {
        if path.is_dir() {
            found.extend(schema_files(&path));
        } else if path.extension().is_some_and(|it| it == "exp") {
            found.push(path);
        }
    }
    found.sort();
    found
}

/// The text of one schema's declarations, and of what comes before the first.
fn sections(model: &Model, schema: &Schema) -> Vec<Span> {
    let mut spans: Vec<Span> =
        schema.declarations.iter().filter_map(|&it| model.span_of(it)).collect();
    let end = spans.iter().map(|it| it.range.start).min().unwrap_or(schema.span.range.end);
    spans.push(schema.file.span(TextRange::new(schema.span.range.start, end)));
    spans
}

/// Every section of the model, and whether it may have an error.
fn judged_sections(model: &Model) -> Vec<(Span, bool)> {
    let errors = errors(model);
    let mut judged = Vec::new();
    for schema in model.schemas.values() {
        let errors_in = |span: Span| {
            errors
                .iter()
                .filter(move |it| it.span.file == span.file && span.range.contains(it.span.range))
        };
        // A name that lacks its interface is reported only at its first use in the schema.
        let may_lack_interface = model.schemas.len() > 1
            && errors_in(schema.span).any(|it| it.code == Code::UnknownName);
        let judge = |span| (span, may_lack_interface || errors_in(span).next().is_some());
        judged.extend(sections(model, schema).into_iter().map(judge));
    }
    judged
}

/// The same files with a number after every name, which differs for each target. An occurrence
/// that had the wrong one of two namesakes as its target then becomes an error.
fn with_distinct_names(model: &Model, names: &Names) -> Model {
    // Targets that are candidates for one occurrence have to keep one name, so they get no number.
    let is_undecided = |it: &Occurrence| it.spelt_like().len() > 1;
    let mut undecided: HashSet<Target> = HashSet::new();
    names.all().filter(is_undecided).for_each(|it| undecided.extend(it.spelt_like()));
    let mut numbers: HashMap<Target, usize> = HashMap::new();
    let mut texts: Vec<(String, u32)> = vec![Default::default(); model.files.len()];
    for occurrence in names.all() {
        let (&[target], Span { file, range }) = (occurrence.spelt_like(), occurrence.span) else {
            continue;
        };
        if model.declaring_span(target).is_some() && !undecided.contains(&target) {
            let (next, (text, copied)) = (numbers.len(), &mut texts[file.0 as usize]);
            text.push_str(model.text(file.span(TextRange::new(*copied, range.end))));
            text.push_str(&format!("_{}", numbers.entry(target).or_insert(next)));
            *copied = range.end;
        }
    }
    model_with_names(model.files.iter().zip(texts).map(|(file, (text, copied))| {
        let source = &file.parsed.source;
        parsed(source.name(), &(text + &source.text()[copied as usize..]))
    }))
}

/// Every identifier in a section without errors must be in the index, with the right target. Gives
/// the number of occurrences.
fn assert_indexed(paths: &[PathBuf]) -> usize {
    let model = model_with_names(paths.iter().map(|path| {
        parsed(&path.display().to_string(), &String::from_utf8_lossy(&fs::read(path).unwrap()))
    }));
    let (names, sections) = (Names::of(&model).unwrap(), judged_sections(&model));
    let sound = sections.iter().filter(|it| !it.1);
    let missing: Vec<String> = sound.flat_map(|it| unrecorded(&model, &names, it.0)).collect();
    assert_eq!(missing, [] as [String; 0]);
    assert_eq!(misspelt(&model, &names), [] as [String; 0]);

    let renamed = with_distinct_names(&model, &names);
    let both = sections.iter().zip(judged_sections(&renamed));
    let broken = both.filter(|(before, after)| !before.1 && after.1);
    let broken: Vec<&str> = broken.map(|(_, after)| renamed.text(after.0)).collect();
    assert_eq!(broken, [] as [&str; 0]);
    names.all().count()
}

fn corpus(folder: &str) -> Vec<PathBuf> {
    let corpus = std::env::var_os("EXPRESSC_CORPUS").unwrap();
    schema_files(&Path::new(&corpus).join(folder))
}

#[test]
#[ignore = "needs EXPRESSC_CORPUS, a folder that holds schemas/ and library/"]
fn every_name_in_the_long_forms_is_indexed() {
    let counts = corpus("schemas").into_iter().map(|path| assert_indexed(&[path]));
    assert!(counts.sum::<usize>() > 100_000);
}

#[test]
#[ignore = "needs EXPRESSC_CORPUS, a folder that holds schemas/ and library/"]
fn every_name_in_the_library_is_indexed() {
    assert!(assert_indexed(&corpus("library")) > 100_000);
}
