//! Makes the edits of a rename in a copy of the schemas, and compares the two.

use std::sync::Arc;

use expressc_model::{File, Model, Occurrence, OccurrenceKind, ParsedFile, Target};
use expressc_source::{Code, Diagnostic, Edit, FileId, Severity, SourceFile, Span};
use rayon::prelude::*;
use rustc_hash::FxHashSet;

use super::{Refusal, patterns, place};
use crate::ide::Analysis;

/// Refuses if the `edits`, which are in order, bring an error or warning, or change what some name
/// refers to. The second happens when the new name hides another, or is hidden by one.
pub(super) fn verify(old: &Analysis, edits: &[Edit]) -> Result<(), Refusal> {
    let edited =
        |(index, file): (usize, &File)| (with_edits(file, FileId(index as u32), edits), file.role);
    let files: Vec<_> = old.model.files.par_iter().enumerate().map(edited).collect();
    let new = Analysis::of_all(Arc::new(Model::build_with_names(&files, &[""; 0])));
    let moved = Offsets::new(edits);

    let (before, after) = rayon::join(|| old.model.check(), || new.model.check());
    let known: FxHashSet<_> = before.iter().map(|it| (it.code, moved.start_of(it.span))).collect();
    let is_new = |it: &&Diagnostic| {
        it.severity != Severity::Note
            && !known.contains(&(it.code, (it.span.file, it.span.range.start)))
    };
    // A clash causes other errors, so it is the one to tell of.
    let order = |it: &&Diagnostic| (it.code != Code::DuplicateName, !it.is_error());
    if let Some(fault) = after.iter().filter(is_new).min_by_key(order) {
        let place = place(&new.model, fault.span);
        return Err(Refusal(format!("With that name, {} ({place}).", fault.message)));
    }

    for was in old.names.all().filter(|it| it.kind != OccurrenceKind::StringContinuation) {
        let (file, start) = moved.start_of(was.span);
        let now = new.names.at(file, start).map_or(&[][..], |it| it.targets);
        let is_same = |(&was, &now): (&Target, &Target)| {
            was == now
                || old.model.declaring_span(was).map(|it| moved.start_of(it))
                    == new.model.declaring_span(now).map(|it| (it.file, it.range.start))
        };
        if was.targets.len() != now.len() || !was.targets.iter().zip(now).all(is_same) {
            let (name, place) = (old.model.text(was.span), place(&old.model, was.span));
            return Err(Refusal(format!("That would change what `{name}` at {place} refers to.")));
        }
    }

    let in_strings = |it: &Occurrence| it.kind == OccurrenceKind::InString;
    let resolved: FxHashSet<_> =
        old.names.all().filter(in_strings).map(|it| moved.start_of(it.span)).collect();
    let is_new = |it: &Occurrence| !resolved.contains(&(it.span.file, it.span.range.start));
    if let Some(Occurrence { span, .. }) = new.names.all().filter(in_strings).find(is_new) {
        let (name, place) = (new.model.text(span), place(&new.model, span));
        return Err(Refusal(format!(
            "`{name}` in the string at {place} names nothing now, and would then match."
        )));
    }
    patterns::check(old, &new)
}

fn with_edits(file: &File, id: FileId, edits: &[Edit]) -> Arc<ParsedFile> {
    let own = &edits[edits.partition_point(|it| it.span.file < id)..];
    let own = &own[..own.partition_point(|it| it.span.file == id)];
    if own.is_empty() {
        return file.parsed.clone();
    }
    let (old, mut text, mut copied) = (file.parsed.source.text(), String::new(), 0);
    for edit in own {
        text += old.get(copied..edit.span.range.start as usize).unwrap_or_default();
        text += &edit.replacement;
        copied = edit.span.range.end as usize;
    }
    text += &old[copied..];
    let parsed = expressc_grammar::parse_file(FileId(0), &text);
    let source = SourceFile::new(file.parsed.source.name(), text);
    Arc::new(ParsedFile { source, tree: parsed.tree, diagnostics: parsed.diagnostics })
}

/// Where the text moves to.
struct Offsets {
    /// The end of each edit, with how much longer its file has become up to there.
    growth: Vec<((FileId, u32), i64)>,
}

impl Offsets {
    fn new(edits: &[Edit]) -> Self {
        let by_file = edits.chunk_by(|a, b| a.span.file == b.span.file).flat_map(|edits| {
            edits.iter().scan(0, |growth, Edit { span, replacement }| {
                *growth += replacement.len() as i64 - span.range.bytes().len() as i64;
                Some(((span.file, span.range.end), *growth))
            })
        });
        Self { growth: by_file.collect() }
    }

    fn start_of(&self, span: Span) -> (FileId, u32) {
        let earlier =
            &self.growth[..self.growth.partition_point(|it| it.0 <= (span.file, span.range.start))];
        let growth = earlier.last().filter(|it| it.0.0 == span.file).map_or(0, |it| it.1);
        (span.file, (i64::from(span.range.start) + growth) as u32)
    }
}
