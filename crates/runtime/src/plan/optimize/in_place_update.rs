//! An assignment that adds to its own variable changes the value in place, and copies nothing.
//!
//! ```text
//! REPEAT i := 1 TO SIZEOF(items); found := found + items[i]; END_REPEAT;
//! ```
//!
//! A copy at each turn would make this loop quadratic. A loop that does nothing else, as this one,
//! becomes a single union, and a function that has nothing but such a loop becomes a conversion.
//! STEP's `bag_to_set` and IFC's `IfcUniquePropertyName` are examples.

use expressc_model::body::{ExprId, ExprKind, Slot, StmtId, StmtKind};
use expressc_model::{AggregateKind, Operator, index_of};

use super::constant_initializers::plain_kind;
use super::patterns::Matcher;
use crate::plan::{Node, NodeId, Operands, Statement, StatementId};
use crate::{Context, Plan, RuntimeTypeId, Tag, TypeKind};

/// `s := s + item` or `s := item + s`, where `s` is a SET, BAG or LIST of no defined type.
#[derive(Debug)]
pub(crate) struct InPlaceAdd {
    pub slot: u32,
    pub runtime_type: RuntimeTypeId,
    pub kind: AggregateKind,
    pub item: NodeId,
    pub is_item_first: bool,
    /// The `+`.
    pub sum: NodeId,
    pub operands: Operands,
}

/// A loop that adds each element of `source` to `slot`, both variables.
#[derive(Debug)]
pub(crate) struct AddAll {
    pub slot: u32,
    pub kind: AggregateKind,
    pub source: u32,
    /// The loop as it was lowered.
    pub written: StatementId,
}

pub(super) fn apply(matcher: &Matcher, plan: &mut Plan) {
    for (id, stmt) in matcher.body.stmts.iter() {
        let Some((read, slot)) = last_read(matcher, &stmt.kind) else { continue };
        plan.nodes[index_of(read)] = Node::Move(slot.0);
        if let Statement::Set { slot, value, runtime_type: Some(ty) } = *plan.statement(id.into())
            && let Some(add) = in_place_add(matcher.context, plan, slot, value, ty)
        {
            plan.statements[index_of(id)] = Statement::AddInPlace(add);
        }
    }
    for (id, _) in matcher.body.stmts.iter() {
        if let Some((slot, kind, source)) = adds_all(matcher, plan, id) {
            plan.wrap_statement(id.into(), |written| {
                Statement::AddAll(AddAll { slot, kind, source, written })
            });
        }
    }
    plan.only_converts_to = conversion(matcher, plan);
}

/// The kind of aggregate that a function returns, if all that it does is add its one argument's
/// elements to an empty one.
fn conversion(matcher: &Matcher, plan: &Plan) -> Option<AggregateKind> {
    let [start, add, end] = *plan.block else { return None };
    let (&Statement::Set { slot, value, .. }, Statement::AddAll(add), &Statement::Return(result)) =
        (plan.statement(start), plan.statement(add), plan.statement(end))
    else {
        return None;
    };
    let is_conversion = matcher.model[plan.algorithm?].parameter_count == 1
        && matches!(plan.aggregate_parameters[..], [(0, it)] if plain_kind(matcher.context, it) == Some(AggregateKind::Bag))
        && matches!(*plan.node(value), Node::Empty(kind) if kind == Some(add.kind))
        && (add.slot, add.source) == (slot, 0)
        && matches!(*plan.node(result?), Node::Variable(it) if it == slot);
    plain_kind(matcher.context, plan.result?).filter(|&it| is_conversion && it == add.kind)
}

/// The `s` on the right of `s := s + x`, `s := x + s` or `s := s - x`, with its slot,
/// if nothing else in the statement reads `s`.
fn last_read(matcher: &Matcher, kind: &StmtKind) -> Option<(ExprId, Slot)> {
    let body = matcher.body;
    let StmtKind::Assign { target, value } = *kind else { return None };
    let slot = body.variable(target)?;
    let is_slot = |it: &ExprId| body.variable(*it) == Some(slot);
    let (mut operands, mut pending) = (Vec::new(), vec![value]);
    while let Some(operand) = pending.pop() {
        match *body.kind(operand) {
            ExprKind::Operation { operator: Operator::Add | Operator::Subtract, left, right } => {
                pending.extend([left, right])
            }
            _ => operands.push(operand),
        }
    }
    let read = operands.into_iter().find(is_slot)?;
    // A computed bound of the variable's type may read the variable.
    let has_bounds = body.slots[slot.index()]
        .declared
        .is_some_and(|ty| matcher.model.bodies_in(ty).next().is_some());
    let is_read_once = body.parts_of(value).filter(is_slot).count() == 1;
    (is_read_once && !has_bounds && !matcher.has_effects(value)).then_some((read, slot))
}

fn in_place_add(
    context: &Context,
    plan: &Plan,
    slot: u32,
    sum: NodeId,
    runtime_type: RuntimeTypeId,
) -> Option<InPlaceAdd> {
    let Node::Arithmetic(Operator::Add, operands, left, right) = *plan.node(sum) else {
        return None;
    };
    let declared = context.runtime_type(runtime_type);
    let TypeKind::Aggregate { kind: Some(kind), .. } = declared.kind else { return None };
    let is_moved = |it| matches!(*plan.node(it), Node::Move(moved) if moved == slot);
    let (item, is_item_first) = match kind {
        AggregateKind::Array => return None,
        _ if is_moved(left) => (right, false),
        AggregateKind::Bag | AggregateKind::Set if is_moved(right) => (left, true),
        _ => return None,
    };
    (declared.tag == Tag::NONE).then_some(InPlaceAdd {
        slot,
        runtime_type,
        kind,
        item,
        is_item_first,
        sum,
        operands,
    })
}

/// The slot, kind and source of an [`AddAll`].
fn adds_all(matcher: &Matcher, plan: &Plan, id: StmtId) -> Option<(u32, AggregateKind, u32)> {
    let each = matcher.for_each(id)?;
    let [only] = **each.body else { return None };
    let Statement::AddInPlace(add) = plan.statement(only.into()) else { return None };
    let Node::VariableElement(source, index) = *plan.node(add.item) else { return None };
    let is_each = matches!(*plan.node(index), Node::Variable(it) if it == each.counter.0);
    (is_each && source == each.source.0).then_some((add.slot, add.kind, source))
}
