//! Tests of TYPEOF become bit tests, so that its set of strings is never made.
//!
//! ```text
//! 'S.CIRCLE' IN TYPEOF(x)
//! SIZEOF(['S.CIRCLE', 'S.LINE'] * TYPEOF(x)) = 1
//! TYPEOF(x) = TYPEOF(y)
//! ```
//!
//! This is how EXPRESS asks what an instance is. IFC's `IfcShapeRepresentationTypes` and the rules
//! of STEP's `advanced_face` consist of little else.

use expressc_model::body::{ExprId, ExprKind};
use expressc_model::{BuiltinFunction, Operator};

use super::patterns::Matcher;
use crate::Plan;
use crate::plan::{Node, NodeId, renamed_select_type};

pub(super) fn apply(matcher: &Matcher, plan: &mut Plan) {
    let subject = |expr| typeof_argument(matcher, expr);
    matcher.replace_nodes(plan, |_, kind, _| match *kind {
        ExprKind::Operation { operator: Operator::In, left, right } => {
            let value = subject(right)?;
            Some(match matcher.string(left) {
                Some(name) => Node::HasType(value, matcher.context.type_named(name)),
                None => Node::HasTypeNamed { name: left.into(), value },
            })
        }
        ExprKind::Operation { operator: Operator::Multiply, left, right } => {
            Some(Node::CommonTypes { names: left.into(), value: subject(right)? })
        }
        ExprKind::Operation {
            operator: Operator::Equal | Operator::InstanceEqual,
            left,
            right,
        } => Some(Node::SameTypes(subject(left)?, subject(right)?)),
        ExprKind::Builtin { function: BuiltinFunction::SizeOf, ref arguments } => {
            count_types(matcher, arguments[0])
        }
        _ => None,
    });
}

/// The node for `SIZEOF(intersection)`, if that is of a TYPEOF and a list of string literals.
fn count_types(matcher: &Matcher, intersection: ExprId) -> Option<Node> {
    let ExprKind::Operation { operator: Operator::Multiply, left, right } =
        *matcher.body.kind(intersection)
    else {
        return None;
    };
    let (value, names) = [(left, right), (right, left)]
        .into_iter()
        .find_map(|(a, b)| Some((typeof_argument(matcher, a)?, b)))?;
    let ExprKind::Initializer(elements) = matcher.body.kind(names) else { return None };
    let names =
        elements.iter().map(|it| matcher.string(it.value).filter(|_| it.repetition.is_none()));
    let mut names: Vec<&str> = names.collect::<Option<_>>()?;
    names.sort_unstable();
    names.dedup();
    Some(Node::CountTypes(
        value,
        names.into_iter().filter_map(|it| matcher.context.type_named(it)).collect(),
    ))
}

/// The `x` of `TYPEOF(x)`, unless the declared type of `x` adds names that its value does not show.
fn typeof_argument(matcher: &Matcher, expr: ExprId) -> Option<NodeId> {
    let argument = matcher.arguments_of(expr, BuiltinFunction::TypeOf)?[0];
    renamed_select_type(matcher.context, matcher.body, argument).is_none().then(|| argument.into())
}
