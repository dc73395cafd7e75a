//! The attribute that an INVERSE names must be able to hold the entity (9.2.1.3).

use expressc_source::words::with_article;
use expressc_source::{Code, Diagnostic};
use rustc_hash::FxHashSet;

use crate::types::compatibility::Fit;
use crate::{AttributeId, AttributeKind, EntityId, Form, Model, Ty};

pub(super) fn fault(model: &Model, id: AttributeId) -> Option<Diagnostic> {
    let inverse = &model[id];
    let AttributeKind::Inverse(Some(role)) = inverse.kind else { return None };
    let forward = &model[model.latest_declaration(role.entity, role.attribute)];
    let (code, verb) = match best_fit(model, model.ty(forward.ty), inverse.entity) {
        Fit::Possible => return None,
        Fit::Doubtful => (Code::DoubtfulType, "holds only as part of a complex instance"),
        Fit::Excluded | Fit::Never => (Code::InvalidInverse, "can never hold"),
    };
    let message = format!(
        "`{}.{}` {verb} {}",
        model[role.entity].name,
        forward.name,
        with_article(&model[inverse.entity].name.text)
    );
    Some(Diagnostic::new(code, inverse.name.span, message).with_related(
        forward.name.span,
        format!("it is `{}`", model.describe_declared(forward.ty)),
    ))
}

/// How well `ty` can refer to an `entity`, directly or from inside aggregates and SELECTs.
fn best_fit(model: &Model, ty: Ty, entity: EntityId) -> Fit {
    let (mut best, mut pending, mut seen) = (Fit::Never, vec![ty], FxHashSet::default());
    while let Some(ty) = pending.pop().filter(|_| best != Fit::Possible) {
        best = best.max(model.fit(ty, Ty::entity(entity)));
        match model.form(ty) {
            Form::Aggregate(_, element) if seen.insert(ty) => pending.push(element),
            Form::Select(select) if seen.insert(ty) => {
                pending.extend(model.members(select).types.iter().map(|&it| Ty::defined(it)))
            }
            _ => {}
        }
    }
    best
}
