//! Tests of the semantic pass, the type checker and the lints, all from EXPRESS text.

#![allow(clippy::unwrap_used, clippy::panic)]

mod binding;
mod combinations;
mod contradictions;
mod declarations;
mod fixes;
mod imported;
mod marked;
mod names;
mod published_names;
mod robustness;
mod suggestions;

use std::sync::Arc;

use expressc_model::{Declaration, EntityId, FileRole, Model, ParsedFile};
use expressc_source::{Diagnostic, FileId, SourceFile};

fn parsed(name: &str, text: &str) -> Arc<ParsedFile> {
    let parsed = expressc_grammar::parse_file(FileId(0), text);
    let source = SourceFile::new(name, text.to_owned());
    Arc::new(ParsedFile { source, tree: parsed.tree, diagnostics: parsed.diagnostics })
}

fn model_of(files: &[(&str, FileRole)]) -> Model {
    let files: Vec<_> =
        files.iter().map(|&(text, role)| (parsed("test.exp", text), role)).collect();
    Model::build(&files, &[] as &[&str])
}

/// The model of some named files, which records every name.
fn model_with_names(files: impl IntoIterator<Item = Arc<ParsedFile>>) -> Model {
    let files: Vec<_> = files.into_iter().map(|file| (file, FileRole::Named)).collect();
    Model::build_with_names(&files, &[] as &[&str])
}

fn model(text: &str) -> Model {
    model_of(&[(text, FileRole::Named)])
}

/// The model of one schema, `s`.
fn schema(declarations: &str) -> Model {
    model(&format!("SCHEMA s; {declarations} END_SCHEMA;"))
}

fn errors(model: &Model) -> Vec<Diagnostic> {
    model.check().into_iter().filter(Diagnostic::is_error).collect()
}

fn entity(model: &Model, name: &str) -> EntityId {
    match model.find(name) {
        Some(Declaration::Entity(entity)) => entity,
        other => panic!("`{name}` is {other:?}"),
    }
}
