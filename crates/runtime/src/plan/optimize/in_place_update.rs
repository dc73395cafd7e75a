//! An assignment that adds to its own variable changes the value in place, and copies nothing.
//!
//! ```text
//! REPEAT i := 1 TO SIZEOF(items); found := found + items[i]; END_REPEAT;
//! ```
//!
//! A copy at each turn would make this loop quadratic. STEP's `bag_to_set` and IFC's
//! `IfcUniquePropertyName` are such loops.

use expressc_model::body::{ExprId, ExprKind, Slot, StmtKind};
use expressc_model::{AggregateKind, Operator, index_of};

use super::patterns::Matcher;
use crate::plan::{Node, NodeId, Operands, Statement};
use crate::{Context, Plan, RuntimeTypeId, Tag, TypeKind};

/// `s := s + item`, where `s` is a SET, BAG or LIST of no defined type.
#[derive(Debug)]
pub(crate) struct InPlaceAdd {
    pub slot: u32,
    pub runtime_type: RuntimeTypeId,
    pub kind: AggregateKind,
    pub item: NodeId,
    /// The `+`.
    pub sum: NodeId,
    pub operands: Operands,
}

pub(super) fn apply(matcher: &Matcher, plan: &mut Plan) {
    for (id, stmt) in matcher.body.stmts.iter() {
        let Some((read, slot)) = last_read(matcher, &stmt.kind) else { continue };
        plan.nodes[index_of(read)] = Node::Move(slot.0);
        if let Statement::Set { slot, value, runtime_type: Some(ty) } = *plan.statement(id.into())
            && let Some(add) = in_place_add(matcher.context, plan, slot, value, ty)
        {
            plan.statements[index_of(id)] = add;
        }
    }
}

/// The second `s` of `s := s + x`, with its slot, if nothing else in the statement reads `s`.
fn last_read(matcher: &Matcher, kind: &StmtKind) -> Option<(ExprId, Slot)> {
    let StmtKind::Assign { target, value } = *kind else { return None };
    let ExprKind::Variable(slot) = *matcher.body.kind(target) else { return None };
    let (mut first, mut others) = (value, Vec::new());
    while let ExprKind::Operation { operator: Operator::Add | Operator::Subtract, left, right } =
        *matcher.body.kind(first)
    {
        others.push(right);
        first = left;
    }
    let is_slot =
        |it: ExprId| matches!(*matcher.body.kind(it), ExprKind::Variable(read) if read == slot);
    // A computed bound of the variable's type may read the variable.
    let has_bounds = matcher.body.slots[slot.index()]
        .declared
        .is_some_and(|ty| matcher.model.bodies_in(ty).next().is_some());
    if !is_slot(first) || has_bounds || matcher.has_effects(value) {
        return None;
    }
    while let Some(other) = others.pop() {
        if is_slot(other) {
            return None;
        }
        others.extend(matcher.body.kind(other).operands());
    }
    Some((first, slot))
}

fn in_place_add(
    context: &Context,
    plan: &Plan,
    slot: u32,
    sum: NodeId,
    runtime_type: RuntimeTypeId,
) -> Option<Statement> {
    let Node::Arithmetic(Operator::Add, operands, left, item) = *plan.node(sum) else {
        return None;
    };
    let declared = context.runtime_type(runtime_type);
    let TypeKind::Aggregate { kind: Some(kind), .. } = declared.kind else { return None };
    let is_plain = kind != AggregateKind::Array && declared.tag == Tag::NONE;
    (is_plain && matches!(*plan.node(left), Node::Move(moved) if moved == slot)).then_some(
        Statement::AddInPlace(InPlaceAdd { slot, runtime_type, kind, item, sum, operands }),
    )
}
