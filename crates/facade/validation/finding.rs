//! One finding, which is put into words on demand.

use std::fmt;
use std::sync::atomic::{AtomicBool, Ordering};

use expressc_source::FileId;

use crate::{Code, Diagnostic, Error, Population, Severity};

/// One thing that validation found. Its wording and explanation are worked out only on demand.
///
/// ```
/// # let population = expressc::Population::open("examples/dates.p21", &expressc::Compiler::new())?;
/// let report = population.validate(&expressc::ValidateOptions::new())?;
/// let finding = report.findings().next().unwrap();
/// assert_eq!(finding.instance(), Some(21));
/// assert!(finding.explained().reasons().iter().any(|it| it.text() == "`last_day` is 28"));
/// # Ok::<(), expressc::Error>(())
/// ```
#[derive(Clone, Copy)]
pub struct Finding<'a> {
    pub(super) population: &'a Population,
    pub(super) origin: Origin<'a>,
}

#[derive(Clone, Copy)]
pub(super) enum Origin<'a> {
    Read(&'a expressc_source::Diagnostic),
    Checked(&'a expressc_validate::Finding),
}

impl Finding<'_> {
    /// What kind of finding it is.
    pub fn code(self) -> Code {
        Code(match self.origin {
            Origin::Read(diagnostic) => diagnostic.code,
            Origin::Checked(finding) => finding.code(&self.population.inner),
        })
    }

    /// How serious it is.
    pub fn severity(self) -> Severity {
        Severity::of(match self.origin {
            Origin::Read(diagnostic) => diagnostic.severity,
            Origin::Checked(_) => self.code().0.severity(),
        })
    }

    /// The number of the instance that it is about.
    pub fn instance(self) -> Option<u64> {
        match self.origin {
            Origin::Read(diagnostic) => diagnostic.instance,
            Origin::Checked(finding) => finding.instance.map(|it| self.population.inner.number(it)),
        }
    }

    /// The [name](crate::Rule::name) of the rule that it is about.
    pub fn rule(self) -> Option<String> {
        let Origin::Checked(finding) = self.origin else { return None };
        finding.rule(self.population.schemas().model()).map(|name| name.to_ascii_lowercase())
    }

    /// The rule, attribute or entity that it is about, by which findings of one code can be
    /// grouped; empty if there is none.
    pub fn subject(self) -> String {
        let Origin::Checked(finding) = self.origin else { return String::new() };
        finding.subject(&self.population.inner)
    }

    /// Whether most exporters break this rule in the same way. The rule is sound, so the finding is
    /// still an error.
    pub fn is_practice(self) -> bool {
        matches!(self.origin, Origin::Checked(finding) if self.population.practice(finding).is_some())
    }

    /// Its message and locations.
    pub fn diagnostic(self) -> Diagnostic {
        self.resolved(match self.origin {
            Origin::Read(diagnostic) => diagnostic.clone(),
            Origin::Checked(finding) => self.population.word(finding),
        })
    }

    /// Like [`Finding::diagnostic`], with [reasons](Diagnostic::reasons) if a rule is FALSE or
    /// UNKNOWN. This evaluates parts of the rule again. If that shows which instances a global
    /// rule objects to, the diagnostic is placed at the first of them.
    pub fn explained(self) -> Diagnostic {
        self.explain(None)
    }

    /// Like [`Finding::explained`], but stops soon after `cancellation` is set.
    ///
    /// # Errors
    ///
    /// If it is cancelled.
    pub fn explained_until(self, cancellation: &AtomicBool) -> Result<Diagnostic, Error> {
        let is_cancelled = || cancellation.load(Ordering::Relaxed);
        let diagnostic = (!is_cancelled()).then(|| self.explain(Some(cancellation)));
        diagnostic.filter(|_| !is_cancelled()).ok_or_else(|| self.population.cancelled())
    }

    fn explain(self, cancellation: Option<&AtomicBool>) -> Diagnostic {
        let Origin::Checked(finding) = self.origin else { return self.diagnostic() };
        let (population, document) = (&self.population.inner, self.population.inner.document());
        let explanation = finding.explain_until(population, self.population.limits.0, cancellation);
        let mut diagnostic = self.population.word(finding);
        if diagnostic.code == expressc_source::Code::GlobalRule
            && explanation.blames_instances
            && let Some(first) = explanation.instances.first().and_then(|&it| document.index_of(it))
        {
            diagnostic.span = FileId::DATA.span(document.records()[first as usize].range);
            diagnostic = diagnostic.with_label(match explanation.instances.len() {
                1 => "the rule objects to this",
                _ => "the first that the rule objects to",
            });
        }
        self.resolved(diagnostic)
            .with_explanation(explanation, &|file| self.population.source(file))
    }

    fn resolved(self, diagnostic: expressc_source::Diagnostic) -> Diagnostic {
        let mut diagnostic = self.population.diagnostic(diagnostic);
        diagnostic.rule = self.rule();
        diagnostic.is_practice = self.is_practice();
        if let Origin::Checked(finding) = self.origin {
            diagnostic.corrected_text = self.population.corrected_text(finding);
        }
        diagnostic
    }
}

impl fmt::Debug for Finding<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(&self.diagnostic(), out)
    }
}
