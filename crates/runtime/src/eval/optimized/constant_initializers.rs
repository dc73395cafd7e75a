//! Builds a constant initializer once; see `plan/optimize/constant_initializers.rs`.

use crate::eval::Eval;
use crate::plan::{CacheId, NodeId};
use crate::{Evaluator, Plan};

impl Evaluator<'_> {
    #[inline(never)]
    pub(crate) fn cached(&mut self, plan: &Plan, cache: CacheId, inner: NodeId) -> Eval {
        if let Some(value) = self.caches.initializers.get(&cache) {
            return Ok(value.clone());
        }
        let value = self.eval(plan, inner)?;
        self.caches.initializers.insert(cache, value.clone());
        Ok(value)
    }
}
