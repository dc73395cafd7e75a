//! Global rules (9.6).

use expressc_model::{AlgorithmId, AlgorithmKind};
use expressc_runtime::Population;

use crate::job_results::{JobResults, RuleApplication};
use crate::{Options, global_rule_limits};

pub(crate) fn check(population: &Population, options: &Options, id: AlgorithmId) -> JobResults {
    let mut results = JobResults::default();
    let AlgorithmKind::Rule { rules, .. } = &population.context().model()[id].kind else {
        return results;
    };
    let Some(&first) = rules.first() else { return results };
    let mut evaluator =
        options.evaluator(population, global_rule_limits(population, options.limits));
    let verdicts =
        results.timed(options.is_profiled, first, &mut evaluator, |it| it.global_rule(rules));
    for (&rule, result) in rules.iter().zip(verdicts) {
        results.note_applied(rule);
        results.record(
            RuleApplication { rule, instance: None, site: None },
            result,
            options.reports_unknown,
        );
    }
    results
}
