//! The rewrites. Each replaces a pattern of nodes by one that gives the same value with less work.
//!
//! A rewrite has one file here, which finds its pattern. If the replacement needs code to run it,
//! that is in a file of the same name in `eval/optimized/`. Patterns are matched by their structure
//! and never by a name, so they apply to any schema, and `normal_forms.rs` hides how they are
//! spelled. `tests/evaluate/` holds each rewrite to plain
//! evaluation.

mod constant_initializers;
mod constructor_fusion;
mod hoisting;
pub(crate) mod in_place_update;
pub(crate) mod loop_fusion;
pub(crate) mod memo;
mod normal_forms;
mod operand_order;
pub(crate) mod paths;
mod patterns;
mod query_count;
pub(crate) mod query_index;
pub(crate) mod read_set;
mod semi_join;
mod superinstructions;
mod type_tests;
mod untaken_branch;
mod usage;
mod used_in;

use expressc_model::Body;

use self::memo::Memoized;
use self::patterns::Matcher;
use self::query_index::Indexed;
use self::read_set::Tracking;
use super::NodeId;
use super::analysis::Analysis;
use crate::{Context, Plan};

/// The rewrites that apply to one QUERY.
#[derive(Clone, Debug, Default)]
pub(crate) struct QueryRewrites {
    /// The slots of the expressions that are hoisted out of it.
    pub hoisted: Vec<u32>,
    pub memo: Option<Memoized>,
    pub index: Option<Indexed>,
    /// A conjunct of the condition that only tests the element.
    pub semi_join: Option<NodeId>,
}

pub(super) fn optimize(context: &Context, body: &Body, analysis: &Analysis, plan: &mut Plan) {
    let matcher = &Matcher::new(context, body, analysis);
    rewrite_nodes(matcher, plan);
    loop_fusion::apply(matcher, plan);
    in_place_update::apply(matcher, plan);
}

/// Every rewrite but the two that replace statements.
fn rewrite_nodes(matcher: &Matcher, plan: &mut Plan) {
    let mut tracking = Tracking::new(matcher);
    // `query_count` copies a QUERY, so these three come before it.
    semi_join::apply(matcher, &mut tracking, plan);
    memo::apply(matcher, &mut tracking, plan);
    query_index::apply(matcher, &tracking, plan);
    query_count::apply(matcher, plan);
    type_tests::apply(matcher, plan);
    used_in::apply(matcher, plan);
    operand_order::apply(matcher, plan);
    superinstructions::apply(matcher, plan);
    // `constructor_fusion` copies the arguments that this converts.
    constant_initializers::apply(matcher, plan);
    constructor_fusion::apply(matcher, plan);
    // These three wrap nodes that the rewrites above look for, so they come last.
    paths::apply(matcher, plan);
    let tests = tracking.apply(plan);
    hoisting::apply(matcher, &tests, plan);
}
