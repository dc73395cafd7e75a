//! QUERY (12.6.7).

use expressc_model::{AggregateKind, Logical};

use super::Eval;
use super::budget::cost;
use super::optimized::memo::MANY_ELEMENTS;
use crate::plan::{NodeId, Query};
use crate::population::Elements;
use crate::value::Values;
use crate::value::aggregate::{Aggregate, Descriptor};
use crate::{Evaluator, Plan, Value};

impl Evaluator<'_> {
    #[inline(never)]
    pub(crate) fn query(&mut self, plan: &Plan, id: NodeId, query: &Query) -> Eval {
        let source = self.eval(plan, query.source)?;
        let Some(elements) = self.population.elements(&source) else {
            return self.no_source(plan, query, &source);
        };
        let select = |this: &mut Evaluator| this.select(plan, query, &source, elements);
        let result = match elements.len() {
            ..MANY_ELEMENTS => select(self),
            _ => self.memoized_query(query, &source, false, select),
        };
        self.at(plan, id, result)
    }

    #[inline]
    fn select(&mut self, plan: &Plan, query: &Query, source: &Value, elements: Elements) -> Eval {
        let descriptor = self.population.descriptor(source);
        // An ARRAY keeps its indices, with `?` for each element that is rejected.
        let is_array = descriptor.kind == Some(AggregateKind::Array);
        let (mut kept, mut first_kept, mut last_kept) = (Values::new(), None, 0);
        self.each_selected(plan, query, (source, elements), |position, item| {
            (first_kept, last_kept) = (first_kept.or(Some(position)), position);
            if is_array {
                kept.resize(position, Value::Indeterminate);
            }
            kept.push(item);
        })?;
        Ok(match *source {
            _ if is_array => {
                kept.resize(elements.len(), Value::Indeterminate);
                Aggregate::new(descriptor, kept).into_value()
            }
            // Neighbours in the reverse index need no copy.
            Value::Users { first, kind, .. }
                if let Some(start) = first_kept.filter(|it| it + kept.len() == last_kept + 1) =>
            {
                Value::Users { first: first + start as u32, len: kept.len() as u32, kind }
            }
            _ if kept.is_empty() && descriptor.max_size.is_none() && !descriptor.is_bag_or_set => {
                self.empty(descriptor.kind)
            }
            _ => Aggregate::new(Descriptor { low: 0, ..descriptor }, kept).into_value(),
        })
    }

    /// The value of a QUERY whose source is no aggregate.
    #[cold]
    pub(crate) fn no_source(&mut self, plan: &Plan, query: &Query, source: &Value) -> Eval {
        if source.is_indeterminate() {
            Ok(Value::Indeterminate)
        } else {
            self.type_mismatch(plan, query.source)
        }
    }

    /// Calls `select` with the position and value of each element for which the condition is TRUE.
    #[inline]
    pub(crate) fn each_selected(
        &mut self,
        plan: &Plan,
        query: &Query,
        (source, elements): (&Value, Elements),
        mut select: impl FnMut(usize, Value),
    ) -> Eval<()> {
        let candidates = self.start_query(plan, query, (source, elements))?;
        let candidates = candidates.as_deref();
        for next in 0..candidates.map_or(elements.len(), <[u32]>::len) {
            let position = candidates.map_or(next, |it| it[next] as usize);
            self.charge(cost::nodes(query.size))?;
            self.variable_mut(query.variable).set(elements.get(position));
            if !self.variable(query.variable).is_indeterminate()
                && self.test(plan, query.condition)? == Logical::True
            {
                select(position, std::mem::take(self.variable_mut(query.variable)));
            }
        }
        Ok(())
    }
}
