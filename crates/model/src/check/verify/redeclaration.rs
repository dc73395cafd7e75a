//! A redeclaration may only narrow the attribute that it inherits (9.2.3.4).

use expressc_source::{Code, Diagnostic};

use crate::types::compatibility::Fit;
use crate::{Attribute, AttributeId, AttributeKind, Bound, Model, Type, TypeId};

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
    let (code, message) = match kind_fault(old.kind, new.kind) {
        Some(change) => (Code::InvalidRedeclaration, format!("`{}` {change}", old.name)),
        None => type_fault(model, old, new)?,
    };
    Some(
        Diagnostic::new(code, new.name.span, message)
            .with_label("redeclared here").with_related(old.name.span, "the inherited declaration")
            .with_note("a redeclaration may narrow the type, drop OPTIONAL, or derive an explicit attribute"),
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

fn type_fault(model: &Model, old: &Attribute, new: &Attribute) -> Option<(Code, String)> {
    let (mut narrow, mut wide) = (model.ty(new.ty), model.ty(old.ty));
    if let AttributeKind::Inverse(_) = new.kind {
        // One referrer is a narrower demand than a SET of them.
        (narrow, wide) =
            (model.element_of(narrow).unwrap_or(narrow), model.element_of(wide).unwrap_or(wide));
    }
    let code = if !model.specialises(narrow, wide) {
        let is_wider = model.specialises(wide, narrow);
        if is_wider || model.kinds_differ(narrow, wide) || model.fit(narrow, wide) < Fit::Doubtful {
            Code::InvalidRedeclaration
        } else {
            Code::DoubtfulType
        }
    } else if loosens(model, old.ty, new.ty) {
        Code::InvalidRedeclaration
    } else if omits_limit(model, old.ty, new.ty) {
        Code::DoubtfulType
    } else {
        return None;
    };
    let (narrow, wide) = (model.describe_declared(new.ty), model.describe_declared(old.ty));
    Some((
        code,
        format!(
            "`{narrow}` is not a specialisation of `{wide}`, the inherited type of `{}`",
            old.name
        ),
    ))
}

/// Whether `new` leaves out bounds or a width that `old` has. Those still hold for its values.
fn omits_limit(model: &Model, old: TypeId, new: TypeId) -> bool {
    model.nested_types(old).zip(model.nested_types(new)).any(|(old, new)| {
        match (model.structure(old), model.structure(new)) {
            (Type::Aggregate(old), Type::Aggregate(new)) => {
                new.bounds.is_none()
                    && old.bounds.is_some_and(|it| it != (Bound::Literal(0), Bound::Open))
            }
            (Type::String(Some(_)), Type::String(None))
            | (Type::Binary(Some(_)), Type::Binary(None)) => true,
            _ => false,
        }
    })
}

/// Whether `new` states a bound or width that lets in what `old` keeps out (9.2.7).
fn loosens(model: &Model, old: TypeId, new: TypeId) -> bool {
    let exceeds = |a: Bound, b: Bound| {
        model.known_bound(a).zip(model.known_bound(b)).is_some_and(|(a, b)| a > b)
    };
    model.nested_types(old).zip(model.nested_types(new)).any(|(old, new)| {
        match (model.structure(old), model.structure(new)) {
            (Type::Aggregate(old), Type::Aggregate(new)) => {
                (new.optional && !old.optional && old.kind.is_some())
                    || old.bounds.zip(new.bounds).is_some_and(|(old, new)| {
                        exceeds(old.0, new.0)
                            || exceeds(new.1, old.1)
                            || (new.1 == Bound::Open && model.known_bound(old.1).is_some())
                    })
            }
            (Type::String(Some(old)), Type::String(Some(new)))
            | (Type::Binary(Some(old)), Type::Binary(Some(new))) => exceeds(new.value, old.value),
            _ => false,
        }
    })
}
