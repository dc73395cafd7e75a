//! Superinstructions: one node in the place of two or three that often stand together.
//!
//! ```text
//! v.ratios    v[i]    v\direction.ratios    SIZEOF(v) > 0    x = 3
//! ```
//!
//! Each reads its operand where it lies, so no value is made just to be passed on. Nearly every
//! function gains; IFC's `IfcDotProduct` and STEP's `bag_to_set` are typical.

use expressc_model::body::{ExprId, ExprKind};
use expressc_model::{BuiltinFunction, index_of};

use super::normal_forms::AttributeRead;
use super::patterns::Matcher;
use crate::Plan;
use crate::plan::Node;

pub(super) fn apply(matcher: &Matcher, plan: &mut Plan) {
    let body = matcher.body;
    matcher.replace_nodes(plan, |id, kind, _| match *kind {
        ExprKind::Attribute { .. } | ExprKind::NamedAttribute { .. } => {
            let AttributeRead { base, group, key, .. } = matcher.attribute_read(id)?;
            Some(match group {
                Some(entity) => Node::GroupAttribute(base.into(), entity, key),
                None => Node::VariableAttribute(body.variable(base)?.0, key),
            })
        }
        ExprKind::Index { base, index } if !matcher.has_effects(index) => {
            Some(Node::VariableElement(body.variable(base)?.0, index.into()))
        }
        _ => None,
    });
    for (id, expr) in body.exprs.iter() {
        if let ExprKind::Operation { operator, left, right } = expr.kind
            && matches!(plan.node(id.into()), Node::Compare(..))
            && let Some((slot, limit)) = size_and_limit(matcher, left, right)
        {
            plan.wrap(id.into(), |written| Node::CompareSize { operator, slot, limit, written });
        } else if let ExprKind::Operation { operator, left, right } = expr.kind
            && matches!(plan.node(id.into()), Node::Compare(..))
            && let Some(right) = matcher.integer(right)
        {
            plan.nodes[index_of(id)] = Node::CompareInteger(operator, left.into(), right);
        }
    }
}

/// The slot of `v` and the integer, if the operands are `SIZEOF(v)` and an integer literal.
fn size_and_limit(matcher: &Matcher, left: ExprId, right: ExprId) -> Option<(u32, i32)> {
    let ExprKind::Integer(limit) = *matcher.body.kind(right) else { return None };
    let slot = matcher.body.variable(matcher.arguments_of(left, BuiltinFunction::SizeOf)?[0])?;
    Some((slot.0, limit.try_into().ok()?))
}
