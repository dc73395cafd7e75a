//! QUERY (12.6.7).

use expressc_model::{AggregateKind, Logical};

use super::Eval;
use super::budget::cost;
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
        let descriptor = self.population.descriptor(&source);
        // An ARRAY keeps its indices, with `?` for each element that is rejected.
        let is_array = descriptor.kind == Some(AggregateKind::Array);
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
                Aggregate::new(descriptor, kept).into_value()
            }
            Value::Users { .. } if kept.len() == elements.len() => source,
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
        elements: Elements,
        mut select: impl FnMut(usize, Value),
    ) -> Eval<()> {
        let candidates = self.start_query(plan, query, elements)?;
        let elements = candidates.as_deref().map_or(elements, Elements::Instances);
        for position in 0..elements.len() {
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
