//! The rewrites. Each replaces a pattern of nodes by one that gives the same value with less work.
//!
//! A rewrite has one file here, which finds its pattern. If the replacement needs code to run it,
//! that is in a file of the same name in `eval/optimized/`. Patterns are matched by their structure
//! and never by a name, so they apply to any schema. `tests/evaluate/` holds each rewrite to plain
//! evaluation.

mod call_memo;
mod constant_initializers;
mod constructor_fusion;
mod hoisting;
pub(crate) mod in_place_update;
pub(crate) mod loop_fusion;
mod operand_order;
mod patterns;
pub(crate) mod prefix_memo;
mod query_count;
pub(crate) mod query_precheck;
pub(crate) mod semi_join;
mod superinstructions;
mod type_tests;
mod used_in;
pub(crate) mod visited_set_memo;

use expressc_model::Body;

use self::patterns::Matcher;
use self::query_precheck::Precheck;
use self::semi_join::SemiJoin;
use super::analysis::Analysis;
use crate::{Context, Plan};

/// The rewrites that apply to one QUERY.
#[derive(Clone, Debug, Default)]
pub(crate) struct QueryRewrites {
    /// The slots of the expressions that are hoisted out of it.
    pub hoisted: Vec<u32>,
    pub precheck: Option<Precheck>,
    pub semi_join: Option<SemiJoin>,
}

pub(super) fn optimize(context: &Context, body: &Body, analysis: &Analysis, plan: &mut Plan) {
    let matcher = &Matcher::new(context, body, analysis);
    rewrite_nodes(matcher, plan);
    loop_fusion::apply(matcher, plan);
    prefix_memo::apply(matcher, plan);
}

/// Every rewrite but the two that replace several statements.
fn rewrite_nodes(matcher: &Matcher, plan: &mut Plan) {
    // `query_count` copies a QUERY, so these two come before it.
    query_precheck::apply(matcher, plan);
    semi_join::apply(matcher, plan);
    query_count::apply(matcher, plan);
    type_tests::apply(matcher, plan);
    used_in::apply(matcher, plan);
    operand_order::apply(matcher, plan);
    superinstructions::apply(matcher, plan);
    // `constructor_fusion` copies the arguments that this converts.
    constant_initializers::apply(matcher, plan);
    constructor_fusion::apply(matcher, plan);
    in_place_update::apply(matcher, plan);
    call_memo::apply(plan);
    // These two wrap nodes, which hides them from any later rewrite.
    visited_set_memo::apply(matcher, plan);
    hoisting::apply(matcher, plan);
}
