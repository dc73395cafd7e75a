//! Cuts a validation into jobs, and puts their results in order.

use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering};

use expressc_model::{
    Algorithm, AlgorithmId, AlgorithmKind, Declaration, RuleId, UniqueRuleId, id_at,
};
use expressc_runtime::Population;
use rayon::prelude::*;

use crate::checks::Checks;
use crate::instance::Checker;
use crate::job_results::JobResults;
use crate::{Finding, Options, RuleCost, Tally, global, retry, unique};

#[derive(Clone, Debug)]
pub struct Outcome {
    /// In the order of the file; those with no instance come last.
    pub findings: Vec<Finding>,
    pub tally: Tally,
    /// The costliest first; empty unless profiled. A global rule is listed under its first
    /// condition.
    pub costs: Vec<(RuleId, RuleCost)>,
    /// The WHERE and global rules that applied to something.
    pub applied: Vec<RuleId>,
}

enum Job {
    Global(AlgorithmId),
    Unique(UniqueRuleId),
    Instances(Range<u32>),
}

/// `None` if it was cancelled.
pub fn validate(population: &Population, options: &Options) -> Option<Outcome> {
    let (checks, ()) = rayon::join(|| Checks::new(population), || population.index_users());
    let jobs = jobs(population, &checks, options.only);
    let (next, done) = (AtomicUsize::new(0), AtomicUsize::new(0));
    // Each thread takes the next job, so the long ones at the front start first.
    let work = |_| {
        let take = || {
            Some(next.fetch_add(1, Ordering::Relaxed))
                .filter(|&it| it < jobs.len() && !options.is_cancelled())
        };
        let each_job = std::iter::from_fn(take).map(|position| {
            let results = match &jobs[position] {
                Job::Global(rule) => global::check(population, options, *rule),
                Job::Unique(rule) => unique::check(population, options, *rule),
                Job::Instances(range) => {
                    Checker::new(population, &checks, options).check_all(range.clone())
                }
            };
            options
                .progress
                .inspect(|report| report(done.fetch_add(1, Ordering::Relaxed) + 1, jobs.len()));
            (position, results)
        });
        each_job.collect::<Vec<_>>()
    };
    let mut each_job: Vec<_> =
        (0..rayon::current_num_threads()).into_par_iter().flat_map_iter(work).collect();
    each_job.sort_unstable_by_key(|(position, _)| {
        (!matches!(jobs[*position], Job::Instances(_)), *position)
    });
    let mut results = JobResults::default();
    each_job.into_iter().for_each(|(_, later)| results.append(later));
    retry::run_deferred(population, options, &mut results);
    results.close();
    let JobResults { mut findings, tally, costs, applied, .. } = results;
    let applied = applied.ones().map(id_at).collect();
    findings.sort_by_key(|finding| finding.instance.unwrap_or(u32::MAX));
    let mut costs: Vec<_> = costs.into_iter().collect();
    costs.sort_by_key(|(rule, cost)| (std::cmp::Reverse(cost.time), *rule));
    (!options.is_cancelled()).then_some(Outcome { findings, tally, costs, applied })
}

fn jobs(population: &Population, checks: &Checks, only: Option<u32>) -> Vec<Job> {
    let (context, count) = (population.context(), population.count());
    let model = context.model();
    let unique = checks.unique_rules(model).into_iter();
    if let Some(instance) = only {
        let unique = unique.filter(|&rule| population.shape(instance).is_a(model[rule].entity));
        return unique.map(Job::Unique).chain([Job::Instances(instance..instance + 1)]).collect();
    }
    let applies = |(id, algorithm): &(AlgorithmId, &Algorithm)| {
        matches!(algorithm.kind, AlgorithmKind::Rule { .. })
            && context.visibility().contains(Declaration::Algorithm(*id))
    };
    let global = model.algorithms.iter().filter(applies).map(|(id, _)| Job::Global(id));
    // Instances in one chunk reuse the results in its evaluator's memo, so chunks should not be
    // small.
    let size = (count / 16).clamp(512, 8192);
    let chunks = (0..count)
        .step_by(size as usize)
        .map(|start| Job::Instances(start..count.min(start.saturating_add(size))));
    global.chain(unique.map(Job::Unique)).chain(chunks).collect()
}
