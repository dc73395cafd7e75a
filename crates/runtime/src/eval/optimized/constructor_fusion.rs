//! Runs a chain of constructors as one; see `plan/optimize/constructor_fusion.rs`.

use crate::context::ShapeId;
use crate::eval::Eval;
use crate::plan::NodeId;
use crate::value::Values;
use crate::{Evaluator, Plan, RuntimeTypeId, Value};

impl Evaluator<'_> {
    #[inline(never)]
    pub(crate) fn construct_whole(
        &mut self,
        plan: &Plan,
        id: NodeId,
        shape: ShapeId,
        arguments: &[(NodeId, RuntimeTypeId, u32)],
    ) -> Eval {
        let mut values = Values::new();
        values.resize_with(arguments.len(), Value::default);
        for &(argument, runtime_type, offset) in arguments {
            let value = self
                .eval(plan, argument)
                .and_then(|value| self.conform_deeply(value, runtime_type, &Value::Indeterminate));
            values[offset as usize].set(self.at(plan, id, value)?);
        }
        Ok(Value::Constructed(self.new_instance(shape, values)))
    }
}
