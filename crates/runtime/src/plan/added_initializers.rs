//! Gives a kind to the initializers that `+` and `-` apply to an aggregate of aggregates (12.9).
//!
//! In `rows := rows + [1, 2]`, where `rows` is a LIST OF SET, `[1, 2]` must become a SET. The
//! assignment would not convert it: the sum is a LIST already, and a look at every element on
//! each assignment would make a loop quadratic. So the initializer is converted before it is added.

use expressc_model::body::{ExprId, ExprKind, StmtKind};
use expressc_model::{Body, Operator};

use super::{Conversion, Node, NodeId, Operands};
use crate::{Context, Plan, RuntimeTypeId, TypeKind};

pub(super) fn convert(context: &Context, body: &Body, plan: &mut Plan) {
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

/// The type of the elements of `runtime_type`, if they are aggregates too.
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
                &Node::Arithmetic(Operator::Add | Operator::Subtract, operands, ..),
            ) => match operands {
                Operands::Aggregates | Operands::ByValues => aggregates.extend([left, right]),
                // The elements are SELECTs, which give no kind.
                Operands::RightMayBeElement(_) | Operands::LeftMayBeElement(_) => {}
                Operands::RightIsElement => {
                    aggregates.push(left);
                    elements.push(right);
                }
                Operands::LeftIsElement => {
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
