//! QUERY (12.6.7).

use expressc_model::{AggregateKind, Logical};
use smallvec::SmallVec;

use super::probe::NOBODY;
use super::{Eval, Evaluator};
use crate::aggregate::{Aggregate, Outline};
use crate::plan::{Join, NodeId, Query, Sieve};
use crate::population::Elements;
use crate::value::Values;
use crate::{Plan, Value};

/// A join costs a walk, which only pays against more elements than this.
const LEAST_JOINED: usize = 16;

/// Each key costs a pass over the extent.
const MOST_SIEVE_KEYS: usize = 8;

impl Evaluator<'_> {
    #[inline(never)]
    pub(super) fn query(&mut self, plan: &Plan, id: NodeId, query: &Query) -> Eval {
        let source = self.eval(plan, query.source)?;
        let Some(elements) = self.population.elements(&source) else {
            return self.no_source(plan, query, &source);
        };
        let outline = self.population.outline(&source);
        // An ARRAY keeps its indices, with `?` in the places that are rejected.
        let is_array = outline.kind == Some(AggregateKind::Array);
        let mut kept = Values::new();
        let outcome = self.each_selected(plan, query, elements, |position, item| {
            if is_array {
                kept.resize(position, Value::Indeterminate);
            }
            kept.push(item);
        });
        self.at(plan, id, outcome)?;
        Ok(match source {
            _ if is_array => {
                kept.resize(elements.len(), Value::Indeterminate);
                Aggregate::new(outline, kept).into_value()
            }
            Value::Users { .. } if kept.len() == elements.len() => source,
            _ if kept.is_empty() && outline.most.is_none() => self.empty(outline.kind),
            _ => Aggregate::new(Outline { low: 0, ..outline }, kept).into_value(),
        })
    }

    /// `SIZEOF(QUERY(…))`, with no aggregate made.
    #[inline(never)]
    pub(super) fn count(&mut self, plan: &Plan, id: NodeId, query: &Query) -> Eval {
        let source = self.eval(plan, query.source)?;
        let Some(elements) = self.population.elements(&source) else {
            return self.no_source(plan, query, &source);
        };
        let mut count = 0;
        let outcome = self.each_selected(plan, query, elements, |_, _| count += 1);
        self.at(plan, id, outcome)?;
        let is_array = self.population.kind(&source) == Some(AggregateKind::Array);
        Ok(Value::integer(if is_array { elements.len() as i64 } else { count }))
    }

    #[cold]
    fn no_source(&mut self, plan: &Plan, query: &Query, source: &Value) -> Eval {
        if source.is_indeterminate() {
            Ok(Value::Indeterminate)
        } else {
            self.misfit(plan, query.source)
        }
    }

    #[inline]
    fn each_selected(
        &mut self,
        plan: &Plan,
        query: &Query,
        elements: Elements,
        mut select: impl FnMut(usize, Value),
    ) -> Eval<()> {
        for &slot in &query.hoisted {
            *self.variable_mut(slot) = Value::Indeterminate;
        }
        if let Some(sieve) = &query.sieve
            && self.rules_out_all(plan, query, sieve, elements)?
        {
            return Ok(());
        }
        let candidates = match (&query.join, elements) {
            (Some(join), Elements::Instances(extent)) if extent.len() > LEAST_JOINED => {
                self.candidates(plan, join, extent)?
            }
            _ => None,
        };
        let elements = candidates.as_deref().map_or(elements, Elements::Instances);
        for position in 0..elements.len() {
            self.charge(query.cost.into())?;
            self.variable_mut(query.variable).set(elements.get(position));
            if !self.variable(query.variable).is_indeterminate()
                && self.test(plan, query.condition)? == Logical::True
            {
                select(position, std::mem::take(self.variable_mut(query.variable)));
            }
        }
        Ok(())
    }

    /// Whether the sieve's comparison is FALSE for every element, which decides the condition.
    #[inline(never)]
    fn rules_out_all(
        &mut self,
        plan: &Plan,
        query: &Query,
        sieve: &Sieve,
        elements: Elements,
    ) -> Eval<bool> {
        let Some(Value::Integer(key, _)) = self.try_aside(|it| it.eval(plan, sieve.key))? else {
            return Ok(false);
        };
        let known = self.caches.sieves.entry(sieve.number).or_default();
        match known.iter().find(|it| it.0 == key) {
            Some(&(_, is_hopeless)) => return Ok(is_hopeless),
            None if known.len() >= MOST_SIEVE_KEYS => return Ok(false),
            None => {}
        }
        let is_hopeless = self.try_aside(|it| {
            for element in elements.iter() {
                it.charge(query.cost.into())?;
                it.variable_mut(query.variable).set(element);
                if it.test(plan, sieve.comparison)? != Logical::False {
                    return Ok(false);
                }
            }
            Ok(true)
        })? == Some(true);
        self.caches.sieves.entry(sieve.number).or_default().push((key, is_hopeless));
        Ok(is_hopeless)
    }

    /// The only instances of `extent` for which the joined call can be TRUE, if that can be told.
    /// Any other is used by none of the probes, so the call goes for it as it goes for nobody.
    fn candidates(
        &mut self,
        plan: &Plan,
        join: &Join,
        extent: &[u32],
    ) -> Eval<Option<SmallVec<[u32; 8]>>> {
        let outcome = self.try_aside(|it| {
            let base = it.push_arguments(plan, &join.arguments)?;
            it.stack[base + join.parameter] = Value::Instance(NOBODY);
            it.call_for_nobody(join.function, base)
        })?;
        // UNKNOWN selects nothing either, but would not excuse a conjunct that fails.
        let Some((Value::Logical(Logical::False, _), probes)) = outcome.flatten() else {
            return Ok(None);
        };
        let mut candidates = SmallVec::new();
        for probe in probes {
            self.charge(1)?;
            self.population
                .each_target_through(probe, join.role.attribute, |target| candidates.push(target));
        }
        candidates.sort_unstable();
        candidates.dedup();
        candidates.retain(|it| extent.binary_search(it).is_ok());
        Ok(Some(candidates))
    }
}
