//! Gives the full limits to the rules that needed more than a first try.
//!
//! Each such rule runs on one thread, in the order of the file, so that it is given up at the
//! same instance in every run.

use expressc_runtime::{FailureKind, Limits, Population};
use rayon::prelude::*;

use crate::finding::{Kind, subject};
use crate::job_results::{JobResults, RuleApplication};
use crate::{Finding, Options};

/// A first try gets this many steps for each instance of its chunk.
const FIRST_TRY_STEPS_PER_INSTANCE: u64 = 8;
const FEWEST_FIRST_TRY_STEPS: u64 = 4096;
/// A rule is given up once it has hit a limit this many times.
pub(crate) const MOST_LIMIT_FAILURES: u64 = 3;
/// This many failures at the depth limit count as one at the step limit. They take few steps, but
/// growing the stack is slow.
const DEPTH_FAILURES_PER_STEP_LIMIT: u64 = 100;

/// The limits of a rule that has run out of them `overruns` times in a chunk of this size.
///
/// Every chunk may need the same costly result, such as all the users of a direction that the whole
/// file shares. What a chunk spends on that in vain stays in proportion to its other work.
pub(crate) fn first_try(limits: Limits, chunk_size: usize, overruns: u64) -> Limits {
    let steps = (FIRST_TRY_STEPS_PER_INSTANCE * chunk_size as u64).max(FEWEST_FIRST_TRY_STEPS);
    Limits { steps: limits.steps.min(if overruns == 0 { steps } else { steps / 8 }), ..limits }
}

pub(crate) fn run_deferred(population: &Population, options: &Options, results: &mut JobResults) {
    let mut by_rule: Vec<Vec<RuleApplication>> = Vec::new();
    results.deferred.sort_by_key(|application| application.rule);
    for application in results.deferred.drain(..) {
        match by_rule.last_mut() {
            Some(same) if same[0].rule == application.rule => same.push(application),
            _ => by_rule.push(vec![application]),
        }
    }
    let each_job: Vec<JobResults> = by_rule
        .into_par_iter()
        .map(|applications| run_rule(population, options, applications))
        .collect();
    each_job.into_iter().for_each(|later| results.append(later));
}

fn run_rule(
    population: &Population,
    options: &Options,
    applications: Vec<RuleApplication>,
) -> JobResults {
    let (mut results, mut evaluator) =
        (JobResults::default(), options.evaluator(population, options.limits));
    let (total, mut wasted) = (applications.len(), 0u64);
    for (done, application) in applications.into_iter().enumerate() {
        if wasted >= options.limits.steps.saturating_mul(MOST_LIMIT_FAILURES)
            || options.is_cancelled()
        {
            let skipped = (total - done) as u64;
            results.tally.failed += skipped;
            results.findings.push(Finding {
                instance: application.instance,
                kind: Kind::GivenUp(application.rule, skipped),
            });
            break;
        }
        let (steps, subject) = (
            evaluator.steps(),
            subject(population, application.instance, application.site.as_deref()),
        );
        let result = results.timed(options.is_profiled, application.rule, &mut evaluator, |it| {
            it.rule(application.rule, subject)
        });
        wasted = wasted.saturating_add(match result.as_ref().map_err(|failure| failure.kind) {
            Err(FailureKind::Steps | FailureKind::Memory) => options.limits.steps,
            Err(FailureKind::CallDepth) => (evaluator.steps() - steps)
                .max(options.limits.steps / DEPTH_FAILURES_PER_STEP_LIMIT),
            _ => 0,
        });
        results.record(application, result, options.reports_unknown);
    }
    results
}
