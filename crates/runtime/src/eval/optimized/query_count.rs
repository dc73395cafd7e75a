//! Runs `SIZEOF(QUERY(…))` with no aggregate made; see `plan/optimize/query_count.rs`.

use expressc_model::AggregateKind;

use crate::eval::Eval;
use crate::plan::{NodeId, Query};
use crate::{Evaluator, Plan, Value};

impl Evaluator<'_> {
    #[inline(never)]
    pub(crate) fn count(&mut self, plan: &Plan, id: NodeId, query: &Query) -> Eval {
        let source = self.eval(plan, query.source)?;
        let Some(elements) = self.population.elements(&source) else {
            return self.no_source(plan, query, &source);
        };
        let mut count = 0;
        let outcome = self.each_selected(plan, query, elements, |_, _| count += 1);
        self.at(plan, id, outcome)?;
        // QUERY keeps the size of an ARRAY.
        let is_array = self.population.kind(&source) == Some(AggregateKind::Array);
        Ok(Value::integer(if is_array { elements.len() as i64 } else { count }))
    }
}
