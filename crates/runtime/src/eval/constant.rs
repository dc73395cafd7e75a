//! Constants (9.4).

use expressc_model::ConstantId;

use super::Eval;
use crate::{Evaluator, Value};

impl Evaluator<'_> {
    pub(crate) fn constant(&mut self, id: ConstantId) -> Eval {
        if let Some(value) = self.constants.get(&id) {
            return Ok(value.clone());
        }
        let (constant, nothing) = (&self.model[id], &Value::Indeterminate);
        let plan = self.context.plan(constant.body);
        let value = self.in_own_frame(plan, nothing)?;
        let value = self.conform_deeply(value, constant.ty.into(), nothing)?;
        // One inside an algorithm may read that algorithm's parameters.
        if self.model[constant.scope].parent.is_none() || plan.is_pure {
            self.freeze(&value)?;
            self.constants.insert(id, value.clone());
        }
        Ok(value)
    }
}
