//! Equal elements in an initializer: a UNIQUE aggregate refuses them (8.2.1, 8.2.2), and a SET
//! keeps only one (8.2.4).

use expressc_source::{Code, Diagnostic};
use rustc_hash::FxHashSet;

use super::Assignment;
use crate::body::{ExprId, ExprKind};
use crate::check::fold::Folded;
use crate::{Body, Model, Symbol, Type};

/// The value of an element, where it is known.
#[derive(PartialEq, Eq, Hash)]
enum Known<'m> {
    Integer(i64),
    RealBits(u64),
    String(&'m str),
    Item(Symbol),
}

pub(super) fn fault(model: &Model, body: &Body, assignment: Assignment) -> Option<Diagnostic> {
    let Type::Aggregate(aggregate) = model.structure(assignment.ty) else { return None };
    // A variable may be filled with one value, which later statements replace.
    if !aggregate.unique || assignment.is_to_variable {
        return None;
    }
    let (element, _) = repeats(model, body, assignment.value).next()?;
    let message =
        format!("`{}` cannot hold an element twice", model.describe_declared(assignment.ty));
    let fault = Diagnostic::new(Code::TypeMismatch, body.span(element), message);
    Some(assignment.with_target(fault.with_label("this is repeated")))
}

/// Each element of the initializer `value` that is known to be repeated, and how many needless
/// copies it adds.
pub(super) fn repeats<'m>(
    model: &'m Model,
    body: &'m Body,
    value: ExprId,
) -> impl Iterator<Item = (ExprId, i64)> {
    let elements = match body.kind(value) {
        ExprKind::Initializer(elements) => &**elements,
        _ => &[],
    };
    let mut seen = FxHashSet::default();
    elements.iter().filter_map(move |element| {
        let times = element.repetition.map_or(Some(1), |it| model.fold_integer(body, it));
        let times = times.filter(|&it| it > 0)?;
        let copies = times - i64::from(seen.insert(known(model, body, element.value)?));
        (copies > 0).then_some((element.value, copies))
    })
}

fn known<'m>(model: &Model, body: &'m Body, element: ExprId) -> Option<Known<'m>> {
    match body.kind(element) {
        ExprKind::String(text) => Some(Known::String(text)),
        ExprKind::Item { name, .. } => Some(Known::Item(*name)),
        _ => match model.fold(body, element)? {
            real @ Folded::Real(value) if real.integer().is_none() => {
                Some(Known::RealBits(value.to_bits()))
            }
            other => other.integer().map(Known::Integer),
        },
    }
}
