//! A rule's label is declared in the scope of its entity, type or global rule, so it must differ
//! from the other names there (10.1, 10.3).

use expressc_source::{Code, Diagnostic, Severity, Span};

use crate::{AlgorithmKind, Declaration, Model, Name, RuleLabel, Underlying};

pub(super) fn faults(model: &Model) -> impl Iterator<Item = Diagnostic> {
    let domain_rules = model.rules.values().map(|it| (it.owner, &it.label));
    let unique_rules =
        model.unique_rules.values().map(|it| (Declaration::Entity(it.entity), &it.label));
    domain_rules.chain(unique_rules).filter_map(|(owner, label)| match label {
        RuleLabel::Named(label) => fault(model, owner, label),
        RuleLabel::Position(_) => None,
    })
}

fn fault(model: &Model, owner: Declaration, label: &Name) -> Option<Diagnostic> {
    let (namesake, what) = namesake(model, owner, label)?;
    let message = format!("the label `{label}` is also the name of {what}");
    Some(
        Diagnostic::new(Code::DuplicateName, label.span, message)
            .with_severity(Severity::Warning)
            .with_label("used as a label here")
            .with_related(namesake, format!("the name of {what} here"))
            .with_note("a label must differ from every other name in its scope (10.1)"),
    )
}

/// Where the scope of `owner` has the name of `label` already, and what it names there.
fn namesake(model: &Model, owner: Declaration, label: &Name) -> Option<(Span, &'static str)> {
    match owner {
        Declaration::Entity(entity) => {
            let attribute = &model[model.find_attribute(entity, label.symbol).found()?];
            let is_own = attribute.entity == entity;
            Some((
                attribute.name.span,
                if is_own { "an attribute" } else { "an inherited attribute" },
            ))
        }
        Declaration::Type(ty) => {
            model.enumerations_by_item.get(&label.symbol)?.binary_search(&ty).ok()?;
            let Underlying::Enumeration(items) = &model[ty].underlying else { return None };
            Some((items.iter().find(|it| it.symbol == label.symbol)?.span, "an item"))
        }
        Declaration::Algorithm(rule) => match model[model[rule].scope].names.get(&label.symbol) {
            Some(binding) => Some((binding.span, model.describe_kind(binding.declaration))),
            None => {
                // Each entity after FOR gives the rule a variable of that name (9.6).
                let AlgorithmKind::Rule { entities, .. } = &model[rule].kind else { return None };
                let schema = &model[model.schema_of(model[rule].scope)];
                let binding = model[schema.scope].names.get(&label.symbol)?;
                let is_listed =
                    entities.iter().any(|&it| binding.declaration == Declaration::Entity(it));
                is_listed.then_some((binding.span, "an entity in the rule's FOR list"))
            }
        },
        _ => None,
    }
}
