//! An entity that can have instances needs an exact type for each attribute that it inherits.

use expressc_source::{Code, Diagnostic, Severity};
use rustc_hash::FxHashMap;

use crate::{AggregateType, Attribute, AttributeId, Entity, EntityId, Model, Type};

pub(super) fn faults(model: &Model) -> Vec<Diagnostic> {
    let mut generalised: FxHashMap<EntityId, Vec<AttributeId>> = FxHashMap::default();
    for (id, attribute) in model.attributes.iter() {
        if attribute.is_stored() && is_generalised(model, id) {
            generalised.entry(attribute.entity).or_default().push(id);
        }
    }
    if generalised.is_empty() {
        return Vec::new();
    }
    let concrete =
        model.entities.iter().filter(|(id, it)| !it.is_incomplete && !model.is_abstract(*id));
    concrete
        .filter_map(|(id, entity)| {
            // If a supertype is not ABSTRACT either, it is reported there and not again here.
            let is_first = |attribute: &Attribute| {
                let mut heirs =
                    entity.supertypes.iter().filter(|&&it| model.is_subtype(it, attribute.entity));
                attribute.entity != id && heirs.all(|&it| model.is_abstract(it))
            };
            let inherited = entity.lineage.iter().filter_map(|it| generalised.get(it)).flatten();
            let latest = inherited.map(|&it| model.latest_declaration(id, it));
            let mut loose = latest.filter(|&it| is_generalised(model, it)).map(|it| &model[it]);
            Some(report(model, entity, loose.find(|it| is_first(it))?))
        })
        .collect()
}

fn is_generalised(model: &Model, attribute: AttributeId) -> bool {
    model.nested_types(model[attribute].ty).any(|ty| {
        matches!(
            model[ty],
            Type::Generic(_)
                | Type::GenericEntity(_)
                | Type::Aggregate(AggregateType { kind: None, .. })
        )
    })
}

fn report(model: &Model, entity: &Entity, attribute: &Attribute) -> Diagnostic {
    let (name, owner) = (&attribute.name, &model[attribute.entity].name);
    let message = format!("`{}` is not ABSTRACT, but gives `{name}` no exact type", entity.name);
    Diagnostic::new(Code::InvalidRedeclaration, entity.name.span, message)
        .with_severity(Severity::Warning)
        .with_related(name.span, format!("it is `{}`", model.describe_declared(attribute.ty)))
        .with_help(format!("redeclare `SELF\\{owner}.{name}`"))
}
