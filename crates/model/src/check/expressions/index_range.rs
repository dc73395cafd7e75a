//! An index, or a range of indices, that is always out of range gives `?` (12.3.1, 12.5.1, 12.6.1).

use expressc_source::{Code, Diagnostic};

use crate::body::{ExprId, ExprKind};
use crate::check::fold::Folded;
use crate::{AggregateKind, Body, Form, Model, Type};

pub(super) fn index_fault(
    model: &Model,
    body: &Body,
    base: ExprId,
    index: ExprId,
) -> Option<Diagnostic> {
    let position = model.fold_integer(body, index)?;
    let note = match index_limits(model, body, base) {
        (Some(first), _) if position < first => format!("its first index is {first}"),
        (_, Some(last)) if position > last => format!("its last index is at most {last}"),
        _ => return None,
    };
    let message = format!("the index {position} is always out of range");
    Some(
        Diagnostic::new(Code::DoubtfulType, body.span(index), message)
            .with_label("this always gives `?`")
            .with_note(note),
    )
}

pub(super) fn slice_fault(
    model: &Model,
    body: &Body,
    base: ExprId,
    from: ExprId,
    to: ExprId,
) -> Option<Diagnostic> {
    match model.fold_integer(body, from).zip(model.fold_integer(body, to)) {
        Some((first, last)) if first > last => {
            let span = body.file.span(body.exprs[from].range.cover(body.exprs[to].range));
            let message = format!("the range {first}:{last} ends before it starts");
            Some(
                Diagnostic::new(Code::DoubtfulType, span, message)
                    .with_label("this always gives `?`")
                    .with_note("the second index is the last position, not a length (12.5.1)"),
            )
        }
        _ => [from, to].into_iter().find_map(|it| index_fault(model, body, base, it)),
    }
}

/// The first index of `base`, and the highest that its last index can be, where they are known.
fn index_limits(model: &Model, body: &Body, base: ExprId) -> (Option<i64>, Option<i64>) {
    let declared = model.declared_type(body, base).map(|(_, ty)| model.structure(ty));
    let (low, high) = match declared {
        Some(Type::Aggregate(aggregate)) => aggregate.bounds.unzip(),
        Some(Type::String(width) | Type::Binary(width)) => (None, width.map(|it| it.value)),
        _ => (None, None),
    };
    let [low, high] = [low, high].map(|it| model.known_bound(it?));
    // Invalid bounds and widths are reported where they are written.
    let is_array =
        matches!(model.form(body.exprs[base].ty), Form::Aggregate(Some(AggregateKind::Array), _));
    let least_high = match declared {
        Some(Type::Aggregate(_)) if is_array => low,
        Some(Type::Aggregate(_)) => low.max(Some(0)),
        _ => Some(1),
    };
    if high.is_some() && high < least_high {
        return (None, None);
    }
    let constant = matches!(body.kind(base), ExprKind::Constant(_)).then(|| model.fold(body, base));
    match (model.form(body.exprs[base].ty), constant.flatten()) {
        (_, Some(Folded::String { length } | Folded::Binary { length })) => {
            (Some(1), length.try_into().ok())
        }
        (Form::Aggregate(Some(AggregateKind::Array), _), _) => (low, high),
        (Form::Aggregate(Some(_), _) | Form::String | Form::Binary, _) => (Some(1), high),
        _ => (None, None),
    }
}
