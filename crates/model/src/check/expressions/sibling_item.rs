//! An extension of an enumeration does not have the items of its base's other extensions (8.4.1).

use expressc_source::{Code, Diagnostic};

use super::Assignment;
use crate::body::{ExprId, ExprKind};
use crate::{Body, DefinedId, Form, Model, Ty};

pub(super) fn assigned(model: &Model, body: &Body, assignment: Assignment) -> Option<Diagnostic> {
    let (extension, item) =
        foreign_item(model, body, assignment.value, || model.ty(assignment.ty))?;
    // A schema that is not at hand may add the item to an EXTENSIBLE type.
    let code = if model[extension].is_extensible { Code::DoubtfulType } else { Code::TypeMismatch };
    Some(assignment.with_target(report(model, body, code, assignment.value, extension, item)))
}

/// For `subject = value`, or a CASE over `subject` with the label `value`.
pub(super) fn compared(
    model: &Model,
    body: &Body,
    subject: ExprId,
    value: ExprId,
) -> Option<Diagnostic> {
    let (extension, item) = foreign_item(model, body, value, || body.exprs[subject].ty)?;
    if matches!(body.kind(subject), ExprKind::Item { .. } | ExprKind::Constant(_)) {
        return None;
    }
    let fault = report(model, body, Code::DoubtfulType, value, extension, item);
    Some(fault.with_related(body.span(subject), "this is never equal to it"))
}

/// The extension that `wanted` is, and the item that `value` names, if the one lacks the other.
fn foreign_item<'m>(
    model: &'m Model,
    body: &Body,
    value: ExprId,
    wanted: impl FnOnce() -> Ty,
) -> Option<(DefinedId, &'m str)> {
    let (written_in, value) = model.through_constants(body, value);
    let ExprKind::Item { name, .. } = *written_in.kind(value) else { return None };
    let Form::Enumeration(extension) = model.form(wanted()) else { return None };
    model[extension].based_on?;
    let owners = model.enumerations_by_item.get(&name)?;
    let inherits = |it: DefinedId| model[it].is_incomplete || owners.binary_search(&it).is_ok();
    let has_item = model.bases(extension).any(inherits)
        || !model[extension].extensions.is_empty()
            && owners.iter().any(|&owner| model.bases(owner).any(|it| it == extension));
    (!has_item).then(|| (extension, model.symbols.text(name)))
}

fn report(
    model: &Model,
    body: &Body,
    code: Code,
    value: ExprId,
    extension: DefinedId,
    item: &str,
) -> Diagnostic {
    let message = format!("`{}` has no item `{item}`", model[extension].name);
    Diagnostic::new(code, body.span(value), message)
        .with_label("this belongs to another extension")
        .with_note("two extensions of one enumeration do not gain each other's items (8.4.1)")
}
