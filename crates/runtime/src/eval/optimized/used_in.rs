//! Runs a USEDIN whose role was resolved by `plan/optimize/used_in.rs`.

use crate::eval::Eval;
use crate::plan::{NodeId, Uses};
use crate::{Evaluator, Plan};

impl Evaluator<'_> {
    #[inline(never)]
    pub(crate) fn used_in_known_role(&mut self, plan: &Plan, value: NodeId, uses: Uses) -> Eval {
        let value = self.eval(plan, value)?;
        let users = self.used_in(&value, uses);
        value.discard();
        users
    }
}
