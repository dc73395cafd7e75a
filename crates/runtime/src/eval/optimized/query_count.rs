//! Runs `SIZEOF(QUERY(…))` with no aggregate made; see `plan/optimize/query_count.rs`.

use expressc_model::AggregateKind;

use super::memo::MANY_ELEMENTS;
use crate::eval::Eval;
use crate::plan::{NodeId, Query};
use crate::population::Elements;
use crate::{Evaluator, Plan, Value};

impl Evaluator<'_> {
    #[inline(never)]
    pub(crate) fn count(&mut self, plan: &Plan, id: NodeId, query: &Query) -> Eval {
        let source = self.eval(plan, query.source)?;
        let Some(elements) = self.population.elements(&source) else {
            return self.no_source(plan, query, &source);
        };
        let count = |this: &mut Evaluator| this.count_selected(plan, query, &source, elements);
        let result = match elements.len() {
            ..MANY_ELEMENTS => count(self),
            _ => self.memoized_query(query, &source, true, count),
        };
        self.at(plan, id, result)
    }

    #[inline]
    fn count_selected(
        &mut self,
        plan: &Plan,
        query: &Query,
        source: &Value,
        elements: Elements,
    ) -> Eval {
        let mut count = 0;
        self.each_selected(plan, query, (source, elements), |_, _| count += 1)?;
        // QUERY keeps the size of an ARRAY.
        let is_array = self.population.kind(source) == Some(AggregateKind::Array);
        Ok(Value::integer(if is_array { elements.len() as i64 } else { count }))
    }
}
