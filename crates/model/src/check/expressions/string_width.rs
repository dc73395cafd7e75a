//! A STRING or BINARY must suit the width of its target (8.1.6, 8.1.7).

use expressc_source::words::count;
use expressc_source::{Code, Diagnostic};

use super::Assignment;
use crate::body::ExprKind;
use crate::check::fold::Folded;
use crate::{Body, Model, Type};

/// How many elements of a constant aggregate are looked at.
const MOST_ELEMENTS: usize = 256;

pub(super) fn fault(model: &Model, body: &Body, assignment: Assignment) -> Option<Diagnostic> {
    match model.structure(assignment.ty) {
        Type::String(Some(_)) | Type::Binary(Some(_)) => {
            misfit(model, body, assignment, model.fold(body, assignment.value)?, "this has")
        }
        // The elements that are written out are assignments of their own.
        Type::Aggregate(aggregate)
            if matches!(body.kind(assignment.value), ExprKind::Constant(_)) =>
        {
            let (Type::String(Some(_)) | Type::Binary(Some(_))) =
                model.structure(aggregate.element)
            else {
                return None;
            };
            let Folded::Initializer(written_in, elements) = model.fold(body, assignment.value)?
            else {
                return None;
            };
            let to_element = Assignment { ty: aggregate.element, ..assignment };
            let elements = elements.iter().take(MOST_ELEMENTS).filter(|element| {
                element.repetition.is_none_or(|it| model.fold_integer(written_in, it) > Some(0))
            });
            elements
                .filter_map(|it| model.fold(written_in, it.value))
                .find_map(|it| misfit(model, body, to_element, it, "an element of this has"))
        }
        _ => None,
    }
}

/// Whether `value` misses the width of the target. `subject` starts the label.
fn misfit(
    model: &Model,
    body: &Body,
    assignment: Assignment,
    value: Folded,
    subject: &str,
) -> Option<Diagnostic> {
    let target = model.structure(assignment.ty);
    let (Type::String(Some(width)) | Type::Binary(Some(width))) = target else { return None };
    let (length, unit, clause) = match (target, value) {
        (Type::String(_), Folded::String { length }) => (length, "character", "8.1.6"),
        (Type::Binary(_), Folded::Binary { length }) => (length, "bit", "8.1.7"),
        _ => return None,
    };
    let most = usize::try_from(model.known_bound(width.value)?).ok().filter(|&it| it > 0)?;
    // A variable may start empty and be built up.
    let is_too_short = width.fixed && length < most && !(length == 0 && assignment.is_to_variable);
    if length <= most && !is_too_short {
        return None;
    }
    let (length, most) = (count(length, unit), count(most, unit));
    let message = format!("`{}` cannot hold {length}", model.describe_declared(assignment.ty));
    let how_many = if width.fixed { "exactly" } else { "at most" };
    let fault = Diagnostic::new(Code::TypeMismatch, body.span(assignment.value), message)
        .with_label(format!("{subject} {length}"))
        .with_note(format!("its values have {how_many} {most} ({clause})"));
    Some(assignment.with_target(fault))
}
