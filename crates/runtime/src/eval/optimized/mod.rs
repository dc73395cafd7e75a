//! What makes evaluation faster and changes no value: the memo, and the run-time half of each
//! rewrite. The file of the same name in `plan/optimize/` says what a rewrite is for.

mod call_memo;
mod constant_initializers;
mod constructor_fusion;
mod hash_search;
mod hoisting;
mod in_place_update;
mod loop_fusion;
pub(crate) mod memo;
mod prefix_memo;
mod query_count;
mod query_precheck;
pub(crate) mod read_set;
mod semi_join;
mod superinstructions;
mod type_tests;
mod used_in;
pub(crate) mod visited_set_memo;

use std::rc::Rc;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::Eval;
use super::construct::Combination;
use crate::context::ShapeId;
use crate::plan::{CacheId, Query};
use crate::population::Elements;
use crate::value::aggregate::Aggregate;
use crate::{Evaluator, Plan, Value};

/// Values that are costly to make and the same every time.
#[derive(Default)]
pub(super) struct Caches {
    initializers: FxHashMap<CacheId, Value>,
    /// For each precheck, the keys that it has met, and whether each rules out every element.
    prechecks: FxHashMap<CacheId, Vec<(i64, bool)>>,
    /// The results of TYPEOF, by the address of the named types and by the built-in ones.
    pub type_names: FxHashMap<(usize, u16), Value>,
    /// Hashed copies of the large stored aggregates that have been searched, by first cell.
    pub searched: FxHashMap<u32, Rc<Aggregate>>,
    /// The shapes that `||` has made, by those of its operands.
    pub combinations: FxHashMap<(ShapeId, ShapeId), Rc<Combination>>,
    /// An empty aggregate of no kind, and one of each kind.
    pub empty: [Option<Value>; 5],
}

/// Some instances of an extent, in its order.
pub(crate) type Candidates = SmallVec<[u32; 8]>;

impl Evaluator<'_> {
    /// Applies the rewrites of `query` before its elements are tested. Gives the only instances
    /// that can be selected, or `None` if any of the `elements` can.
    #[inline(always)]
    pub(crate) fn start_query(
        &mut self,
        plan: &Plan,
        query: &Query,
        elements: Elements,
    ) -> Eval<Option<Candidates>> {
        let rewrites = &query.rewrites;
        self.reset_hoisted(rewrites.hoisted.iter().copied());
        if let Some(precheck) = &rewrites.precheck
            && self.rules_out_all(plan, query, precheck, elements)?
        {
            return Ok(Some(Candidates::new()));
        }
        match (&rewrites.semi_join, elements) {
            (Some(join), Elements::Instances(extent)) => self.join_candidates(plan, join, extent),
            _ => Ok(None),
        }
    }
}
