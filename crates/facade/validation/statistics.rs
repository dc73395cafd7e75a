//! How the rules came out, and what they cost.

use std::time::Duration;

use crate::Rule;

/// The verdicts of WHERE, UNIQUE and global rules, counted once for each time that one applies.
///
/// ```
/// # let population = expressc::Population::open("examples/dates.p21", &expressc::Compiler::new())?;
/// let tally = population.validate(&expressc::ValidateOptions::new())?.tally();
/// assert_eq!((tally.violated(), tally.failed()), (2, 0));
/// # Ok::<(), expressc::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Tally(pub(super) expressc_validate::Tally);

impl Tally {
    /// TRUE.
    pub fn held(self) -> u64 {
        self.0.held
    }

    /// FALSE.
    pub fn violated(self) -> u64 {
        self.0.violated
    }

    /// UNKNOWN or `?`, which does not violate a rule.
    pub fn unknown(self) -> u64 {
        self.0.unknown
    }

    /// Could not be evaluated.
    pub fn failed(self) -> u64 {
        self.0.failed
    }
}

/// What one rule cost.
///
/// ```
/// # let population = expressc::Population::open("examples/dates.p21", &expressc::Compiler::new())?;
/// let report = population.validate(&expressc::ValidateOptions::new().profile(true))?;
/// let cost = report.costs().find(|cost| cost.rule().name() == "calendar_date.wr1").unwrap();
/// assert_eq!(cost.evaluations(), 3);
/// # Ok::<(), expressc::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct RuleCost<'a> {
    pub(super) rule: Rule<'a>,
    pub(super) cost: expressc_validate::RuleCost,
}

impl<'a> RuleCost<'a> {
    /// The rule. A global rule is timed whole, under its first condition.
    pub fn rule(self) -> Rule<'a> {
        self.rule
    }

    /// How often it was evaluated.
    pub fn evaluations(self) -> u64 {
        self.cost.evaluations
    }

    /// The work that it took, in the unit of the step limit. Unlike the time, this is the same on
    /// every machine.
    pub fn steps(self) -> u64 {
        self.cost.steps
    }

    /// The time on all threads together.
    pub fn time(self) -> Duration {
        self.cost.time
    }
}
