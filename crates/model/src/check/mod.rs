//! Gathers what is wrong with a model, and decides which of it concerns the user.

pub(crate) mod expressions;
mod fold;
mod lints;
mod reach;
pub(crate) mod verify;

use expressc_source::words::{list, quoted_list};
use expressc_source::{Code, Diagnostic, FileId, Span};
use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use self::expressions::ExpressionChecks;
use self::lints::BodyLints;
use self::reach::{Reach, Relevance};
use crate::problem::{Cause, Problem};
use crate::{BodyId, FileRole, Model, ParsedFile};

/// Errors past this many get no "did you mean", which costs a pass over every name in scope.
const MOST_HINTS: usize = 300;

/// Bodies differ greatly in size, so only small jobs keep all the threads busy to the end.
const BODIES_PER_JOB: usize = 64;

impl ParsedFile {
    /// Its diagnostics, for a model in which it is `file`.
    pub fn diagnostics_as(&self, file: FileId) -> impl Iterator<Item = Diagnostic> {
        self.diagnostics.iter().cloned().map(move |mut diagnostic| {
            diagnostic.span.file = file;
            diagnostic.related.iter_mut().for_each(|label| label.span.file = file);
            let edits = diagnostic.fixes.iter_mut().flat_map(|fix| &mut fix.edits);
            edits.for_each(|edit| edit.span.file = file);
            diagnostic
        })
    }
}

impl Model {
    /// Every error and lint in the named files, and the errors elsewhere that break them, in
    /// source order.
    pub fn check(&self) -> Vec<Diagnostic> {
        let checks = ExpressionChecks::new(self);
        let in_declarations = || {
            // Nearly every report has a line number, and here a thread is free to count the lines.
            let named = self.files.iter().filter(|it| it.role == FileRole::Named);
            named.for_each(|it| it.parsed.source.index_lines());
            (verify::verify(self), lints::of_declarations(self))
        };
        let ((mut in_expressions, body_lints), (verified, mut lints)) =
            rayon::join(|| self.check_bodies(&checks), in_declarations);
        lints.extend(body_lints);
        let verified: Vec<Problem> = verified.into_iter().map(Problem::from).collect();
        let syntax = self.syntax_problems();
        let reach = Reach::new(self);
        let bound = || self.bodies.iter().filter_map(|(id, it)| Some((id, it.body.get()?)));
        let imported = bound().filter(|(_, body)| !self.is_named(body.file));
        in_expressions.extend(imported.flat_map(|(id, _)| checks.faults(id)).map(Problem::from));
        let in_bodies = bound().flat_map(|(_, body)| &body.problems).chain(&in_expressions);
        let in_bodies =
            in_bodies.filter(|it| reach.relevance(it.diagnostic.span) == Relevance::Needed);
        let (mut shown, mut meets_consequence) = (Vec::new(), false);
        for problem in syntax.iter().chain(&self.problems).chain(&verified).chain(in_bodies) {
            let relevance = reach.relevance(problem.diagnostic.span);
            match problem.cause {
                Cause::Consequence => {
                    meets_consequence |=
                        matches!(relevance, Relevance::Needed | Relevance::Interfaced)
                }
                Cause::UnknownName(ref name) => {
                    if !reach.may_have_lost_name(problem.diagnostic.span, name.wanted) {
                        shown.push((problem, relevance));
                    }
                }
                _ if reach.is_explained(problem.diagnostic.span) && !is_syntax(problem) => {}
                _ => shown.push((problem, relevance)),
            }
        }
        shown.retain(|(problem, relevance)| match relevance {
            _ if self.is_named(problem.diagnostic.span.file) => true,
            Relevance::Needed | Relevance::Interfaced => problem.diagnostic.is_error(),
            Relevance::BetweenDeclarations => problem.diagnostic.is_error() && meets_consequence,
            Relevance::Unneeded => false,
        });
        let mut found = self.finish(shown.into_iter().map(|it| it.0).collect());
        found.extend(lints.into_iter().filter(|it| match it.code {
            // The other lints judge a declaration as a whole.
            Code::UnknownNameInString => !reach.is_explained(it.span),
            _ => !reach.is_damaged(it.span),
        }));
        found.sort_by_key(|it| it.span);
        found
    }

    /// Binds the bodies of the named files, and gives their faults and their lints.
    fn check_bodies(&self, checks: &ExpressionChecks) -> (Vec<Problem>, Vec<Diagnostic>) {
        let (bodies, lints) = (Vec::from_iter(self.named_bodies()), BodyLints::new(self));
        let check = |&id: &BodyId| {
            Some((checks.faults(id), lints.visit(id)))
                .filter(|it| !it.0.is_empty() || !it.1.is_empty())
        };
        let (faults, alone): (Vec<_>, Vec<_>) =
            bodies.par_iter().with_max_len(BODIES_PER_JOB).filter_map(check).unzip();
        let mut found = lints.finish();
        found.extend(alone.into_iter().flatten());
        (faults.into_iter().flatten().map(Problem::from).collect(), found)
    }

    /// The errors that leave it unknown what a data file must look like: a missing schema, or
    /// text that the parser had to pass over.
    pub fn blocking_errors(&self) -> Vec<Diagnostic> {
        let syntax = self.syntax_problems();
        let loses_text = |problem: &&Problem| {
            let Span { file, .. } = problem.diagnostic.span;
            let tree = &self[file].parsed.tree;
            problem.diagnostic.is_error()
                && (tree.schemas.is_empty() || tree.damage.iter().any(|it| !it.contained))
        };
        let missing = self.problems.iter().filter(|it| it.diagnostic.code == Code::UnknownSchema);
        self.finish(syntax.iter().filter(loses_text).chain(missing).collect())
    }

    /// The errors that parsing and resolving declarations found; no body is resolved for this.
    pub fn declaration_errors(&self) -> Vec<Diagnostic> {
        let syntax = self.syntax_problems();
        let all = syntax.iter().chain(&self.problems);
        self.finish(
            all.filter(|it| it.diagnostic.is_error() && !matches!(it.cause, Cause::Consequence))
                .collect(),
        )
    }

    /// The errors in one file, found without the further checks that [`Model::check`] runs.
    pub fn errors_in(&self, file: FileId) -> Vec<Diagnostic> {
        let bodies = self.bodies.iter().map(|(id, _)| id);
        let own = bodies.filter(|&id| self[self.scope_of_body(id)].file == file);
        let all = self.problems.iter().chain(own.flat_map(|id| &self.body(id).problems));
        self.finish(
            all.filter(|it| it.diagnostic.is_error() && it.diagnostic.span.file == file).collect(),
        )
    }

    pub(crate) fn has_declaration_errors(&self) -> bool {
        self.problems.iter().any(|it| it.diagnostic.is_error())
    }

    fn finish(&self, mut problems: Vec<&Problem>) -> Vec<Diagnostic> {
        problems.sort_by_key(|it| it.diagnostic.span);
        problems.dedup_by(|a, b| a.diagnostic == b.diagnostic);
        let finish = |(index, (problem, repeats)): (usize, (&Problem, Vec<&Problem>))| {
            let diagnostic = match problem.diagnostic.help {
                None if index < MOST_HINTS => self.with_hint(problem),
                _ => problem.diagnostic.clone(),
            };
            let subsets = self.subsets_to_blame(problem, &diagnostic);
            with_repeats(self, self.with_subsets(diagnostic, &subsets), &repeats)
        };
        merge_repeats(self, problems).into_iter().enumerate().map(finish).collect()
    }

    fn syntax_problems(&self) -> Vec<Problem> {
        let files = self.files.iter().zip((0..).map(FileId));
        files.flat_map(|(file, id)| file.parsed.diagnostics_as(id)).map(Problem::from).collect()
    }
}

fn is_syntax(problem: &Problem) -> bool {
    matches!(problem.diagnostic.code, Code::Syntax | Code::Limit | Code::Encoding)
}

/// Makes one message of all the clashes that one interface brings, and of all the uses of a name
/// that one missing interface would provide.
fn merge_repeats<'p>(
    model: &Model,
    problems: Vec<&'p Problem>,
) -> Vec<(&'p Problem, Vec<&'p Problem>)> {
    let mut merged: Vec<(&Problem, Vec<&Problem>)> = Vec::new();
    let (mut clashes, mut by_interface) = (FxHashSet::default(), FxHashMap::default());
    let mut by_name = FxHashMap::default();
    for problem in problems {
        let first = match problem.cause {
            Cause::Clash(one, other, _)
                if !(clashes.insert((one, other)) && clashes.insert((other, one))) =>
            {
                continue;
            }
            Cause::Clash(..) => {
                *by_interface.entry(problem.diagnostic.span).or_insert(merged.len())
            }
            _ => match model.missing_interface(problem) {
                Some(key) => *by_name.entry(key).or_insert(merged.len()),
                None => merged.len(),
            },
        };
        match merged.get_mut(first) {
            Some((_, repeats)) => repeats.push(problem),
            None => merged.push((problem, Vec::new())),
        }
    }
    merged
}

fn with_repeats(model: &Model, diagnostic: Diagnostic, repeats: &[&Problem]) -> Diagnostic {
    let clashing = repeats.iter().filter_map(|it| match it.cause {
        Cause::Clash(_, other, name) => Some(model.spelling(name, other)),
        _ => None,
    });
    let lines = repeats.iter().map(|it| it.diagnostic.span);
    let lines = lines.filter_map(|it| Some(model.source(it.file)?.position(it.range.start).line));
    match repeats.first().map(|it| &it.cause) {
        None => diagnostic,
        Some(Cause::Clash(..)) => {
            diagnostic.with_note(format!("the same goes for {}", quoted_list(clashing, "and")))
        }
        Some(_) => {
            let mut lines: Vec<u32> = lines.collect();
            lines.dedup();
            let noun = if lines.len() == 1 { "line" } else { "lines" };
            diagnostic.with_note(format!("it is used again on {noun} {}", list(lines, "and")))
        }
    }
}
