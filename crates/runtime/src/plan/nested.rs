//! Gives a kind to the initializers that `+` and `-` apply to an aggregate of aggregates (12.9).
//!
//! In `rows := rows + [1, 2]` the sum already has the kind of `rows`, so the assignment does not
//! look at its elements. Looking would cost a pass over them all at every such step.

use expressc_model::Operator;
use expressc_model::body::{Body, ExprId, ExprKind, StmtKind};

use super::{Conversion, Node, NodeId, Plan, Reading};
use crate::{Context, RuntimeTypeId, TypeKind};

pub(super) fn type_added_initializers(context: &Context, body: &Body, plan: &mut Plan) {
    for stmt in body.stmts.values() {
        let (declared, sum) = match stmt.kind {
            StmtKind::Assign { target, value }
                if let ExprKind::Variable(slot) = *body.kind(target) =>
            {
                (body.slots[slot.index()].declared.map(Into::into), value)
            }
            StmtKind::Return(Some(value)) => (plan.result, value),
            _ => continue,
        };
        let Some(element) = declared.and_then(|it| aggregate_element(context, it)) else {
            continue;
        };
        for added in added_elements(body, plan, sum) {
            if matches!(body.kind(added), ExprKind::Initializer(_)) {
                plan.wrap(added.into(), |inner| {
                    Node::Converted(inner, element, Conversion::Assignment)
                });
            }
        }
    }
}

/// The type of the elements of `domain`, if they are aggregates too.
fn aggregate_element(context: &Context, runtime_type: RuntimeTypeId) -> Option<RuntimeTypeId> {
    let element_of = |it| match context.runtime_type(it).kind {
        TypeKind::Aggregate { element, .. } => Some(element),
        _ => None,
    };
    element_of(runtime_type).filter(|&element| element_of(element).is_some())
}

/// The operands of `sum` that are elements, and the elements of those that are initializers.
fn added_elements(body: &Body, plan: &Plan, sum: ExprId) -> Vec<ExprId> {
    let (mut elements, mut aggregates) = (Vec::new(), vec![sum]);
    while let Some(aggregate) = aggregates.pop() {
        match (body.kind(aggregate), plan.node(NodeId::from(aggregate))) {
            (
                &ExprKind::Operation { left, right, .. },
                &Node::Arithmetic(Operator::Add | Operator::Subtract, reading, ..),
            ) => match reading {
                Reading::ByValues => aggregates.extend([left, right]),
                Reading::RightIsElement => {
                    aggregates.push(left);
                    elements.push(right);
                }
                Reading::LeftIsElement => {
                    elements.push(left);
                    aggregates.push(right);
                }
            },
            (ExprKind::Initializer(written), _) if aggregate != sum => {
                elements.extend(written.iter().map(|it| it.value));
            }
            _ => {}
        }
    }
    elements
}
