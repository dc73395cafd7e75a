//! A QUERY that is only counted makes no aggregate.
//!
//! ```text
//! SIZEOF(QUERY(p <* points | p.dim <> 3)) = 0
//! ```
//!
//! This is how EXPRESS says "for all" and "there is". IFC's `IfcShapeRepresentationTypes` is one
//! example of hundreds.

use expressc_model::BuiltinFunction;

use super::patterns::Matcher;
use crate::Plan;
use crate::plan::Node;

pub(super) fn apply(matcher: &Matcher, plan: &mut Plan) {
    matcher.replace_nodes(plan, |id, _, plan| {
        match plan.node(matcher.arguments_of(id, BuiltinFunction::SizeOf)?[0].into()) {
            Node::Query(query) => Some(Node::Count(query.clone())),
            _ => None,
        }
    });
}
