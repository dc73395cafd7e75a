//! `unused-import`: a name in the list of a REFERENCE that the schema never mentions.
//!
//! A USE is never reported: it passes the name on, and lets the entity have instances of its
//! own (11.1). A REFERENCE can matter without a mention too, by letting in a subtype, a member
//! of a SELECT or the items of an enumeration, so those are left alone as well.

use expressc_source::{Code, Diagnostic, Span, TextRange};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::{
    Declaration, Form, InterfaceKind, Model, NamedType, Origin, Schema, Symbol, Ty, Underlying,
};

pub(super) fn run(model: &Model) -> Vec<Diagnostic> {
    let named = || model.schemas.values().filter(|it| model.is_named(it.file));
    if named().all(|it| it.imports.is_empty()) {
        return Vec::new();
    }
    let members = model.defined_types.values().flat_map(|it| match &it.underlying {
        Underlying::Select { members, .. } => members.as_slice(),
        _ => &[],
    });
    let members: FxHashSet<NamedType> = members.copied().collect();
    let report = |span| {
        let message = format!("`{}` is referenced, but never used", model.text(span));
        Diagnostic::new(Code::UnusedImport, span, message).with_help("remove it from the list")
    };
    named().flat_map(|schema| unused_in(model, schema, &members)).map(report).collect()
}

fn unused_in(model: &Model, schema: &Schema, members: &FxHashSet<NamedType>) -> Vec<Span> {
    let file = &model[schema.file];
    let tree = &file.parsed.tree;
    let interfaces = &tree.schemas[schema.position].interfaces;
    let Some(last) = interfaces.last().filter(|_| !tree.is_damaged(schema.span.range)) else {
        return Vec::new();
    };
    let listed = interfaces.iter().filter(|it| it.kind == InterfaceKind::Reference);
    let mut unused: FxHashMap<Symbol, Span> = listed
        .flat_map(|it| it.items.iter().flatten())
        .map(|item| item.alias.unwrap_or(item.name))
        .map(|name| (file.symbol(name), schema.file.span(name.range)))
        .filter(|(symbol, _)| {
            model[schema.scope].names.get(symbol).is_some_and(|it| {
                it.origin == Origin::Referenced && needs_a_mention(model, it.declaration, members)
            })
        })
        .collect();
    // The text is searched rather than the tree, since a name in a string is a use too.
    let text = file.parsed.source.slice(TextRange::new(last.range.end, schema.span.range.end));
    let length_bit = |word: &str| 1u64 << (word.len() % 64);
    let lengths = unused.keys().fold(0, |bits, &it| bits | length_bit(model.symbols.text(it)));
    let words = text.split(|it: char| !it.is_ascii_alphanumeric() && it != '_');
    for word in words {
        if unused.is_empty() {
            break;
        }
        if lengths & length_bit(word) != 0
            && let Some(symbol) = model.symbols.find(word)
        {
            unused.remove(&symbol);
        }
    }
    unused.into_values().collect()
}

/// Whether interfacing `declaration` changes nothing unless the schema names it.
fn needs_a_mention(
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
