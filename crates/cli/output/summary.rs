//! The sentences of a summary, which the text and HTML reports share.

use expressc::unstable::words::{count, grouped, list, quoted_list};
use expressc::{Severity, Tally};

use super::groups::Group;
use super::{FileReport, printable};
use crate::baseline::Comparison;
use crate::waivers::Waived;

/// How many files came out in each way.
#[derive(Default)]
pub struct Files {
    clean: usize,
    with_errors: usize,
    pub unchecked: usize,
}

impl Files {
    pub fn add(&mut self, report: &FileReport) {
        *(if report.has_errors() { &mut self.with_errors } else { &mut self.clean }) += 1;
    }

    /// `None` for a single file, whose own summary says it all.
    pub fn in_words(&self) -> Option<String> {
        let Files { clean, with_errors, unchecked } = self;
        let total = Some(clean + with_errors + unchecked).filter(|&it| it > 1)?;
        let files = count(total, "file");
        Some(format!(
            "{files}: {clean} without errors, {with_errors} with errors, {unchecked} not checked"
        ))
    }
}

/// "2 errors and 1 warning", or "no errors".
pub fn totals(severities: impl Iterator<Item = Severity> + Clone) -> String {
    let of = |severity: Severity| {
        (severities.clone().filter(|&it| it == severity).count(), severity.name())
    };
    in_words([Severity::Error, Severity::Warning, Severity::Note].map(of), "no errors")
}

/// `none` is said if there is no error among the `totals`.
fn in_words<const N: usize>(totals: [(usize, &str); N], none: &str) -> String {
    let present = || totals.iter().filter(|it| it.0 > 0);
    let none = present().all(|it| !it.1.ends_with("error")).then(|| none.to_owned());
    list(none.into_iter().chain(present().map(|it| count(it.0, it.1))), "and")
}

pub fn tally_in_words(tally: Tally) -> String {
    let [held, violated, unknown, failed] =
        [tally.held(), tally.violated(), tally.unknown(), tally.failed()].map(grouped);
    format!("rules: {held} TRUE, {violated} FALSE, {unknown} UNKNOWN, {failed} failed")
}

pub fn waived_in_words(waived: &Waived) -> Option<String> {
    let each = waived.iter().map(|(name, &number)| format!("{} of {name}", grouped(number as u64)));
    (!waived.is_empty()).then(|| format!("waived: {}", printable(&list(each, "and"))))
}

fn baseline_in_words(Comparison { accepted, gone, listed_as }: &Comparison) -> String {
    let [accepted, gone] = [accepted, gone].map(|&it| grouped(it as u64));
    let name = listed_as.as_ref().map(|it| format!(", of those listed for `{}`", printable(it)));
    format!("baseline: {accepted} accepted and {gone} gone{}", name.unwrap_or_default())
}

impl FileReport<'_> {
    pub fn has_errors(&self) -> bool {
        self.findings.iter().any(|it| it.severity() == Severity::Error)
    }

    /// "1 error and 8 follow-on errors in 15 instances of `plant`".
    pub fn headline(&self, groups: &[Group]) -> String {
        let total = |severity: Severity, is_follow_on: Option<bool>| {
            let groups = groups.iter().flat_map(Group::with_follow_ons).filter(|group| {
                group.kind.severity == severity
                    && is_follow_on.is_none_or(|it| it == group.kind.is_follow_on)
            });
            groups.map(|group| group.findings.len()).sum()
        };
        let totals = [
            (total(Severity::Error, Some(false)), "error"),
            (total(Severity::Error, Some(true)), "follow-on error"),
            (total(Severity::Warning, None), "warning"),
            (total(Severity::Note, None), "note"),
        ];
        let has_accepted = self.baseline.as_ref().is_some_and(|it| it.accepted > 0);
        let findings = in_words(totals, if has_accepted { "no new errors" } else { "no errors" });
        let schemas = quoted_list(self.population.governing_schemas().map(|it| it.name()), "and");
        format!("{findings} in {} of {schemas}", count(self.population.len(), "instance"))
    }

    /// The lines below the list of groups.
    pub fn facts(&self) -> impl Iterator<Item = String> {
        let editions = Some(list(self.population.editions(), "and")).filter(|it| !it.is_empty());
        let corrected = Some(self.report.corrected_rules().count()).filter(|&it| it > 0);
        let facts = [
            editions.map(|it| format!("edition: {it}")),
            Some(tally_in_words(self.report.tally())),
            corrected.map(|it| format!("errata: {} ran corrected", count(it, "rule"))),
            waived_in_words(self.waived),
            self.baseline.as_ref().map(baseline_in_words),
        ];
        facts.into_iter().flatten()
    }
}
