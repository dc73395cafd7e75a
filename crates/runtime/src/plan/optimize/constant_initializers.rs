//! An initializer of literals is built once, and converted once to the type that it is for.
//!
//! ```text
//! axis := direction([0.0, 0.0, 1.0]);
//! IF kind IN ['solid', 'sheet'] THEN …
//! ```
//!
//! IFC's `IfcNormalise` and `IfcFirstProjAxis` construct such directions in every call.

use expressc_model::body::{Element, ExprKind};
use expressc_model::{AggregateKind, AlgorithmId, Body, Bound, Type, index_of};
use expressc_source::FileId;

use super::patterns::Matcher;
use crate::plan::type_labels::labelled_types;
use crate::plan::{CacheId, Conversion, Node, NodeId, Statement};
use crate::{Context, Plan, RuntimeTypeId, Tag, TypeKind};

pub(super) fn apply(matcher: &Matcher, plan: &mut Plan) {
    let (context, body) = (matcher.context, matcher.body);
    // Standalone input is planned anew for each evaluation, so a cache would only fill up.
    if body.file == FileId::INPUT {
        return;
    }
    for (id, expr) in body.exprs.iter() {
        match expr.kind {
            ExprKind::Initializer(ref elements) if elements.is_empty() => {
                plan.nodes[index_of(id)] = Node::Empty(None)
            }
            ExprKind::Initializer(ref elements)
                if elements.iter().all(|it| is_literal(body, it)) =>
            {
                plan.wrap(id.into(), cached)
            }
            ExprKind::Call { function, .. } => {
                convert_arguments(context, plan, id.into(), function)
            }
            ExprKind::Construct { .. } => convert_attributes(context, plan, id.into()),
            _ => {}
        }
    }
    for position in 0..plan.statements.len() {
        if let Statement::Set { slot, value, runtime_type: Some(ty) } = plan.statements[position]
            && let Some(value) = converted(context, plan, value, ty, Conversion::Assignment)
        {
            plan.statements[position] = Statement::Set { slot, value, runtime_type: None };
        }
    }
}

fn cached(inner: NodeId) -> Node {
    Node::Cached(CacheId::fresh(), inner)
}

fn is_literal(body: &Body, element: &Element) -> bool {
    element.repetition.is_none()
        && matches!(
            body.kind(element.value),
            ExprKind::String(_) | ExprKind::Item { .. } | ExprKind::Integer(_) | ExprKind::Real(_)
        )
}

/// A new node that converts `value` once, if it is a constant initializer and the conversion is the
/// same every time.
fn converted(
    context: &Context,
    plan: &mut Plan,
    value: NodeId,
    runtime_type: RuntimeTypeId,
    conversion: Conversion,
) -> Option<NodeId> {
    let declared = context.runtime_type(runtime_type);
    let has_label = |ty| labelled_types(context.model(), ty).next().is_some();
    let is_fixed_type =
        matches!(declared.kind, TypeKind::Aggregate { has_computed_bounds: false, .. })
            && !declared.structure.is_some_and(has_label);
    if let (Node::Empty(None), Some(kind)) = (plan.node(value), plain_kind(context, runtime_type)) {
        return Some(plan.add(Node::Empty(Some(kind)), value));
    }
    (is_fixed_type && matches!(plan.node(value), Node::Cached(..) | Node::Empty(_))).then(|| {
        let inner = plan.add(Node::Converted(value, runtime_type, conversion), value);
        plan.add(cached(inner), value)
    })
}

/// The kind of a BAG, LIST or SET that has no defined type, and no bounds but `[0:?]`.
pub(super) fn plain_kind(context: &Context, runtime_type: RuntimeTypeId) -> Option<AggregateKind> {
    let declared = context.runtime_type(runtime_type);
    let Type::Aggregate(aggregate) = context.model()[declared.structure?] else { return None };
    let is_plain = declared.tag == Tag::NONE
        && matches!(aggregate.bounds, None | Some((Bound::Literal(0), Bound::Open)));
    aggregate.kind.filter(|&it| is_plain && it != AggregateKind::Array)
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
