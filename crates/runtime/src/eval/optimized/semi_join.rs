//! Finds the candidates of a QUERY with one call; see `plan/optimize/semi_join.rs`.

use expressc_model::Logical;

use super::Candidates;
use super::visited_set_memo::UNREFERENCED;
use crate::eval::Eval;
use crate::eval::budget::cost;
use crate::plan::optimize::semi_join::SemiJoin;
use crate::{Evaluator, Plan, Value};

/// An extent of up to this many instances is quicker to test one by one.
const SMALL_EXTENT: usize = 16;

impl Evaluator<'_> {
    /// The only instances of `extent` for which the call can be TRUE; `None` if that is not known.
    ///
    /// The function is called for an instance to which nothing refers. If that gives FALSE, so does
    /// a call for any instance to which none of the read set refers.
    #[inline(never)]
    pub(super) fn join_candidates(
        &mut self,
        plan: &Plan,
        join: &SemiJoin,
        extent: &[u32],
    ) -> Eval<Option<Candidates>> {
        if extent.len() <= SMALL_EXTENT {
            return Ok(None);
        }
        let outcome = self.speculate(|this| {
            let base = this.push_arguments(plan, &join.arguments)?;
            this.stack[base + join.parameter] = Value::Instance(UNREFERENCED);
            this.call_recording(join.function, base)
        })?;
        // UNKNOWN selects nothing either, but the other conjuncts are then evaluated and may fail.
        let Some((Value::Logical(Logical::False, _), read_set)) = outcome.flatten() else {
            return Ok(None);
        };
        let mut candidates = Candidates::new();
        for referrer in read_set {
            self.charge(cost::ELEMENT)?;
            self.population.each_target_through(referrer, join.role.attribute, |target| {
                candidates.push(target)
            });
        }
        candidates.sort_unstable();
        candidates.dedup();
        candidates.retain(|it| extent.binary_search(it).is_ok());
        Ok(Some(candidates))
    }
}
