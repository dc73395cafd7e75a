//! A QUERY over an extent is skipped if one comparison is known to be FALSE for all its elements.
//!
//! ```text
//! QUERY(x <* point | SIZEOF(
//!   QUERY(c <* context | is_in_context(x, c) AND (x.size <> c.dimension))) > 0)
//! ```
//!
//! The inner comparison has a *key*, `x.size`, which takes few values: 2 or 3. For each new key the
//! evaluator tries the comparison alone on every context. If none passes, the inner QUERY is empty
//! for every point with that key. STEP's global rule `compatible_dimension` is written like this.

use expressc_model::Operator;
use expressc_model::body::{ExprId, ExprKind, Slot};

use super::patterns::Matcher;
use crate::Plan;
use crate::plan::{CacheId, NodeId};

/// A comparison of something that reads only the QUERY's variable with a `key` that does not.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Precheck {
    pub id: CacheId,
    pub comparison: NodeId,
    pub key: NodeId,
}

/// A condition of more nodes than this is not searched.
const MAX_CONDITION_SIZE: u32 = 200;

pub(super) fn apply(matcher: &Matcher, plan: &mut Plan) {
    matcher.each_extent_query(plan, MAX_CONDITION_SIZE, |query, rewrites| {
        rewrites.precheck =
            query.conjuncts.iter().find_map(|&it| precheck(matcher, query.variable, it));
    });
}

fn precheck(matcher: &Matcher, variable: Slot, conjunct: ExprId) -> Option<Precheck> {
    use Operator::{Equal, Greater, GreaterEqual, Less, LessEqual, NotEqual};
    let body = matcher.body;
    let ExprKind::Operation {
        operator: Equal | NotEqual | Less | LessEqual | Greater | GreaterEqual,
        left,
        right,
    } = *body.kind(conjunct)
    else {
        return None;
    };
    let is_variable = |expr| body.variable(expr) == Some(variable);
    let is_other_variable = |expr| {
        matches!(body.kind(expr), ExprKind::Variable(_) | ExprKind::Outer { .. })
            && !is_variable(expr)
    };
    let is_key_first = |&(key, other): &(ExprId, ExprId)| {
        body.parts_of(key).any(is_other_variable)
            && !body.parts_of(key).any(is_variable)
            && !body.parts_of(other).any(is_other_variable)
            && matcher.is_cheap(key)
    };
    let (key, _) = [(left, right), (right, left)].into_iter().find(is_key_first)?;
    Some(Precheck { id: CacheId::fresh(), comparison: conjunct.into(), key: key.into() })
}
