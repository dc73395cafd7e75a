//! What a validation is asked to do, and within which limits.

use std::sync::atomic::{AtomicBool, Ordering};

use expressc_runtime::{Evaluator, Limits, Population};

#[derive(Clone, Copy, Default)]
pub struct Options<'a> {
    pub limits: Limits,
    /// Makes a finding of each UNKNOWN verdict.
    pub reports_unknown: bool,
    pub is_profiled: bool,
    /// Checks this one instance, and no global rule.
    pub only: Option<u32>,
    pub cancellation: Option<&'a AtomicBool>,
    /// Called from any thread with the jobs done and their total.
    pub progress: Option<&'a (dyn Fn(usize, usize) + Sync)>,
}

impl<'a> Options<'a> {
    pub(crate) fn evaluator(&self, population: &'a Population, limits: Limits) -> Evaluator<'a> {
        Evaluator::new(population, limits, self.cancellation)
    }

    pub(crate) fn is_cancelled(&self) -> bool {
        self.cancellation.is_some_and(|flag| flag.load(Ordering::Relaxed))
    }
}

/// A global rule gets the step limit once more for each this many instances.
const INSTANCES_PER_LIMIT: u32 = 25_000;

pub fn global_rule_limits(population: &Population, limits: Limits) -> Limits {
    Limits {
        steps: limits.steps.saturating_mul(u64::from(1 + population.count() / INSTANCES_PER_LIMIT)),
        ..limits
    }
}
