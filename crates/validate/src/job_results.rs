//! What one job has found and counted.

use std::collections::BTreeMap;
use std::ops::AddAssign;
use std::time::{Duration, Instant};

use expressc_model::{Logical, RuleId, index_of};
use expressc_runtime::{Evaluator, Failure};
use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;

use crate::Finding;
use crate::finding::{Deviation, Kind, Site, Verdict};

/// The verdicts of WHERE, UNIQUE and global rules, one for each time a rule applies.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Tally {
    pub held: u64,
    pub violated: u64,
    pub unknown: u64,
    pub failed: u64,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct RuleCost {
    pub evaluations: u64,
    pub steps: u64,
    pub time: Duration,
}

impl AddAssign for RuleCost {
    fn add_assign(&mut self, more: RuleCost) {
        self.evaluations += more.evaluations;
        self.steps += more.steps;
        self.time += more.time;
    }
}

/// A rule, and what it is to be evaluated on.
pub(crate) struct RuleApplication {
    pub rule: RuleId,
    pub instance: Option<u32>,
    pub site: Option<Box<Site>>,
}

#[derive(Default)]
pub(crate) struct JobResults {
    pub findings: Vec<Finding>,
    pub tally: Tally,
    /// The rule applications that exceeded the budget of their first try, and will be run again.
    pub deferred: Vec<RuleApplication>,
    pub costs: FxHashMap<RuleId, RuleCost>,
    /// The WHERE and global rules that applied to something, by the index of their id.
    pub applied: FixedBitSet,
    deviations: BTreeMap<Deviation, (u32, Option<Box<Site>>, u64)>,
}

impl JobResults {
    pub fn report(&mut self, instance: u32, kind: Kind) {
        self.findings.push(Finding { instance: Some(instance), kind });
    }

    #[inline]
    pub fn note_applied(&mut self, rule: RuleId) {
        self.applied.grow_and_insert(index_of(rule));
    }

    pub fn record(
        &mut self,
        application: RuleApplication,
        result: Result<Logical, Failure>,
        reports_unknown: bool,
    ) {
        let RuleApplication { rule, instance, site } = application;
        let (counter, kind) = match result {
            Ok(Logical::True) => (&mut self.tally.held, None),
            Ok(Logical::False) => {
                (&mut self.tally.violated, Some(Kind::Rule(rule, Verdict::False, site)))
            }
            Ok(Logical::Unknown) => {
                let kind = Kind::Rule(rule, Verdict::Unknown, site);
                (&mut self.tally.unknown, reports_unknown.then_some(kind))
            }
            Err(failure) => {
                (&mut self.tally.failed, Some(Kind::RuleFailed(rule, Box::new((failure, site)))))
            }
        };
        *counter += 1;
        self.findings.extend(kind.map(|kind| Finding { instance, kind }));
    }

    pub fn note_deviation(
        &mut self,
        what: Deviation,
        instance: u32,
        site: impl FnOnce() -> Option<Box<Site>>,
    ) {
        self.deviations.entry(what).or_insert_with(|| (instance, site(), 0)).2 += 1;
    }

    /// Runs `evaluation`, and adds its time and steps to the rule's cost if `is_profiled`.
    #[inline]
    pub fn timed<T>(
        &mut self,
        is_profiled: bool,
        rule: RuleId,
        evaluator: &mut Evaluator,
        evaluation: impl FnOnce(&mut Evaluator) -> T,
    ) -> T {
        let start = is_profiled.then(|| (Instant::now(), evaluator.steps()));
        let result = evaluation(evaluator);
        if let Some((time, steps)) = start {
            *self.costs.entry(rule).or_default() +=
                RuleCost { evaluations: 1, steps: evaluator.steps() - steps, time: time.elapsed() };
        }
        result
    }

    /// Adds the results of a job whose instances come later in the file.
    pub fn append(&mut self, mut later: JobResults) {
        // The longer list keeps its memory, since one rule can have millions of findings.
        if later.findings.len() > self.findings.len() {
            later.findings.splice(..0, self.findings.drain(..));
            self.findings = later.findings;
        } else {
            self.findings.extend(later.findings);
        }
        self.deferred.extend(later.deferred);
        self.applied.union_with(&later.applied);
        self.tally.held += later.tally.held;
        self.tally.violated += later.tally.violated;
        self.tally.unknown += later.tally.unknown;
        self.tally.failed += later.tally.failed;
        for (rule, more) in later.costs {
            *self.costs.entry(rule).or_default() += more;
        }
        for (what, (instance, site, count)) in later.deviations {
            self.deviations.entry(what).or_insert((instance, site, 0)).2 += count;
        }
    }

    /// Turns the deviations into one finding of each kind.
    pub fn close(&mut self) {
        for (what, (instance, site, count)) in std::mem::take(&mut self.deviations) {
            self.report(instance, Kind::Deviation(what, Box::new((site, count))));
        }
    }
}
