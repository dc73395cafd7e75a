//! UNIQUE rules (9.2.2.1).

use expressc_model::{AttributeId, UniqueRuleId};
use expressc_runtime::{Evaluator, Failure, FailureKind, Key, Population, Value};
use smallvec::SmallVec;

use crate::Options;
use crate::finding::Kind;
use crate::job_results::JobResults;
use crate::retry::MOST_LIMIT_FAILURES;

type Values = SmallVec<[Value; 2]>;

struct Search<'a> {
    population: &'a Population,
    evaluator: Evaluator<'a>,
    attributes: &'a [AttributeId],
    /// The last failure at a limit, and how many there have been.
    exhaustion: Option<(Failure, u64)>,
}

pub(crate) fn check(population: &Population, options: &Options, id: UniqueRuleId) -> JobResults {
    let rule = &population.context().model()[id];
    let evaluator = options.evaluator(population, options.limits);
    let mut search = Search {
        population,
        evaluator,
        attributes: rule.attributes.as_deref().unwrap_or_default(),
        exhaustion: None,
    };
    let mut results = JobResults::default();
    let record =
        |results: &mut JobResults, instance: u32, result: Result<Option<Option<u32>>, Failure>| {
            let (counter, kind) = match result {
                _ if options.only.is_some_and(|only| only != instance) => return,
                Ok(None) => (
                    &mut results.tally.unknown,
                    options.reports_unknown.then_some(Kind::UniqueUnknown(id)),
                ),
                Ok(Some(None)) => (&mut results.tally.held, None),
                Ok(Some(Some(first))) => {
                    (&mut results.tally.violated, Some(Kind::Unique { rule: id, first }))
                }
                Err(failure) => {
                    (&mut results.tally.failed, Some(Kind::UniqueFailed(id, Box::new(failure))))
                }
            };
            *counter += 1;
            kind.into_iter().for_each(|kind| results.report(instance, kind));
        };
    let extent = population.extent(rule.entity);
    let mut hashes = Vec::with_capacity(extent.len());
    for &instance in extent {
        match search.hash(instance) {
            Ok(Some(hash)) => hashes.push((hash, instance)),
            Ok(None) => record(&mut results, instance, Ok(None)),
            Err(failure) => record(
                &mut results,
                instance,
                Err(Failure { span: failure.span.or(Some(rule.span)), ..failure }),
            ),
        }
    }
    hashes.sort_unstable();
    // Room that is never written to costs nothing, and lets the other jobs' findings join these
    // without a copy.
    results.findings.reserve(2 * hashes.windows(2).filter(|pair| pair[0].0 == pair[1].0).count());
    let mut firsts = Vec::new();
    for run in hashes.chunk_by(|a, b| a.0 == b.0) {
        firsts.clear();
        for &(_, instance) in run {
            let twin =
                if run.len() == 1 { Ok(None) } else { search.duplicate_of(instance, &mut firsts) };
            record(&mut results, instance, twin.map(Some));
        }
    }
    // This leaves the sort of all findings only a merge. No instance has two here.
    results.findings.sort_unstable_by_key(|it| it.instance);
    results
}

impl Search<'_> {
    fn key(&mut self, instance: u32) -> Result<Values, Failure> {
        if self.attributes.is_empty() {
            let message = "the schema has an error in its list of attributes".to_owned();
            return Err(Failure { kind: FailureKind::Error, message, span: None });
        }
        if let Some((failure, MOST_LIMIT_FAILURES..)) = &self.exhaustion {
            return Err(failure.clone());
        }
        let model = self.population.context().model();
        let key: Result<Values, Failure> = self
            .attributes
            .iter()
            .map(|&it| self.evaluator.attribute(instance, Key::declared(model, it)))
            .collect();
        if let Some(failure) = key.as_ref().err().filter(|failure| failure.is_limit()) {
            self.exhaustion =
                Some((failure.clone(), self.exhaustion.as_ref().map_or(1, |it| it.1 + 1)));
        }
        key
    }

    /// `None` if a part of the key is unset, since such an instance never violates the rule.
    fn hash(&mut self, instance: u32) -> Result<Option<u64>, Failure> {
        let hashes = self
            .key(instance)?
            .into_iter()
            .map(|value| Some(self.population.hash(&value)).filter(|&hash| hash != 0));
        Ok(hashes.into_iter().try_fold(0u64, |all, hash| {
            Some((all.rotate_left(32) ^ u64::from(hash?)).wrapping_mul(0x9E37_79B9_7F4A_7C15))
        }))
    }

    /// The instance in `firsts` that has the same key as `instance`. If there is none, `instance`
    /// is added to them.
    fn duplicate_of(
        &mut self,
        instance: u32,
        firsts: &mut Vec<(u32, Values)>,
    ) -> Result<Option<u32>, Failure> {
        let (model, key) = (self.population.context().model(), self.key(instance)?);
        'firsts: for (first, other) in firsts.iter() {
            for ((a, b), &attribute) in key.iter().zip(other).zip(self.attributes) {
                if !self.evaluator.are_one_value(a, b, model[attribute].ty.into())? {
                    continue 'firsts;
                }
            }
            return Ok(Some(*first));
        }
        firsts.push((instance, key));
        Ok(None)
    }
}
