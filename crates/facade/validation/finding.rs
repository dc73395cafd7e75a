//! One finding, which is put into words on demand.

use std::fmt;
use std::sync::atomic::{AtomicBool, Ordering};

use expressc_runtime::MOST_OFFENDERS;
use expressc_source::{FileId, SUBJECTS};
use expressc_validate::{Fingerprinter, Keys};

use crate::{Code, Diagnostic, Error, Key, Population, Report, Severity};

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
    pub(super) report: &'a Report<'a>,
    /// Among the diagnostics from reading, and then the other findings.
    position: usize,
}

/// Its position in one of the two lists of its report.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Origin {
    Read(usize),
    Checked(usize),
}

enum Inner<'a> {
    Read(&'a expressc_source::Diagnostic),
    Checked(&'a expressc_validate::Finding),
}

impl<'a> Finding<'a> {
    pub(super) fn new(report: &'a Report<'a>, origin: Origin) -> Self {
        let position = match origin {
            Origin::Read(position) => position,
            Origin::Checked(position) => report.read.len() + position,
        };
        Self { report, position }
    }

    fn origin(self) -> Origin {
        let checked = self.position.checked_sub(self.report.read.len());
        checked.map_or(Origin::Read(self.position), Origin::Checked)
    }

    fn inner(self) -> Inner<'a> {
        match self.origin() {
            Origin::Read(position) => Inner::Read(self.report.read[position]),
            Origin::Checked(position) => Inner::Checked(&self.report.outcome.findings[position]),
        }
    }

    fn population(self) -> &'a Population {
        self.report.population
    }

    /// The index of its instance in the population.
    pub(super) fn index(self) -> Option<u32> {
        match self.inner() {
            Inner::Read(it) => self.population().inner.document().index_of(it.instance?),
            Inner::Checked(finding) => finding.instance,
        }
    }

    /// What kind of finding it is.
    pub fn code(self) -> Code {
        Code(match self.inner() {
            Inner::Read(diagnostic) => diagnostic.code,
            Inner::Checked(finding) => finding.code(&self.population().inner),
        })
    }

    /// How serious it is.
    pub fn severity(self) -> Severity {
        Severity::of(match self.inner() {
            Inner::Read(diagnostic) => diagnostic.severity,
            Inner::Checked(_) => self.code().0.severity(),
        })
    }

    /// The number of the instance that it is about.
    pub fn instance(self) -> Option<u64> {
        match self.inner() {
            Inner::Read(diagnostic) => diagnostic.instance,
            Inner::Checked(finding) => {
                finding.instance.map(|it| self.population().inner.number(it))
            }
        }
    }

    /// The entity of its instance, such as `pump` or `powered + metered`. If that is unknown, the
    /// keyword of its record.
    pub fn entity(self) -> Option<String> {
        let (population, index) = (&self.population().inner, self.index()?);
        let (document, shape) = (population.document(), population.shape(index));
        if shape.is_known() {
            return Some(shape.name(population.context().model()));
        }
        let layout = &document.layouts()[document.records()[index as usize].layout.0 as usize];
        let keywords = layout.parts.iter().map(|it| &*document.names()[it.keyword.0 as usize]);
        Some(keywords.collect::<Vec<_>>().join(" + ")).filter(|it| !it.is_empty())
    }

    /// The key of its instance.
    pub fn key(self) -> Option<Key> {
        self.nearest_key().filter(|it| Some(it.instance()) == self.instance())
    }

    /// If its instance has no key, that of the nearest instance that uses it, directly or through
    /// others. For a fault in the geometry of a wall, that is the wall.
    pub fn owner(self) -> Option<Key> {
        self.nearest_key().filter(|it| Some(it.instance()) != self.instance())
    }

    fn nearest_key(self) -> Option<Key> {
        let index = self.index()?;
        Key::nearest(self.population(), self.report.keys_with(index), index)
    }

    /// Sixteen hexadecimal digits that stay the same when the file is renumbered or reordered, and
    /// in later releases. Findings that differ only in the numbers of their instances share them.
    pub fn fingerprint(self) -> String {
        hexadecimal(self.report.fingerprint(self.position))
    }

    /// For a global rule that counts too many instances, as `SIZEOF(QUERY(…)) = 0` may, a
    /// fingerprint of each. This evaluates the rule again. There are none for other rules, or if
    /// it counts 1,000 or more.
    pub fn offender_fingerprints(self) -> Vec<String> {
        let (population, limits) = (&self.population().inner, self.population().limits.0);
        let explanation = match self.inner() {
            Inner::Checked(it) if self.code().0 == expressc_source::Code::GlobalRule => {
                it.explain(population, limits)
            }
            _ => return Vec::new(),
        };
        if explanation.counted.len() >= MOST_OFFENDERS {
            return Vec::new();
        }
        let offenders = explanation.counted.iter().filter_map(|&it| population.instance(it));
        let keys = Keys::of(population, offenders.clone());
        let mut fingerprinter = Fingerprinter::new(population);
        offenders.map(|it| hexadecimal(fingerprinter.with_owner(it, &keys))).collect()
    }

    /// The finding that it may only follow from: one by which a record was lost in reading, an
    /// unknown entity, or a decimal comma. Mend that one first, and this one may go.
    ///
    /// ```
    /// use expressc::{Compiler, DataFile, Population, Source, ValidateOptions};
    ///
    /// let text = std::fs::read_to_string("examples/dates-valid.p21")?.replace("#1=", "1=");
    /// let source = Source::new("dates.p21", text);
    /// let schemas = Compiler::new().for_data(&source).compile()?;
    /// let population = Population::from_data(DataFile::parse(source)?, &schemas)?;
    /// let report = population.validate(&ValidateOptions::new())?;
    /// let dangling = report.findings().find(|it| it.code().name() == "dangling-reference").unwrap();
    /// assert_eq!(dangling.cause().unwrap().code().name(), "syntax");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn cause(self) -> Option<Finding<'a>> {
        Some(Self::new(self.report, self.report.cause(self.origin())?))
    }

    /// The [name](crate::Rule::name) of the rule that it is about.
    pub fn rule(self) -> Option<String> {
        let Inner::Checked(finding) = self.inner() else { return None };
        finding.rule(self.population().schemas().model()).map(|name| name.to_ascii_lowercase())
    }

    /// The rule, attribute or entity that it is about, by which findings of one code can be
    /// grouped; empty if there is none.
    pub fn subject(self) -> String {
        Some(self.summary_name()).filter(|it| !SUBJECTS.contains(&&**it)).unwrap_or_default()
    }

    /// The name under which a summary lists it beside its code: its [subject](Finding::subject),
    /// or a fixed name such as `byte-order-mark` or `cut-off`. It may be empty.
    pub fn summary_name(self) -> String {
        match self.inner() {
            Inner::Read(diagnostic) => diagnostic.subject.to_owned(),
            Inner::Checked(finding) => finding.subject(&self.population().inner),
        }
    }

    /// Whether most exporters break this rule in the same way. The rule is sound, so the finding is
    /// still an error.
    pub fn is_practice(self) -> bool {
        matches!(self.inner(), Inner::Checked(finding) if self.population().practice(finding).is_some())
    }

    /// For the `expressc` program: a quick way to tell that two findings have the same code,
    /// severity, summary name and practice. They do if they have the same likeness.
    #[doc(hidden)]
    pub fn likeness(self) -> Option<[u32; 3]> {
        let Inner::Checked(finding) = self.inner() else { return None };
        finding.likeness(&self.population().inner)
    }

    /// Its message and locations.
    pub fn diagnostic(self) -> Diagnostic {
        self.resolved(match self.inner() {
            Inner::Read(diagnostic) => diagnostic.clone(),
            Inner::Checked(finding) => self.population().word(finding),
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
        diagnostic.filter(|_| !is_cancelled()).ok_or_else(|| self.population().cancelled())
    }

    fn explain(self, cancellation: Option<&AtomicBool>) -> Diagnostic {
        let Inner::Checked(finding) = self.inner() else { return self.diagnostic() };
        let (population, document) = (&self.population().inner, self.population().inner.document());
        let explanation =
            finding.explain_until(population, self.population().limits.0, cancellation);
        let mut diagnostic = self.population().word(finding);
        if diagnostic.code == expressc_source::Code::GlobalRule
            && explanation.blames_instances
            && let Some(first) = explanation.instances.first().and_then(|&it| document.index_of(it))
        {
            diagnostic.span = FileId::DATA.span(document.range(first));
            diagnostic = diagnostic.with_label(match explanation.instances.len() {
                1 => "the rule objects to this",
                _ => "the first that the rule objects to",
            });
        }
        self.resolved(diagnostic)
            .with_explanation(explanation, &|file| self.population().source(file))
    }

    /// What the note of a finding that follows from this one calls it.
    fn as_cause(self) -> String {
        match (self.inner(), self.instance()) {
            (Inner::Read(error), _) => {
                let source = self.population().inner.document().source();
                let line = source.position(error.span.range.start).line;
                format!("the `{}` {} on line {line}", self.code(), self.severity().name())
            }
            (_, number) if self.code().0 == expressc_source::Code::UnknownEntity => {
                format!("the unknown entity of #{}", number.unwrap_or_default())
            }
            (_, number) => format!("decimal commas, as in #{}", number.unwrap_or_default()),
        }
    }

    fn resolved(self, mut diagnostic: expressc_source::Diagnostic) -> Diagnostic {
        let cause = self.cause();
        diagnostic.notes.extend(cause.map(|it| format!("this may follow from {}", it.as_cause())));
        let mut diagnostic = self.population().diagnostic(diagnostic);
        diagnostic.nearest_key = self.nearest_key().map(Box::new);
        diagnostic.rule = self.rule();
        diagnostic.is_practice = self.is_practice();
        if let Inner::Checked(finding) = self.inner() {
            diagnostic.corrected_text = self.population().corrected_text(finding);
        }
        diagnostic
    }
}

fn hexadecimal(fingerprint: u64) -> String {
    format!("{fingerprint:016x}")
}

impl fmt::Debug for Finding<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(&self.diagnostic(), out)
    }
}
