//! Evaluates a hoisted expression once for each QUERY; see `plan/optimize/hoisting.rs`.

use crate::eval::Eval;
use crate::plan::NodeId;
use crate::{Evaluator, Plan, Value};

impl Evaluator<'_> {
    /// A slot that holds `?` counts as not evaluated yet.
    #[inline(never)]
    pub(crate) fn hoisted(&mut self, plan: &Plan, slot: u32, inner: NodeId) -> Eval {
        if self.variable(slot).is_indeterminate() {
            *self.variable_mut(slot) = self.eval(plan, inner)?;
        }
        Ok(self.variable(slot).cheap_clone())
    }

    #[inline(always)]
    pub(crate) fn reset_hoisted(&mut self, slots: impl Iterator<Item = u32>) {
        slots.for_each(|slot| *self.variable_mut(slot) = Value::Indeterminate);
    }
}
