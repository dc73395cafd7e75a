//! An ARRAY is compatible only with an ARRAY of the same bounds (12.11).

use expressc_source::{Code, Diagnostic};

use super::Assignment;
use crate::{AggregateKind, AggregateType, Body, Model, Type};

pub(super) fn fault(model: &Model, body: &Body, assignment: Assignment) -> Option<Diagnostic> {
    let indices = |ty| match model.structure(ty) {
        Type::Aggregate(AggregateType {
            kind: Some(AggregateKind::Array),
            bounds: Some((low, high)),
            ..
        }) => Some((model.known_bound(low)?, model.known_bound(high)?)),
        _ => None,
    };
    let wanted = indices(assignment.ty)?;
    let (_, found) = model.declared_type(body, assignment.value)?;
    if indices(found)? == wanted {
        return None;
    }
    let [expected, found] = [assignment.ty, found].map(|it| model.describe_declared(it));
    let message = format!("expected `{expected}`, found `{found}`");
    let fault = Diagnostic::new(Code::TypeMismatch, body.span(assignment.value), message)
        .with_label(format!("this is `{found}`"))
        .with_note("only ARRAYs of the same bounds are compatible (12.11)");
    Some(assignment.with_target(fault))
}
