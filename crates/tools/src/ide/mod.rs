//! What an editor asks about a schema or a data file. Questions and answers are in byte offsets;
//! the language server turns them into its protocol.

mod builtins;
mod complete;
mod context;
pub mod data;
mod folding;
mod highlighting;
mod hover;
mod kind;
mod navigate;
mod outline;
mod rename;
mod signature;
mod typing;

use std::sync::Arc;

pub use complete::{Completion, Completions};
use expressc_model::{Model, Names};
pub use expressc_source::{Edit, FileId, SourceFile, Span, TextRange};
pub use folding::{Fold, FoldKind, folds};
pub use highlighting::Highlight;
pub use hover::{Hover, Paragraph};
pub use kind::Kind;
pub use navigate::{Reference, Relation, TypeItem};
pub use outline::{Symbol, symbols};
pub use rename::Refusal;
pub use signature::Signature;

/// A model with the index of its names.
pub struct Analysis {
    model: Arc<Model>,
    names: Names,
}

/// A position in text that may have been edited since its analysis was made.
#[derive(Clone, Copy, Debug)]
pub struct Cursor<'t> {
    pub file: FileId,
    /// One of [`Analysis::resume_points`].
    pub resume_point: u32,
    /// The present text from there to the cursor.
    pub before: &'t str,
}

impl Analysis {
    /// Of every file. `model` must come from [`Model::build_with_names`].
    pub fn of_all(model: Arc<Model>) -> Self {
        Self { names: Names::of(&model).unwrap_or_default(), model }
    }

    /// Knows the names in `file` alone, though they may lead to any other.
    pub fn of_file(model: Arc<Model>, file: FileId) -> Self {
        Self { names: Names::in_file(&model, file).unwrap_or_default(), model }
    }

    pub fn source(&self, file: FileId) -> Option<&SourceFile> {
        self.model.source(file)
    }

    pub fn file_named(&self, name: &str) -> Option<FileId> {
        let position = self.model.files.iter().position(|it| it.parsed.source.name() == name)?;
        Some(FileId(position as u32))
    }

    pub fn symbols(&self, file: FileId) -> Vec<Symbol> {
        symbols(&self.model[file].parsed)
    }
}

/// How well `name` matches the letters `typed`, in any letter case: 0 if it starts with them, 1 if
/// it holds them, 2 if it has them in that order, and otherwise `None`.
pub fn match_rank(typed: &str, name: &str) -> Option<u8> {
    let (typed, name) = (typed.as_bytes(), name.as_bytes());
    let mut letters = name.iter();
    if !typed.iter().all(|wanted| letters.any(|it| it.eq_ignore_ascii_case(wanted))) {
        return None;
    }
    let is_at = |start: usize| name[start..start + typed.len()].eq_ignore_ascii_case(typed);
    Some((0..=name.len() - typed.len()).find(|&it| is_at(it)).map_or(2, |it| it.min(1) as u8))
}
