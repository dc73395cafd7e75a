//! The cheap operand of AND or OR is evaluated first, since it may make the costly one needless.
//!
//! ```text
//! is_in_context(x, c) AND (x.size <> c.dimension)
//! ```
//!
//! STEP's global rule `compatible_dimension` calls `item_in_context` like this. An operand that
//! decides does so even if the other has an error (see `eval/logic.rs`), so the order cannot change
//! a verdict. The evaluator needs nothing new, so this rewrite has no run-time half.

use expressc_model::body::ExprKind;
use expressc_model::{Operator, index_of};

use super::patterns::Matcher;
use crate::Plan;
use crate::plan::Node;

/// Authors put a guard first, so only an operand of more effort than this gives way.
const COSTLY_EFFORT: u32 = 100;

pub(super) fn apply(matcher: &Matcher, plan: &mut Plan) {
    matcher.replace_nodes(plan, |id, kind, _| {
        let ExprKind::Operation { operator, left, right } = *kind else { return None };
        let is_costly = matcher.analysis.efforts[index_of(left)] > COSTLY_EFFORT;
        match operator {
            _ if !is_costly || !matcher.is_cheap(right) || matcher.has_effects(id) => None,
            Operator::And => Some(Node::And(right.into(), left.into())),
            Operator::Or => Some(Node::Or(right.into(), left.into())),
            _ => None,
        }
    });
}
