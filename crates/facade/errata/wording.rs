//! What diagnostics say about errata.

use expressc_model::{Corrected, Correction, FileRole, Model};
use expressc_source::{Code, Diagnostic, FileId, Span};

use super::selection::{Matched, Selection};

impl Selection {
    /// A note at each rule or function of the named files that an erratum replaces.
    pub fn notes(&self, model: &Model) -> Vec<Diagnostic> {
        let is_shown =
            |it: &&Matched| it.is_correction() && model[it.schema_file].role == FileRole::Named;
        let mut notes = Vec::new();
        for matched in self.matched.iter().filter(is_shown) {
            let (header, file) = (&matched.erratum.header, matched.erratum.source.name());
            let is_pinned = header
                .schemas
                .iter()
                .any(|it| it.fingerprint.as_ref() == Some(&matched.fingerprint));
            let help = match is_pinned {
                true => header.reason.clone(),
                false => format!(
                    "to apply the erratum to this text only, write `schema: {} {}`",
                    matched.schema_name, matched.fingerprint
                ),
            };
            notes.extend(matched.targets.iter().map(|target| {
                let message = format!("`{}` has an erratum, {file}", target.name);
                Diagnostic::new(Code::Erratum, matched.schema_file.span(target.range), message)
                    .with_help(&help)
            }));
        }
        notes
    }

    /// Whether `file` is one of the user's errata.
    pub fn is_own(&self, file: FileId) -> bool {
        self.matched.iter().any(|it| it.file == Some(file) && !it.erratum.is_built_in)
    }

    pub fn has_own(&self) -> bool {
        self.matched.iter().any(|it| it.file.is_some() && !it.erratum.is_built_in)
    }

    pub fn unused_warnings(&self) -> Vec<crate::Diagnostic> {
        let warnings = self.unused.iter().map(|(erratum, mismatch)| {
            let range = mismatch.as_ref().map_or(erratum.header.schemas[0].range, |it| it.range);
            let message = format!("the erratum `{}` matches nothing", erratum.source.name());
            let warning = Diagnostic::new(Code::UnusedErratum, FileId(0).span(range), message);
            let warning = match mismatch {
                Some(it) => warning.with_note(&it.reason),
                None => warning.with_label("no schema that it names is in use"),
            };
            crate::Diagnostic::new(warning, &|_| Some(&erratum.source.file))
        });
        warnings.collect()
    }

    /// Adds the reason for each of `corrections` to a diagnostic about the rule that they affect.
    pub fn describe(
        &self,
        model: &Model,
        corrections: &[Correction],
        mut diagnostic: Diagnostic,
    ) -> Diagnostic {
        for correction in corrections {
            let Some(matched) = self.matched.iter().find(|it| it.file == Some(correction.erratum))
            else {
                continue;
            };
            let subject = match correction.corrected {
                Corrected::Rule(_) => "the rule".to_owned(),
                Corrected::Algorithm(id) => {
                    diagnostic = diagnostic.with_related(model[id].span, "the corrected function");
                    format!("`{}`", model[id].name)
                }
            };
            let place = model.source(correction.published.file).map_or(String::new(), |source| {
                format!(
                    "{}:{}",
                    source.name(),
                    source.position(correction.published.range.start).line
                )
            });
            diagnostic = diagnostic.with_note(format!(
                "{subject} ran as corrected by an erratum, not as published at {place}. {}",
                matched.erratum.header.reason
            ));
        }
        diagnostic
    }

    /// The reason of the practice that covers the rule at `rule`, for an instance that `is_a` tests.
    pub fn practice(&self, rule: Span, is_a: impl Fn(&str) -> bool) -> Option<&str> {
        let covers = |it: &&Matched| {
            !it.is_correction()
                && it.schema_file == rule.file
                && it.targets.iter().any(|target| target.range == rule.range)
                && it.erratum.header.only_for.as_deref().is_none_or(&is_a)
        };
        self.matched.iter().find(covers).map(|it| it.erratum.header.reason.as_str())
    }
}
