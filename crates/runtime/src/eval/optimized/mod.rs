//! What makes evaluation faster and changes no value: the memo, and the run-time half of each
//! rewrite. The file of the same name in `plan/optimize/` says what a rewrite is for.

mod constant_initializers;
mod constructor_fusion;
mod duplicate;
mod hash_search;
mod hoisting;
mod in_place_update;
mod loop_fusion;
pub(crate) mod memo;
mod memo_key;
pub(crate) mod memo_table;
mod paths;
mod query_count;
mod query_index;
mod read_set;
pub(crate) mod read_set_table;
mod recent_attributes;
mod semi_join;
mod superinstructions;
mod type_tests;
mod used_in;

use std::rc::Rc;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use self::memo::MANY_ELEMENTS;
use self::memo_key::MemoKey;
use self::query_index::QueryIndex;
use self::recent_attributes::RecentAttributes;
use super::Eval;
use super::construct::Combination;
use crate::context::ShapeId;
use crate::plan::{CacheId, Query};
use crate::population::Elements;
use crate::type_set::TypeBit;
use crate::value::Values;
use crate::value::aggregate::Aggregate;
use crate::{Evaluator, Plan, Value};

/// Values that are costly to make and the same every time.
#[derive(Default)]
pub(super) struct Caches {
    initializers: FxHashMap<CacheId, Value>,
    recent: RecentAttributes,
    /// By QUERY and source; `None` for a source that has been met only once.
    indexes: FxHashMap<MemoKey, Option<Rc<QueryIndex>>>,
    /// The results of TYPEOF, by the address of the named types and by the built-in ones.
    pub type_names: FxHashMap<(usize, u16), Value>,
    /// The strings in those, so that equal ones are quick to compare.
    pub names_of_types: FxHashMap<TypeBit, Values>,
    /// Hashed copies of the large stored aggregates that have been searched, by first cell.
    searched: FxHashMap<u32, Rc<Aggregate>>,
    /// The shapes that `||` has made, by those of its operands.
    pub combinations: FxHashMap<(ShapeId, ShapeId), Rc<Combination>>,
    /// An empty aggregate of no kind, and one of each kind.
    pub empty: [Option<Value>; 5],
}

/// A QUERY over a smaller extent than this tests every element.
const FEWEST_IN_EXTENT: usize = 4;

/// The positions of some elements of a QUERY's source, in order.
pub(crate) type Candidates = SmallVec<[u32; 4]>;

impl Evaluator<'_> {
    /// Applies the rewrites of `query` before its elements are tested. Gives the only ones that can
    /// be selected, or `None` if any can.
    #[inline(always)]
    pub(crate) fn start_query(
        &mut self,
        plan: &Plan,
        query: &Query,
        (source, elements): (&Value, Elements),
    ) -> Eval<Option<Candidates>> {
        self.reset_hoisted(query.rewrites.hoisted.iter().copied());
        // An extent is likely to be met again and again.
        let fewest =
            if matches!(source, Value::Extent(_)) { FEWEST_IN_EXTENT } else { MANY_ELEMENTS };
        if elements.len() < fewest {
            return Ok(None);
        }
        self.candidates(plan, query, source)
    }

    #[inline(never)]
    fn candidates(
        &mut self,
        plan: &Plan,
        query: &Query,
        source: &Value,
    ) -> Eval<Option<Candidates>> {
        let selection = match &query.rewrites.index {
            Some(indexed) => self.look_up_key(plan, query, indexed, source)?,
            None => None,
        };
        if let (Some(conjunct), &Value::Extent(entity)) = (query.rewrites.semi_join, source)
            && let extent = self.population.extent(entity)
            && selection.as_ref().map_or(extent.len(), |it| it.len()) >= MANY_ELEMENTS
            && let Some(joined) = self.join_candidates(plan, query, conjunct, extent)?
        {
            return Ok(Some(joined));
        }
        Ok(selection.map(|it| it.candidates()))
    }
}
