//! `unused-import`: a name in the list of a REFERENCE that the schema never uses.
//!
//! A USE is never reported: it passes the name on, and lets the entity have instances of its
//! own (11.1). A REFERENCE can matter without a use too, by letting in a subtype, a member
//! of a SELECT or the items of an enumeration, so those are left alone as well.

use expressc_source::{Code, Diagnostic};
use expressc_syntax::ast;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::names::record::{Meaning, Record};
use crate::names::string_flow;
use crate::names::string_value::UNKNOWN;
use crate::{
    BodyId, Declaration, Form, InterfaceKind, Model, NamedType, OccurrenceKind, Origin,
    QualifiedName, SchemaId, Symbol, Ty, Underlying,
};

/// Listed items that no use has been found for, by their schema and their name in it.
type Unused<'m> = FxHashMap<(SchemaId, Symbol), Item<'m>>;

struct Item<'m> {
    interface: &'m ast::Interface,
    position: usize,
    /// The name after AS, if there is one.
    name: ast::Ident,
    declaration: Declaration,
}

pub(super) fn run(model: &Model) -> Vec<Diagnostic> {
    let mut unused = listed_items(model);
    if unused.is_empty() {
        return Vec::new();
    }
    let bodies: Vec<BodyId> = model.named_bodies().collect();
    let in_bodies = bodies.iter().flat_map(|&body| &model.body(body).records);
    model.records.iter().chain(in_bodies).for_each(|record| remove_used(&mut unused, record));
    // Few types are left by now, and only the strings of their schemas are looked at.
    let is_type = |item: &Item| item.declaration.named_type().is_some();
    let types = unused.iter().filter(|(_, item)| is_type(item));
    let schemas: FxHashSet<SchemaId> = types.map(|(&(schema, _), _)| schema).collect();
    for body in bodies {
        let schema = model.schema_of(model.scope_of_body(body));
        if !schemas.contains(&schema) {
            continue;
        }
        for (value, _) in string_flow::all_strings(model, body) {
            if let Some(name) = type_in_string(&value.text).and_then(|it| model.symbols.find(it))
                && unused.get(&(schema, name)).is_some_and(is_type)
            {
                unused.remove(&(schema, name));
            }
        }
    }
    unused.into_iter().map(|((schema, _), item)| report(model, schema, &item)).collect()
}

/// The items in the REFERENCE lists of the named files that have no effect unless they are used.
fn listed_items(model: &Model) -> Unused<'_> {
    let mut items = Unused::default();
    for (id, schema) in model.schemas.iter().filter(|it| model.is_named(it.1.file)) {
        let file = &model[schema.file];
        if file.parsed.tree.is_damaged(schema.span.range) {
            continue;
        }
        let interfaces = model.interfaces_of(schema).iter();
        for interface in interfaces.filter(|it| it.kind == InterfaceKind::Reference) {
            for (position, item) in interface.items.iter().flatten().enumerate() {
                let name = item.alias.unwrap_or(item.name);
                let binding = model[schema.scope].names.get(&file.symbol(name));
                if let Some(binding) = binding.filter(|it| it.origin == Origin::Referenced) {
                    let item = Item { interface, position, name, declaration: binding.declaration };
                    items.insert((id, file.symbol(name)), item);
                }
            }
        }
    }
    if !items.is_empty() {
        let members = model.defined_types.values().flat_map(|it| match &it.underlying {
            Underlying::Select { members, .. } => members.as_slice(),
            _ => &[],
        });
        let members: FxHashSet<NamedType> = members.copied().collect();
        items.retain(|_, item| matters_only_if_used(model, item.declaration, &members));
    }
    items
}

fn matters_only_if_used(
    model: &Model,
    declaration: Declaration,
    members: &FxHashSet<NamedType>,
) -> bool {
    match declaration {
        Declaration::Constant(_) | Declaration::Algorithm(_) => true,
        Declaration::Entity(id) => {
            model[id].supertypes.is_empty() && !members.contains(&NamedType::Entity(id))
        }
        Declaration::Type(id) => {
            model[id].based_on.is_none()
                && !matches!(model.form(Ty::defined(id)), Form::Enumeration(_))
                && !members.contains(&NamedType::Defined(id))
        }
        _ => false,
    }
}

fn remove_used(unused: &mut Unused, record: &Record) {
    if let Meaning::InSchema { schema, name, declaration } = record.meaning
        && record.kind == OccurrenceKind::Use
        && unused.get(&(schema, name)).is_some_and(|it| it.declaration == declaration)
    {
        unused.remove(&(schema, name));
    }
}

/// The name of the type in a string that TYPEOF or USEDIN may get, whichever schema is put before
/// it: a short form often gives the name of its long form there.
fn type_in_string(text: &str) -> Option<&str> {
    match text.strip_prefix(UNKNOWN) {
        // `prefix + 'PUMP.OWNER'`, where the prefix is known only at run time.
        Some(rest) => rest.trim_start_matches([UNKNOWN, '.']).split('.').next(),
        // `'PUMP'`, before which a function may put the prefix.
        None if !text.contains(|it: char| it == '.' || it.is_ascii_lowercase()) => Some(text),
        None => Some(QualifiedName::parse(text)?.ty),
    }
}

fn report(model: &Model, schema: SchemaId, item: &Item) -> Diagnostic {
    let span = model[schema].file.span(item.name.range);
    let message = format!("`{}` is referenced, but never used", model.text(span));
    let fix = model.remove_interface_item(&model[schema], item.interface, item.position);
    Diagnostic::new(Code::UnusedImport, span, message)
        .with_help("remove it from the list")
        .with_fixes(fix)
}
