//! Joins neighbouring nodes into one, which spares the values that would pass between them.

use expressc_model::body::{Body, ExprId, ExprKind};
use expressc_model::{AggregateKind, AlgorithmId, BuiltinFunction, EntityId, Operator, index_of};

use super::rewrite::fixed;
use super::{Context, Conversion, Growth, Node, NodeId, Plan, RuntimeTypeId, Step, Tag};
use crate::TypeKind;

/// A chain of more constructors than this is joined as it runs.
const MOST_PARTS: usize = 8;

pub(super) fn fuse(context: &Context, body: &Body, plan: &mut Plan) {
    for (id, expr) in body.exprs.iter() {
        match expr.kind {
            ExprKind::Call { function, .. } => {
                convert_arguments(context, plan, id.into(), function)
            }
            ExprKind::Construct { .. } => convert_attributes(context, plan, id.into()),
            ExprKind::Operation { operator: Operator::Combine, .. } => {
                if let Some(whole) = whole_constructor(context, body, plan, id) {
                    plan.nodes[index_of(id)] = whole;
                }
            }
            ExprKind::Operation { operator, left, right }
                if matches!(plan.node(id.into()), Node::Compare(..)) =>
            {
                if let Some((slot, limit)) = size_and_limit(body, left, right) {
                    plan.wrap(id.into(), |written| Node::CompareSize {
                        operator,
                        slot,
                        limit,
                        written,
                    });
                }
            }
            _ => {}
        }
    }
    for position in 0..plan.steps.len() {
        let Step::Set { slot, value, runtime_type: Some(runtime_type) } = plan.steps[position]
        else {
            continue;
        };
        plan.steps[position] =
            match converted(context, plan, value, runtime_type, Conversion::Assignment) {
                Some(value) => Step::Set { slot, value, runtime_type: None },
                None => growth(context, plan, slot, value, runtime_type).unwrap_or(Step::Set {
                    slot,
                    value,
                    runtime_type: Some(runtime_type),
                }),
            };
    }
}

fn size_and_limit(body: &Body, left: ExprId, right: ExprId) -> Option<(u32, i32)> {
    match (body.kind(left), body.kind(right)) {
        (
            ExprKind::Builtin { function: BuiltinFunction::SizeOf, arguments },
            &ExprKind::Integer(limit),
        ) => match *body.kind(arguments[0]) {
            ExprKind::Variable(slot) => Some((slot.0, limit.try_into().ok()?)),
            _ => None,
        },
        _ => None,
    }
}

fn growth(
    context: &Context,
    plan: &Plan,
    slot: u32,
    sum: NodeId,
    runtime_type: RuntimeTypeId,
) -> Option<Step> {
    let Node::Arithmetic(Operator::Add, reading, left, item) = *plan.node(sum) else { return None };
    let declared = context.runtime_type(runtime_type);
    let TypeKind::Aggregate { kind: Some(kind), .. } = declared.kind else { return None };
    let is_plain = kind != AggregateKind::Array && declared.tag == Tag::NONE;
    (is_plain && matches!(*plan.node(left), Node::Take(taken) if taken == slot))
        .then_some(Step::Grow(Growth { slot, runtime_type, kind, item, sum, reading }))
}

/// A new node for the fixed initializer `value`, which is converted only once.
fn converted(
    context: &Context,
    plan: &mut Plan,
    value: NodeId,
    runtime_type: RuntimeTypeId,
    conversion: Conversion,
) -> Option<NodeId> {
    let is_settled = matches!(
        context.runtime_type(runtime_type).kind,
        TypeKind::Aggregate { has_computed_bounds: false, .. }
    );
    (is_settled && matches!(plan.node(value), Node::Fixed(..))).then(|| {
        let inner = plan.add(Node::Converted(value, runtime_type, conversion), value);
        plan.add(fixed(inner), value)
    })
}

fn convert_arguments(context: &Context, plan: &mut Plan, call: NodeId, function: AlgorithmId) {
    let Node::Call(body, ref arguments) = *plan.node(call) else { return };
    let mut arguments = arguments.clone();
    for (argument, parameter) in arguments.iter_mut().zip(context.model()[function].parameters()) {
        *argument = converted(context, plan, *argument, parameter.ty.into(), Conversion::Argument)
            .unwrap_or(*argument);
    }
    plan.nodes[call.0 as usize] = Node::Call(body, arguments);
}

fn convert_attributes(context: &Context, plan: &mut Plan, constructor: NodeId) {
    let Node::Construct(shape, ref arguments) = *plan.node(constructor) else { return };
    let mut arguments = arguments.clone();
    for (argument, runtime_type) in &mut arguments {
        *argument = converted(context, plan, *argument, *runtime_type, Conversion::Assignment)
            .unwrap_or(*argument);
    }
    plan.nodes[constructor.0 as usize] = Node::Construct(shape, arguments);
}

/// If `chain` joins nothing but constructors, each of another entity.
fn whole_constructor(context: &Context, body: &Body, plan: &Plan, chain: ExprId) -> Option<Node> {
    let (mut parts, mut pending) = (Vec::new(), vec![chain]);
    while let Some(operand) = pending.pop() {
        match (body.kind(operand), plan.node(operand.into())) {
            _ if parts.len() + pending.len() >= MOST_PARTS => return None,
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
