//! An aggregate initializer must meet the bounds of its target (12.9).

use expressc_source::words::count;
use expressc_source::{Code, Diagnostic};

use super::{Assignment, repeated_element};
use crate::body::{Element, ExprId, ExprKind};
use crate::check::fold::Folded;
use crate::types::inferred::Sorts;
use crate::{AggregateKind, AggregateType, Body, Model, Operator, Type};

pub(super) fn fault(model: &Model, body: &Body, assignment: Assignment) -> Option<Diagnostic> {
    let (ExprKind::Initializer(_)
    | ExprKind::Constant(_)
    | ExprKind::Operation { operator: Operator::Add, .. }) = body.kind(assignment.value)
    else {
        return None;
    };
    let Type::Aggregate(aggregate) = model.structure(assignment.ty) else { return None };
    let (low, high) = aggregate.bounds?;
    let [low, high] = [low, high].map(|it| model.known_bound(it).map(i128::from));
    let (least, most) = match (aggregate.kind, low, high) {
        // Reversed bounds are reported where they are written.
        (_, Some(low), Some(high)) if low > high => return None,
        (Some(AggregateKind::Array), Some(low), Some(high)) => (high - low + 1, high - low + 1),
        (Some(AggregateKind::Array), ..) => (1, i128::MAX),
        _ => (low.unwrap_or(0), high.unwrap_or(i128::MAX)),
    };
    let size = size_as(model, body, assignment.value, aggregate)?;
    let code = match size {
        _ if (least..=most).contains(&size.into()) => return None,
        0 if aggregate.kind == Some(AggregateKind::Array) && most == least => Code::TypeMismatch,
        // Published functions start a local with `[]` and grow it to its bounds.
        0 if assignment.is_to_variable => return None,
        0 => Code::DoubtfulType,
        _ => Code::TypeMismatch,
    };
    let size = count(size as usize, "element");
    let message = format!("`{}` cannot hold {size}", model.describe_declared(assignment.ty));
    let fault = Diagnostic::new(code, body.span(assignment.value), message)
        .with_label(format!("this has {size}"));
    Some(assignment.with_target(fault))
}

/// How many elements `value` has once it is a `target`, if that is known.
fn size_as(model: &Model, body: &Body, mut value: ExprId, target: AggregateType) -> Option<i64> {
    if target.kind == Some(AggregateKind::Set) {
        let size = model.fold_size(body, value)?;
        return Some(
            size - repeated_element::repeats(model, body, value).map(|it| it.1).sum::<i64>(),
        );
    }
    let mut added: i64 = 0;
    while let ExprKind::Operation { operator: Operator::Add, left, right } = *body.kind(value) {
        let size = match model.fold(body, right)? {
            Folded::Initializer(..) => model.fold_size(body, right)?,
            Folded::Indeterminate => return None,
            _ => 1,
        };
        // With nested aggregates, `list + [a]` may add either `a` or `[a]`.
        if model.sorts(model.ty(target.element)).meets(Sorts::AGGREGATE) {
            return None;
        }
        (value, added) = (left, added.checked_add(size)?);
    }
    added.checked_add(model.fold_size(body, value)?)
}

/// The binder reports a count that is a negative literal; this finds the computed ones.
pub(super) fn negative_repetitions(
    model: &Model,
    body: &Body,
    elements: &[Element],
) -> impl Iterator<Item = Diagnostic> {
    elements.iter().filter_map(|element| {
        let repetition = element.repetition?;
        let times = model.fold_integer(body, repetition).filter(|&it| it < 0)?;
        let message = "a repetition count cannot be negative";
        let fault = Diagnostic::new(Code::InvalidBounds, body.span(repetition), message);
        Some(fault.with_label(format!("this is {times}")))
    })
}
