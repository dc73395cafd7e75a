//! Finds a conjunct of a QUERY over an extent that may rule out every element at once.
//!
//! In `QUERY(y <* context | … AND (size(x) <> y.dimension))` the comparison meets the same few
//! integers for every `x`, and mostly no element passes it.

use expressc_model::body::{Body, ExprId, ExprKind};
use expressc_model::{Operator, index_of};

use super::NodeId;
use super::lower::Facts;
use super::rewrite::fresh_number;

/// A comparison of something that reads only the QUERY's variable with a `key` that does not.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Sieve {
    pub number: u32,
    pub comparison: NodeId,
    pub key: NodeId,
}

/// A larger condition is not searched.
const LARGEST: u32 = 200;

pub(super) fn sieve(body: &Body, facts: &Facts, query: ExprId) -> Option<Sieve> {
    use Operator::*;
    let ExprKind::Query { variable, source, condition } = *body.kind(query) else { return None };
    let is_simple =
        !facts.has_effects[index_of(query)] && facts.sizes[index_of(condition)] <= LARGEST;
    if !is_simple || !matches!(body.kind(source), ExprKind::Extent(_)) {
        return None;
    }
    let is_variable = |it| body.variable(it) == Some(variable);
    let is_other = |it| {
        matches!(body.kind(it), ExprKind::Variable(_) | ExprKind::Outer { .. }) && !is_variable(it)
    };
    let is_split = |&(key, own): &(ExprId, ExprId)| {
        body.parts_of(key).any(is_other)
            && !body.parts_of(key).any(is_variable)
            && !body.parts_of(own).any(is_other)
            && facts.efforts[index_of(key)] < 30
    };
    body.chained(condition, And).into_iter().find_map(|conjunct| {
        let ExprKind::Operation {
            operator: Equal | NotEqual | Less | LessEqual | Greater | GreaterEqual,
            left,
            right,
        } = *body.kind(conjunct)
        else {
            return None;
        };
        let (key, _) = [(left, right), (right, left)].into_iter().find(is_split)?;
        Some(Sieve { number: fresh_number(), comparison: conjunct.into(), key: key.into() })
    })
}
