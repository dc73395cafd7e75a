//! A QUERY that is run again and again over the same elements looks them up in an index.
//!
//! ```text
//! QUERY(p <* product | SIZEOF(QUERY(v <* version | v.of_product :=: p)) = 0)
//! ```
//!
//! The inner condition compares a *field* of the element, `v.of_product`, with a *key* that does not
//! depend on the element, `p`. The second time that the evaluator meets the same source, it groups
//! the elements by their field. From then on it tests only the groups for which the comparison can
//! be TRUE. STEP's global rules `product_requires_version` and `compatible_dimension` are examples.

use expressc_model::body::{ExprId, ExprKind, Slot};
use expressc_model::{Operator, index_of};

use super::normal_forms::is_equality_or_order;
use super::patterns::Matcher;
use super::read_set::Tracking;
use crate::Plan;
use crate::plan::{CacheId, Node, NodeId};

/// A comparison or an IN which is the condition of a QUERY, or an operand of its AND.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Indexed {
    pub id: CacheId,
    pub comparison: NodeId,
    pub operator: Operator,
    pub field: NodeId,
    pub key: NodeId,
    pub is_key_first: bool,
    /// The tracked variable that the comparison is a test of; see `read_set.rs`.
    pub tested: Option<u32>,
}

pub(super) fn apply(matcher: &Matcher, tracking: &Tracking, plan: &mut Plan) {
    for (id, expr) in matcher.body.exprs.iter().filter(|_| matcher.can_follow_variables) {
        if let (&ExprKind::Query { variable, condition, .. }, Node::Query(query)) =
            (&expr.kind, &mut plan.nodes[index_of(id)])
        {
            let conjuncts = matcher.body.chained(condition, Operator::And).into_iter();
            let all = conjuncts.filter_map(|it| indexed(matcher, tracking, variable, it));
            // An equality rules out the most.
            query.rewrites.index = all.min_by_key(|it| match it.operator {
                Operator::InstanceEqual => 0,
                Operator::Equal | Operator::In => 1,
                _ => 2,
            });
        }
    }
}

fn indexed(
    matcher: &Matcher,
    tracking: &Tracking,
    variable: Slot,
    conjunct: ExprId,
) -> Option<Indexed> {
    let ExprKind::Operation { operator, left, right } = *matcher.body.kind(conjunct) else {
        return None;
    };
    let is_field_and_key = |&(field, key): &(ExprId, ExprId)| {
        let read = matcher.free_variables(&[key]);
        // With a key that never varies, the memo has the whole result.
        !read.is_empty()
            && !read.contains(&variable)
            && matcher.free_variables(&[field]) == [variable]
            && matcher.is_cheap(field)
    };
    let (field, key) = [(left, right), (right, left)].into_iter().find(is_field_and_key)?;
    (is_equality_or_order(operator) || operator == Operator::In).then(|| Indexed {
        id: CacheId::fresh(),
        comparison: conjunct.into(),
        operator,
        field: field.into(),
        key: key.into(),
        is_key_first: key == left,
        tested: tracking.tested_by(conjunct).map(|it| it.0),
    })
}
