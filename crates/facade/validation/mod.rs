//! Validation, and its report.

mod analysis;
mod finding;
mod key;
mod options;
mod statistics;
mod wording;

use expressc_source::{Code, FileId};
pub use finding::Finding;
use finding::Origin;
pub use key::Key;
pub use options::ValidateOptions;
pub use statistics::{RuleCost, Tally};

use crate::inspect::AnyRule;
use crate::{Error, ErrorKind, Population, Rule, Severity};

/// All that validation found. It is the same on every run, with any number of threads.
///
/// ```
/// use expressc::{Compiler, Population, ValidateOptions};
///
/// let population = Population::open("examples/dates.p21", &Compiler::new())?;
/// let report = population.validate(&ValidateOptions::new())?;
/// assert!(report.has_errors());
/// assert_eq!(report.tally().violated(), 2);
/// let codes: Vec<_> = report.findings().map(|finding| finding.code().name()).collect();
/// assert_eq!(codes, ["where", "missing-value", "where", "attribute-type"]);
/// # Ok::<(), expressc::Error>(())
/// ```
pub struct Report<'a> {
    population: &'a Population,
    /// The diagnostics from reading the file, in the order of the text.
    read: Vec<&'a expressc_source::Diagnostic>,
    outcome: expressc_validate::Outcome,
    analysis: analysis::Analysis,
}

impl std::fmt::Debug for Report<'_> {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.debug_struct("Report")
            .field("file", &self.population.name())
            .field("findings", &self.findings().count())
            .field("tally", &self.outcome.tally)
            .finish_non_exhaustive()
    }
}

impl Population {
    /// Checks every record against its declaration, and evaluates every rule that applies.
    ///
    /// # Errors
    ///
    /// If it is cancelled, or the one instance to check does not exist.
    pub fn validate(&self, options: &ValidateOptions) -> Result<Report<'_>, Error> {
        let document = self.inner.document();
        let only = options
            .only
            .map(|id| document.index_of(id).ok_or_else(|| Error::no_instance(id)))
            .transpose()?;
        let inner = expressc_validate::Options { limits: self.limits.0, only, ..options.inner };
        let outcome =
            expressc_validate::validate(&self.inner, &inner).ok_or_else(|| self.cancelled())?;
        let mut read: Vec<_> = self
            .found_in_reading()
            .filter(|it| options.only.is_none_or(|id| it.instance == Some(id)))
            .collect();
        read.sort_by_key(|it| offset_in_data(it));
        Ok(Report { population: self, read, outcome, analysis: analysis::Analysis::default() })
    }

    fn cancelled(&self) -> Error {
        let message = "validation was cancelled";
        Error::about(ErrorKind::Cancelled, Code::Evaluation, self.name(), message)
    }
}

/// The key by which findings are sorted. Those in a schema file come first.
fn offset_in_data(diagnostic: &expressc_source::Diagnostic) -> u32 {
    if diagnostic.span.file == FileId::DATA { diagnostic.span.range.start } else { 0 }
}

impl<'a> Report<'a> {
    /// In the order of the file; those of global rules come last.
    pub fn findings(&self) -> impl Iterator<Item = Finding<'_>> {
        let document = self.population.inner.document();
        let mut read = self.read.iter().enumerate().peekable();
        let mut checked = self.outcome.findings.iter().enumerate().peekable();
        std::iter::from_fn(move || {
            let instance = checked.peek().and_then(|it| it.1.instance);
            let next_end = || instance.map_or(u32::MAX, |it| document.range(it).end);
            let origin = match read.next_if(|it| offset_in_data(it.1) < next_end()) {
                Some((position, _)) => Origin::Read(position),
                None => Origin::Checked(checked.next()?.0),
            };
            Some(Finding::new(self, origin))
        })
    }

    /// Whether any finding is an error.
    pub fn has_errors(&self) -> bool {
        self.findings().any(|finding| finding.severity() == Severity::Error)
    }

    /// How the rules came out.
    pub fn tally(&self) -> Tally {
        Tally(self.outcome.tally)
    }

    /// The rules that applied to something and ran as an erratum corrects them, or call a function
    /// that one corrects.
    pub fn corrected_rules(&self) -> impl Iterator<Item = Rule<'a>> {
        let schemas = self.population.schemas();
        let corrected =
            self.outcome.applied.iter().filter(|&&it| !schemas.corrections(it).is_empty());
        corrected.map(|&id| Rule { model: schemas.model(), id: AnyRule::Domain(id) })
    }

    /// The WHERE and global rules, the costliest first; none unless [profiled](ValidateOptions::profile).
    pub fn costs(&self) -> impl Iterator<Item = RuleCost<'a>> {
        let model = self.population.schemas().model();
        self.outcome.costs.iter().map(move |&(id, cost)| RuleCost {
            rule: Rule { model, id: AnyRule::Domain(id) },
            cost,
        })
    }
}
