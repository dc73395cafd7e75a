//! A chain of constructors makes one instance, and none for its parts.
//!
//! ```text
//! item('') || geometric_item() || direction([1.0, 0.0])
//! ```
//!
//! IFC's `IfcNormalise` starts with three such chains, and every placement calls it.

use expressc_model::body::{ExprId, ExprKind};
use expressc_model::{Body, EntityId, Operator};

use super::patterns::Matcher;
use crate::plan::Node;
use crate::{Context, Plan};

/// A chain of more constructors than this is joined as it runs.
const MAX_PARTS: usize = 8;

pub(super) fn apply(matcher: &Matcher, plan: &mut Plan) {
    matcher.replace_nodes(plan, |id, kind, plan| match kind {
        ExprKind::Operation { operator: Operator::Combine, .. } => {
            whole_constructor(matcher.context, matcher.body, plan, id)
        }
        _ => None,
    });
}

/// `None` unless `chain` joins only constructors, each of a different entity.
fn whole_constructor(context: &Context, body: &Body, plan: &Plan, chain: ExprId) -> Option<Node> {
    let (mut parts, mut pending) = (Vec::new(), vec![chain]);
    while let Some(operand) = pending.pop() {
        match (body.kind(operand), plan.node(operand.into())) {
            _ if parts.len() + pending.len() >= MAX_PARTS => return None,
            (&ExprKind::Operation { operator: Operator::Combine, left, right }, _) => {
                pending.extend([right, left])
            }
            (&ExprKind::Construct { entity, .. }, Node::Construct(_, arguments)) => {
                parts.push((entity, arguments))
            }
            _ => return None,
        }
    }
    let mut entities: Vec<EntityId> = parts.iter().map(|it| it.0).collect();
    entities.sort_unstable();
    entities.dedup();
    let first_offset =
        |entity| parts.iter().filter(|it| it.0 < entity).map(|it| it.1.len() as u32).sum::<u32>();
    let arguments = parts.iter().flat_map(|&(entity, arguments)| {
        arguments
            .iter()
            .zip(first_offset(entity)..)
            .map(|(&(value, runtime_type), offset)| (value, runtime_type, offset))
    });
    (entities.len() == parts.len())
        .then(|| Node::ConstructWhole(context.shape_of_parts(&entities), arguments.collect()))
}
