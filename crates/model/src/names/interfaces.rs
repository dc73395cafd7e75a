//! The names in USE and REFERENCE clauses, and the schemas that each AS name reaches (11.1, 11.2).

use expressc_source::Span;
use rustc_hash::FxHashMap;

use super::OccurrenceKind;
use super::record::{Meaning, Record};
use super::target::Target;
use crate::{Declaration, Model, SchemaId, Symbol};

/// Adds the records of every interface.
pub(super) fn record(model: &Model, records: &mut Vec<Record>) {
    for (id, schema) in model.schemas.iter() {
        let file = &model[schema.file];
        let sources: FxHashMap<Symbol, SchemaId> =
            schema.imports.iter().map(|&source| (model[source].name.symbol, source)).collect();
        for interface in &file.parsed.tree.schemas[schema.position].interfaces {
            let Some(&source) = sources.get(&file.symbol(interface.schema)) else { continue };
            let mut add = |range, kind, meaning| {
                records.push(Record::new(schema.file.span(range), kind, meaning));
            };
            let meaning = Meaning::Target(Target::Schema(source));
            add(interface.schema.range, OccurrenceKind::Interface, meaning);
            for item in interface.items.iter().flatten() {
                let name = file.symbol(item.name);
                let Some(declaration) = bound_in(model, source, name) else { continue };
                let meaning = Meaning::InSchema { schema: source, name, declaration };
                add(item.name.range, OccurrenceKind::Interface, meaning);
                let Some(alias) = item.alias else { continue };
                let name = file.symbol(alias);
                if bound_in(model, id, name) == Some(declaration) {
                    // `a AS a` declares nothing.
                    let kind = match is_as_name(model, name, declaration) {
                        true => OccurrenceKind::Declaration,
                        false => OccurrenceKind::Interface,
                    };
                    add(alias.range, kind, Meaning::InSchema { schema: id, name, declaration });
                }
            }
        }
    }
}

/// For each name that a schema has through AS, the span that identifies its [`Target::AsName`].
///
/// An AS name spreads between two schemas if one interfaces the other and both know the same
/// declaration by that name. It spreads both ways, so that two clauses which meet become one target.
pub(super) fn as_names(model: &Model, records: &[Record]) -> FxHashMap<(SchemaId, Symbol), Span> {
    let mut neighbours: FxHashMap<SchemaId, Vec<SchemaId>> = FxHashMap::default();
    for (id, schema) in model.schemas.iter() {
        for &source in schema.imports.iter().filter(|_| !model[schema.scope].aliased.is_empty()) {
            if !model[model[source].scope].aliased.is_empty() {
                neighbours.entry(id).or_default().push(source);
                neighbours.entry(source).or_default().push(id);
            }
        }
    }
    neighbours.values_mut().for_each(|schemas| schemas.dedup());
    let mut spans = FxHashMap::default();
    for record in records.iter().filter(|it| it.kind == OccurrenceKind::Declaration) {
        let Meaning::InSchema { schema, name, declaration } = record.meaning else { continue };
        let mut pending = vec![schema];
        while let Some(schema) = pending.pop() {
            if bound_in(model, schema, name) == Some(declaration)
                && !spans.contains_key(&(schema, name))
            {
                spans.insert((schema, name), record.span);
                pending.extend(neighbours.get(&schema).into_iter().flatten());
            }
        }
    }
    spans
}

/// Whether `name` is not the one that `declaration` was declared with.
pub(super) fn is_as_name(model: &Model, name: Symbol, declaration: Declaration) -> bool {
    model.name_of(declaration).is_some_and(|it| it.symbol != name)
}

fn bound_in(model: &Model, schema: SchemaId, name: Symbol) -> Option<Declaration> {
    let binding = model[model[schema].scope].names.get(&name)?;
    Some(binding.declaration).filter(|&it| it != Declaration::Unknown)
}
