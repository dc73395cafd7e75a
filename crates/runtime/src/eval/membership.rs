//! IN (12.2.3).

use expressc_model::Logical;

use super::Eval;
use super::budget::cost;
use super::equality::Equality;
use crate::plan::NodeId;
use crate::population::Elements;
use crate::{Evaluator, Plan, Value};

impl Evaluator<'_> {
    #[inline(never)]
    pub(crate) fn is_in(
        &mut self,
        plan: &Plan,
        id: NodeId,
        item: NodeId,
        aggregate: NodeId,
    ) -> Eval<Logical> {
        self.located(plan, id, |this| {
            let (item, aggregate) = (this.eval(plan, item)?, this.eval(plan, aggregate)?);
            this.membership(plan, id, &item, &aggregate)
        })
    }

    pub(crate) fn membership(
        &mut self,
        plan: &Plan,
        id: NodeId,
        item: &Value,
        aggregate: &Value,
    ) -> Eval<Logical> {
        if item.is_indeterminate() || !aggregate.is_aggregate() {
            return self.unknown_or_mismatch(plan, id, item, aggregate);
        }
        self.contains(aggregate, item)
    }

    /// `item IN aggregate`, where neither is `?`.
    pub(crate) fn contains(&mut self, aggregate: &Value, item: &Value) -> Eval<Logical> {
        if let Some(verdict) = self.contains_by_index(aggregate, item)? {
            return Ok(verdict);
        }
        match self.population.elements(aggregate) {
            Some(elements) => self.contains_one_by_one(elements, item, &mut Equality::Instance),
            None => Ok(Logical::Unknown),
        }
    }

    /// TRUE if an element equals `item`; otherwise UNKNOWN if one might, and else FALSE.
    pub(crate) fn contains_one_by_one(
        &mut self,
        elements: Elements,
        item: &Value,
        equality: &mut Equality,
    ) -> Eval<Logical> {
        self.charge(cost::scan_elements(elements.len()))?;
        let mut verdict = Logical::False;
        for element in elements.iter() {
            verdict = verdict.max(match (&element, item, &*equality) {
                (Value::Instance(a), Value::Instance(b), Equality::Instance) => (a == b).into(),
                _ => self.equal(&element, item, equality)?,
            });
            if verdict == Logical::True {
                break;
            }
        }
        Ok(verdict)
    }
}
