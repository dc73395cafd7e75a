//! A redeclaration may only narrow the attribute that it inherits (9.2.3.4).

use expressc_source::{Code, Diagnostic};

use super::widening::{self, Widening};
use crate::types::compatibility::Fit;
use crate::{Attribute, AttributeId, AttributeKind, Model};

pub(super) fn fault(model: &Model, id: AttributeId) -> Option<Diagnostic> {
    let named = model[id].redeclares?;
    // A value must meet every redeclaration on the way, whichever supertype this one names.
    let supertypes = model[model[id].entity].supertypes.iter();
    let heirs = supertypes.filter(|&&it| model.is_subtype(it, model[named].entity));
    let nearer = heirs.map(|&it| model.latest_declaration(it, named)).filter(|&it| it != named);
    std::iter::once(named)
        .chain(nearer)
        .find_map(|old| fault_against(model, &model[old], &model[id]))
}

fn fault_against(model: &Model, old: &Attribute, new: &Attribute) -> Option<Diagnostic> {
    let fault = match kind_fault(old.kind, new.kind) {
        Some(change) => {
            let message = format!("`{}` {change}", old.name);
            Diagnostic::new(Code::InvalidRedeclaration, new.name.span, message)
        }
        None => type_fault(model, old, new)?,
    };
    let note =
        "a redeclaration may narrow the type, drop OPTIONAL, or derive an explicit attribute";
    Some(
        fault
            .with_label("redeclared here")
            .with_related(old.name.span, "the inherited declaration")
            .with_note(note),
    )
}

fn kind_fault(old: AttributeKind, new: AttributeKind) -> Option<&'static str> {
    use AttributeKind::*;
    match (old, new) {
        (Explicit { optional: false }, Explicit { optional: true }) => {
            Some("is mandatory, and cannot become OPTIONAL")
        }
        (Explicit { .. }, Explicit { .. } | Derived(_))
        | (Derived(_), Derived(_))
        | (Inverse(_), Inverse(_)) => None,
        (Derived(_), _) => Some("is derived, and must stay so"),
        (Inverse(_), _) => Some("is an inverse attribute, and must stay one"),
        (Explicit { .. }, Inverse(_)) => {
            Some("is explicit, and cannot become an inverse attribute")
        }
    }
}

fn type_fault(model: &Model, old: &Attribute, new: &Attribute) -> Option<Diagnostic> {
    let (mut narrow, mut wide) = (model.ty(new.ty), model.ty(old.ty));
    let is_inverse = matches!(new.kind, AttributeKind::Inverse(_));
    if is_inverse {
        // A SET of referrers may become a single one, so only the entities are compared here.
        (narrow, wide) =
            (model.element_of(narrow).unwrap_or(narrow), model.element_of(wide).unwrap_or(wide));
    }
    let report = |code| {
        let (narrow, wide) = (model.describe_declared(new.ty), model.describe_declared(old.ty));
        let message = format!(
            "`{narrow}` is not a specialisation of `{wide}`, the inherited type of `{}`",
            old.name
        );
        Diagnostic::new(code, new.name.span, message)
    };
    if !model.specialises(narrow, wide) {
        let is_invalid = model.specialises(wide, narrow)
            || model.kinds_differ(narrow, wide)
            || model.fit(narrow, wide) < Fit::Doubtful;
        return Some(report(if is_invalid {
            Code::InvalidRedeclaration
        } else {
            Code::DoubtfulType
        }));
    }
    let compare = if is_inverse { widening::of_inverses } else { widening::of_types };
    Some(match compare(model, old.ty, new.ty)? {
        Widening::Loosens => report(Code::InvalidRedeclaration),
        Widening::OmitsLimit | Widening::AddsItems => report(Code::DoubtfulType),
        Widening::LeavesType(defined) => {
            let name = &model[defined].name;
            report(Code::DoubtfulType).with_help(match model.is_select(defined) {
                true => format!("use a member of `{name}`, or a type defined on one (9.2.7)"),
                false => format!("use `{name}`, or a type defined on it (9.2.7)"),
            })
        }
    })
}
