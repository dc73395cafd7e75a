//! A STRING or BINARY must suit the width of its target (8.1.6, 8.1.7).

use expressc_source::words::count;
use expressc_source::{Code, Diagnostic};

use super::Assignment;
use crate::check::fold::Folded;
use crate::{Body, Model, Type};

pub(super) fn fault(model: &Model, body: &Body, assignment: Assignment) -> Option<Diagnostic> {
    let target = model.structure(assignment.ty);
    let (Type::String(Some(width)) | Type::Binary(Some(width))) = target else { return None };
    let (length, unit, clause) = match (target, model.fold(body, assignment.value)?) {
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
        .with_label(format!("this has {length}"))
        .with_note(format!("its values have {how_many} {most} ({clause})"));
    Some(assignment.with_target(fault))
}
