//! Runs a [`Preamble`], or takes what it came to before.

use super::memo::{Entry, MemoKey, Portion, Task};
use super::statement::Flow;
use super::{Eval, Evaluator};
use crate::aggregate::{Aggregate, Outline};
use crate::plan::Preamble;
use crate::{Access, Key, Plan, Value};

impl Evaluator<'_> {
    pub(super) fn preamble(&mut self, plan: &Plan, preamble: &Preamble) -> Eval<Flow> {
        let key = self.preamble_key(preamble);
        if let Some(Value::Aggregate(values, _)) =
            key.and_then(|it| self.memo.get(&it)).map(|it| it.value.clone())
        {
            for (&slot, value) in preamble.outputs.iter().zip(values.items()) {
                self.variable_mut(slot).set(value.share());
            }
            return Ok(Flow::Next);
        }
        let steps = self.steps;
        self.run(plan, &preamble.block)?;
        if let Some(key) = key.filter(|_| self.is_worth_remembering(steps)) {
            let values = preamble.outputs.iter().map(|&it| self.variable(it).share()).collect();
            let values = Aggregate::new(Outline::of(None), values).into_value();
            if !self.holds_constructed(&values)? {
                self.memo.remember(key, Entry::of(values));
            }
        }
        Ok(Flow::Next)
    }

    fn preamble_key(&self, preamble: &Preamble) -> Option<MemoKey> {
        let end = self.stored_reference(self.variable(0), preamble.attribute)?;
        let others = (1..preamble.parameter_count).map(|it| self.variable(it));
        MemoKey::of(Task(preamble.owner, Portion::Preamble), [&end].into_iter().chain(others))
    }

    /// The attribute, if it is stored and refers to an instance.
    pub(super) fn stored_reference(&self, holder: &Value, attribute: Key) -> Option<Value> {
        let (population, instance) = (self.population, holder.as_instance()?);
        let Access::Stored { offset, runtime_type } = population.shape(instance).access(attribute)
        else {
            return None;
        };
        Some(population.read(population.cell(instance, offset), runtime_type))
            .filter(|it| it.as_instance().is_some())
    }
}
