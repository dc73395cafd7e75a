//! Checks instances one by one: their combination, values, inverse attributes and rules.

use std::ops::Range;

use expressc_model::{AggregateKind, AttributeId, BodyId, Bound, Logical, Model, RuleId, id_at};
use expressc_runtime::{Context, Evaluator, Failure, FailureKind, Population, Value};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::Options;
use crate::checks::{Checks, InverseCheck};
use crate::finding::{InverseFault, Kind, Site, Verdict};
use crate::job_results::{JobResults, RuleApplication};
use crate::retry::{MOST_LIMIT_FAILURES, first_try};

/// Up to this many references, a linear scan is quicker than a search.
const FEW_USES: usize = 8;

pub(crate) struct Checker<'a> {
    pub population: &'a Population,
    pub context: &'a Context,
    pub model: &'a Model,
    pub checks: &'a Checks<'a>,
    options: &'a Options<'a>,
    pub evaluator: Evaluator<'a>,
    pub results: JobResults,
    chunk_size: usize,
    /// How often each rule has exceeded the step budget of its first try.
    overruns: FxHashMap<RuleId, u64>,
    /// The bounds that have met a limit, which are not tried again.
    exhausted_bounds: FxHashMap<BodyId, Failure>,

    pub instance: u32,
    /// Where the findings of this instance start.
    first_finding: usize,
    pub attribute: AttributeId,
    pub path: SmallVec<[u32; 4]>,
}

impl<'a> Checker<'a> {
    pub fn new(
        population: &'a Population,
        checks: &'a Checks<'a>,
        options: &'a Options<'a>,
    ) -> Self {
        Self {
            population,
            context: population.context(),
            model: population.context().model(),
            checks,
            options,
            evaluator: options.evaluator(population, options.limits),
            chunk_size: 0,
            results: JobResults::default(),
            overruns: FxHashMap::default(),
            exhausted_bounds: FxHashMap::default(),
            instance: 0,
            first_finding: 0,
            attribute: id_at(0),
            path: SmallVec::new(),
        }
    }

    #[inline(never)]
    pub fn check_all(mut self, instances: Range<u32>) -> JobResults {
        self.chunk_size = instances.len();
        self.limit_to_first_try(0);
        for instance in instances {
            if self.options.is_cancelled() {
                break;
            }
            (self.instance, self.first_finding) = (instance, self.results.findings.len());
            self.check();
        }
        self.results
    }

    fn check(&mut self) {
        let instance = self.instance;
        let document = self.population.document();
        let record = document.records()[instance as usize];
        let layout = self.checks.layout(record.layout);
        layout.findings.iter().for_each(|kind| self.results.report(instance, kind.clone()));
        if let Some(deviation) = layout.deviation {
            self.results.note_deviation(deviation, instance, || None);
        }
        let parameters = &document.cells()[record.first as usize..];
        for (screen, stored) in layout.screens.iter().zip(&layout.shape.stored) {
            if self.attribute_passes(screen, parameters) {
                debug_assert!(self.has_no_effect(|it| it.check_attribute(stored)));
            } else {
                self.check_attribute(stored);
            }
        }
        if !layout.allows_any_single_use || self.population.uses(instance).len() > 1 {
            self.check_inverses(&layout.inverses);
        }
        for &rule in &layout.rules {
            self.apply(rule, Value::Instance(instance), |_| None);
        }
    }

    fn has_no_effect(&mut self, check: impl FnOnce(&mut Self)) -> bool {
        let earlier = std::mem::take(&mut self.results);
        check(self);
        let mut own = std::mem::replace(&mut self.results, earlier);
        own.close();
        own.findings.is_empty() && own.applied.is_clear()
    }

    #[inline(never)]
    fn check_inverses(&mut self, inverses: &[InverseCheck]) {
        let instance = self.instance;
        let used_in = self.population.referring_attributes(self.population.uses(instance));
        let is_plainly_met = |check: &InverseCheck| match (check.role, check.bounds) {
            (Some(role), (Bound::Literal(0), Bound::Open | Bound::Literal(0..))) => {
                used_in.len() <= FEW_USES && !used_in.contains(&role.attribute)
            }
            _ => false,
        };
        for inverse in inverses.iter().filter(|it| !is_plainly_met(it)) {
            if let Some(fault) = self.inverse_fault(inverse) {
                self.results.report(instance, Kind::Inverse(inverse.attribute, Box::new(fault)));
            }
        }
    }

    /// Evaluates `rule` on `subject`. An instance gets one finding for a type's rule, however many
    /// of its values break it.
    #[inline]
    pub fn apply(
        &mut self,
        rule: RuleId,
        subject: Value,
        site: impl FnOnce(&Self) -> Option<Box<Site>>,
    ) {
        self.results.note_applied(rule);
        let result = match self.overruns.is_empty() {
            true => Some(self.evaluate(rule, subject)),
            false => self.evaluate_after_overruns(rule, subject),
        };
        match result {
            Some(Ok(Logical::True)) => self.results.tally.held += 1,
            Some(Ok(Logical::Unknown)) if !self.options.reports_unknown => {
                self.results.tally.unknown += 1
            }
            other => self.settle(
                RuleApplication { rule, instance: Some(self.instance), site: site(self) },
                other,
            ),
        }
    }

    #[inline]
    fn evaluate(&mut self, rule: RuleId, subject: Value) -> Result<Logical, Failure> {
        let is_profiled = self.options.is_profiled;
        self.results.timed(is_profiled, rule, &mut self.evaluator, |it| it.rule(rule, subject))
    }

    /// `None` if the rule has overrun too often to be tried.
    #[inline(never)]
    fn evaluate_after_overruns(
        &mut self,
        rule: RuleId,
        subject: Value,
    ) -> Option<Result<Logical, Failure>> {
        let overruns = self.overruns.get(&rule).copied().unwrap_or(0);
        self.limit_to_first_try(overruns);
        (overruns < MOST_LIMIT_FAILURES).then(|| self.evaluate(rule, subject))
    }

    fn limit_to_first_try(&mut self, overruns: u64) {
        self.evaluator.set_limits(first_try(self.options.limits, self.chunk_size, overruns));
    }

    #[cold]
    fn settle(&mut self, application: RuleApplication, result: Option<Result<Logical, Failure>>) {
        match result.filter(|result| !result.as_ref().is_err_and(Failure::is_limit)) {
            Some(result) => {
                let is_this = |kind: &Kind| match (kind, &result) {
                    (Kind::Rule(rule, Verdict::False, _), Ok(Logical::False)) => {
                        *rule == application.rule
                    }
                    (Kind::RuleFailed(rule, _), Err(_)) => *rule == application.rule,
                    _ => false,
                };
                if !self.results.findings[self.first_finding..]
                    .iter()
                    .take(100)
                    .any(|it| is_this(&it.kind))
                {
                    self.results.record(application, result, self.options.reports_unknown);
                }
            }
            None => {
                *self.overruns.entry(application.rule).or_default() += 1;
                self.results.deferred.push(application);
            }
        }
    }

    /// A bound or width in a declaration of this instance; `None` for `?`.
    #[inline(always)]
    pub fn bound(&mut self, bound: Bound) -> Result<Option<i64>, Box<Failure>> {
        match bound {
            Bound::Literal(value) => Ok(Some(value)),
            Bound::Open => Ok(None),
            Bound::Computed(body) => self.computed_bound(body).map_err(Box::new),
        }
    }

    #[inline(never)]
    fn computed_bound(&mut self, body: BodyId) -> Result<Option<i64>, Failure> {
        if let Some(failure) = self.exhausted_bounds.get(&body) {
            return Err(failure.clone());
        }
        let result = self.with_full_limits(|it| {
            it.evaluator.bound(Bound::Computed(body), &Value::Instance(it.instance))
        });
        if let Some(failure) = result.as_ref().err().filter(|failure| failure.is_limit()) {
            self.exhausted_bounds.insert(body, failure.clone());
        }
        result
    }

    pub fn with_full_limits<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        self.evaluator.set_limits(self.options.limits);
        let result = work(self);
        self.limit_to_first_try(0);
        result
    }

    /// See 9.2.1.3.
    #[inline(never)]
    fn inverse_fault(&mut self, check: &InverseCheck) -> Option<InverseFault> {
        let Some(role) = check.role else {
            let (message, span) = (
                "the schema has an error in it".to_owned(),
                Some(self.model[check.attribute].span),
            );
            return Some(InverseFault::Unchecked(Box::new(Failure {
                kind: FailureKind::Error,
                message,
                span,
            })));
        };
        let (mut count, mut previous) = (0, None);
        for user in self.population.users_in(self.instance, role) {
            match (previous.replace(user) == Some(user), check.kind) {
                (true, Some(AggregateKind::Set)) => return Some(InverseFault::Repeated(user)),
                (true, None) => {}
                _ => count += 1,
            }
        }
        match self
            .bound(check.bounds.0)
            .and_then(|least| Ok((least.unwrap_or(0), self.bound(check.bounds.1)?)))
        {
            Ok((least, most)) => (count < least || most.is_some_and(|most| count > most))
                .then_some(InverseFault::Count { least, most }),
            Err(failure) => Some(InverseFault::Unchecked(failure)),
        }
    }
}
