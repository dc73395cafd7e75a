//! Findings of one kind, such as all those of one rule, in the order in which people read them.

use std::cmp::Reverse;
use std::collections::HashMap;

use expressc::{Code, Diagnostic, Finding, Severity};
use rustc_hash::FxHashMap;

use crate::waivers::{FOLLOW_ON, PRACTICE};

/// This many findings of each group are explained, unless all are asked for.
pub const FIRST_FEW: usize = 3;

/// The subject and the codes that may explain the rest of a report, the likeliest first.
const CAUSES: [&str; 7] = [
    "cut-off",
    "syntax",
    "limit",
    "duplicate-id",
    "short-names",
    "schema-mismatch",
    "unknown-entity",
];

/// Each finding of these codes has its own advice, so it is a group by itself.
const UNGROUPED: [&str; 2] = ["short-names", "schema-mismatch"];

/// What the findings of a group share. It is one row of the summary.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Kind {
    pub severity: Severity,
    pub code: Code,
    pub subject: String,
    pub is_practice: bool,
    pub is_follow_on: bool,
}

impl Kind {
    pub fn of(finding: Finding) -> Self {
        Self {
            severity: finding.severity(),
            code: finding.code(),
            subject: finding.summary_name(),
            is_practice: finding.is_practice(),
            is_follow_on: finding.cause().is_some(),
        }
    }

    /// For one that is about no data.
    pub fn of_diagnostic(diagnostic: &Diagnostic) -> Self {
        Self {
            severity: diagnostic.severity(),
            code: diagnostic.code(),
            subject: String::new(),
            is_practice: false,
            is_follow_on: false,
        }
    }

    /// `practice` and `follow-on`, as far as they apply.
    pub fn marks(&self) -> impl Iterator<Item = &'static str> {
        let marks = [(self.is_practice, PRACTICE), (self.is_follow_on, FOLLOW_ON)];
        marks.into_iter().filter(|it| it.0).map(|it| it.1)
    }

    fn position_in_causes(&self) -> Option<usize> {
        CAUSES.iter().position(|&name| name == self.subject || name == self.code.name())
    }

    /// Sorts the [`CAUSES`] first, and then the most severe.
    fn rank(&self) -> impl Ord + use<> {
        let cause = self.position_in_causes().unwrap_or(CAUSES.len());
        (self.is_follow_on, cause, Reverse(self.severity))
    }
}

pub struct Group<'a> {
    pub kind: Kind,
    pub findings: Vec<Finding<'a>>,
    /// The groups that may follow from this one.
    pub follow_ons: Vec<Group<'a>>,
}

impl<'a> Group<'a> {
    /// Itself, and then its follow-ons.
    pub fn with_follow_ons(&self) -> impl Iterator<Item = &Group<'a>> {
        std::iter::once(self).chain(&self.follow_ons)
    }
}

/// The [`CAUSES`] first, then the other groups from which findings may follow, then the most severe,
/// and then in the order of the file. Follow-on findings go under the group of their cause, or last
/// if that was waived or accepted.
pub fn groups<'a>(findings: &[Finding<'a>]) -> Vec<Group<'a>> {
    let mut groups = by_kind(findings.iter().copied().filter(|it| it.cause().is_none()));
    let positions: HashMap<Kind, usize> =
        groups.iter().enumerate().map(|(at, it)| (it.kind.clone(), at)).collect();
    let mut by_cause = vec![Vec::new(); groups.len() + 1];
    for (finding, cause) in findings.iter().filter_map(|&it| Some((it, it.cause()?))) {
        let position = positions.get(&Kind::of(cause));
        by_cause[position.copied().unwrap_or(groups.len())].push(finding);
    }
    let without_cause = by_cause.pop().map(|it| by_kind(it.into_iter())).unwrap_or_default();
    groups
        .iter_mut()
        .zip(by_cause)
        .for_each(|(group, own)| group.follow_ons = by_kind(own.into_iter()));
    groups.sort_by_key(|it| it.kind.position_in_causes().is_none() && it.follow_ons.is_empty());
    groups.extend(without_cause);
    groups
}

/// Either all of `findings` are follow-ons, or none is.
fn by_kind<'a>(findings: impl Iterator<Item = Finding<'a>> + Clone) -> Vec<Group<'a>> {
    let (mut kinds, mut positions) = (Vec::new(), HashMap::new());
    let mut by_likeness = FxHashMap::default();
    let mut places = Vec::with_capacity(findings.size_hint().1.unwrap_or(0));
    for finding in findings.clone() {
        let mut look_up = || {
            let alone = UNGROUPED.contains(&finding.code().name()).then_some(kinds.len());
            *positions.entry((Kind::of(finding), alone)).or_insert_with_key(|it| {
                kinds.push((it.0.clone(), 0));
                kinds.len() - 1
            })
        };
        let position = match finding.likeness() {
            Some(likeness) => *by_likeness.entry(likeness).or_insert_with(look_up),
            None => look_up(),
        };
        kinds[position].1 += 1;
        places.push(position as u32);
    }
    // A list of millions that grew would leave its earlier copies in memory.
    let group =
        |(kind, count)| Group { kind, findings: Vec::with_capacity(count), follow_ons: Vec::new() };
    let mut groups: Vec<Group> = kinds.into_iter().map(group).collect();
    findings.zip(places).for_each(|(finding, place)| groups[place as usize].findings.push(finding));
    groups.sort_by_key(|group| group.kind.rank());
    groups
}

/// Every finding in words, in order; the first few of each rule with their reasons.
pub fn worded<'a>(
    findings: &'a [Finding],
    explains_all: bool,
) -> impl Iterator<Item = (Finding<'a>, Diagnostic)> {
    let mut seen: HashMap<(Code, Option<String>), usize> = HashMap::new();
    findings.iter().map(move |&finding| {
        let count = seen.entry((finding.code(), finding.rule())).or_default();
        *count += 1;
        let is_explained = explains_all || *count <= FIRST_FEW;
        (finding, if is_explained { finding.explained() } else { finding.diagnostic() })
    })
}
