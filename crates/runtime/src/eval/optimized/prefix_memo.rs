//! Runs the first statements of a function, or restores the locals that they left before; see
//! `plan/optimize/prefix_memo.rs`.

use super::memo::{Entry, MemoKey, Part, Task};
use crate::eval::Eval;
use crate::eval::statement::Flow;
use crate::plan::optimize::prefix_memo::PrefixMemo;
use crate::value::aggregate::{Aggregate, Descriptor};
use crate::{Access, Evaluator, Key, Plan, Value};

impl Evaluator<'_> {
    #[inline(never)]
    pub(crate) fn memoized_prefix(&mut self, plan: &Plan, prefix: &PrefixMemo) -> Eval<Flow> {
        let key = self.prefix_key(prefix);
        if let Some(Value::Aggregate(values, _)) =
            key.and_then(|it| self.memo.get(&it)).map(|it| it.value.clone())
        {
            for (&slot, value) in prefix.outputs.iter().zip(values.items()) {
                self.variable_mut(slot).set(value.cheap_clone());
            }
            return Ok(Flow::Next);
        }
        let steps = self.steps();
        self.run(plan, &prefix.block)?;
        if let Some(key) = key.filter(|_| self.is_worth_remembering(steps)) {
            let values = prefix.outputs.iter().map(|&it| self.variable(it).cheap_clone()).collect();
            let values = Aggregate::new(Descriptor::of(None), values).into_value();
            if !self.holds_constructed(&values)? {
                self.memo.remember(key, Entry::of(values));
            }
        }
        Ok(Flow::Next)
    }

    fn prefix_key(&self, prefix: &PrefixMemo) -> Option<MemoKey> {
        let end = self.stored_reference(self.variable(0), prefix.attribute)?;
        let others = (1..prefix.parameter_count).map(|it| self.variable(it));
        MemoKey::of(Task(prefix.owner, Part::Prefix), [&end].into_iter().chain(others))
    }

    /// The attribute, if it is stored and refers to an instance.
    pub(crate) fn stored_reference(&self, holder: &Value, attribute: Key) -> Option<Value> {
        let (population, instance) = (self.population, holder.as_instance()?);
        let Access::Stored { offset, runtime_type } = population.shape(instance).access(attribute)
        else {
            return None;
        };
        Some(population.read(population.cell(instance, offset), runtime_type))
            .filter(|it| it.as_instance().is_some())
    }
}
