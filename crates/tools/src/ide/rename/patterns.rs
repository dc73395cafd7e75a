//! A LIKE pattern such as `'*.PUMP'` refers to no one declaration, so a rename cannot change it.

use expressc_model::{Model, NamePattern, OccurrenceKind, Target};
use expressc_runtime::matches_pattern;

use super::{Refusal, place};
use crate::ide::Analysis;

/// Refuses if a pattern matches a name in only one of the two, which differ by a rename.
pub(super) fn check(old: &Analysis, new: &Analysis) -> Result<(), Refusal> {
    for (was, now) in old.model.name_patterns().iter().zip(&new.model.name_patterns()) {
        let names = candidates(old, was).zip(candidates(new, now));
        for (old_name, new_name) in names.filter(|(a, b)| a != b || was.text != now.text) {
            let [old_name, new_name] = [old_name, new_name].map(in_string);
            let matched = matches_pattern(&old_name, &was.text);
            if matched != matches_pattern(&new_name, &now.text) {
                let (yes, no) = if matched { (old_name, new_name) } else { (new_name, old_name) };
                return Err(Refusal(format!(
                    "The LIKE pattern at {} matches `{yes}`, but not `{no}`. Rewrite that condition first.",
                    place(&old.model, was.span)
                )));
            }
        }
    }
    Ok(())
}

/// The names of a schema, of a type and, for a role, of an attribute.
type Parts<'m> = (&'m str, &'m str, Option<&'m str>);

fn in_string((schema, ty, attribute): Parts) -> String {
    let parts: Vec<&str> = [schema, ty].into_iter().chain(attribute).collect();
    parts.join(".").to_ascii_uppercase()
}

/// The names that `pattern` may be tried on. A rename does not change their order.
fn candidates<'m>(
    analysis: &'m Analysis,
    pattern: &NamePattern,
) -> impl Iterator<Item = Parts<'m>> {
    let model: &Model = &analysis.model;
    let entities = model.entities.values().map(|it| (it.scope, &*it.name.text, None));
    let defined = model.defined_types.values().map(|it| (it.scope, &*it.name.text, None));
    let as_names = analysis.names.all().filter_map(|it| {
        let is_one =
            it.kind == OccurrenceKind::Declaration && matches!(it.alias, Some(Target::AsName(_)));
        let schema = is_one.then(|| model.schema_at(it.span.file, it.span.range.start))??;
        Some((model[schema].scope, model.text(it.span), None))
    });
    let roles = model
        .attributes
        .values()
        .map(|it| (model[it.entity].scope, &*model[it.entity].name.text, Some(&*it.name.text)));
    let types = pattern.is_for_types.then(|| entities.chain(defined).chain(as_names));
    let all = types
        .into_iter()
        .flatten()
        .chain(pattern.is_for_roles.then_some(roles).into_iter().flatten());
    // TYPEOF gives a type under the name of each schema that interfaces it too (15.25).
    let here = pattern.schema;
    all.flat_map(move |(scope, ty, attribute)| {
        [model.schema_of(scope), here].map(|schema| (&*model[schema].name.text, ty, attribute))
    })
}
