//! Finds the candidates of a QUERY with one masked run; see `plan/optimize/semi_join.rs`.

use expressc_model::Logical;

use super::Candidates;
use crate::eval::Eval;
use crate::eval::budget::cost;
use crate::plan::{NodeId, Query};
use crate::{Evaluator, Plan};

impl Evaluator<'_> {
    /// The only elements of `extent` for which `conjunct` may not be FALSE; `None` if that is not
    /// known.
    #[inline(never)]
    pub(super) fn join_candidates(
        &mut self,
        plan: &Plan,
        query: &Query,
        conjunct: NodeId,
        extent: &[u32],
    ) -> Eval<Option<Candidates>> {
        let (masked, recording) = (self.masked.len(), self.read_sets.open());
        self.masked.push(self.base + query.variable as usize);
        let verdict = self.speculate(|this| this.test(plan, conjunct));
        self.masked.truncate(masked);
        let read_set = self.read_sets.close(recording);
        // The conjunct may also test a variable that is masked further out.
        self.read_sets.include(read_set);
        // UNKNOWN selects nothing either, but the other conjuncts are then evaluated and may fail.
        if verdict? != Some(Logical::False) {
            return Ok(None);
        }
        let mut work = 0;
        let asked = self.read_sets.instances(read_set, &mut work);
        let positions = asked.iter().filter_map(|it| extent.binary_search(it).ok());
        let mut candidates: Candidates = positions.map(|it| it as u32).collect();
        candidates.sort_unstable();
        candidates.dedup();
        self.charge(cost::visit_elements(work))?;
        Ok(Some(candidates))
    }
}
