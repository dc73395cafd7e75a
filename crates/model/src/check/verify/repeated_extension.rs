//! An extension that lists an item or member which one of its bases lists already (8.4).

use expressc_source::{Code, Diagnostic, Fix, Severity, Span, TextRange};
use expressc_syntax::{Scanner, Token};
use rustc_hash::FxHashSet;

use crate::{DefinedId, DefinedType, Model, NamedType, Symbol, Underlying};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Entry {
    Item(Symbol),
    Member(NamedType),
}

pub(super) fn faults(model: &Model) -> Vec<Diagnostic> {
    let is_named_extension = |ty: &DefinedType| {
        ty.based_on.is_some() && !ty.is_incomplete && model.is_named(ty.span.file)
    };
    let extensions = || model.defined_types.iter().filter(|it| is_named_extension(it.1));
    let bases: FxHashSet<DefinedId> =
        extensions().flat_map(|(id, _)| model.bases(id).skip(1)).collect();
    let listed: FxHashSet<(DefinedId, Entry)> =
        bases.iter().flat_map(|&base| entries(&model[base]).map(move |it| (base, it))).collect();
    let mut found = Vec::new();
    for (id, extension) in extensions() {
        let mut written = None;
        for (position, entry) in entries(extension).enumerate() {
            if let Some(base) = model.bases(id).skip(1).find(|&it| listed.contains(&(it, entry))) {
                let written = written.get_or_insert_with(|| written_list(model, extension));
                found.extend(report(model, extension, base, written, position));
            }
        }
    }
    found
}

fn entries(ty: &DefinedType) -> impl Iterator<Item = Entry> {
    let (items, members) = match &ty.underlying {
        Underlying::Enumeration(items) => (&items[..], &[][..]),
        Underlying::Select { members, .. } => (&[][..], &members[..]),
        Underlying::Concrete(_) => (&[][..], &[][..]),
    };
    items.iter().map(|it| Entry::Item(it.symbol)).chain(members.iter().map(|&it| Entry::Member(it)))
}

/// The names in the parentheses after WITH. The model keeps no spans for a SELECT's members.
fn written_list(model: &Model, extension: &DefinedType) -> Vec<Span> {
    let Span { file, range: TextRange { start, .. } } = extension.span;
    let tokens = Scanner::new(model.text(extension.span)).code();
    let list = tokens.skip_while(|it| it.token != Token::OpenParen).skip(1);
    let names = list.take_while(|it| it.token != Token::CloseParen).step_by(2);
    names
        .map(|it| file.span(TextRange::new(start + it.range.start, start + it.range.end)))
        .collect()
}

fn report(
    model: &Model,
    extension: &DefinedType,
    base: DefinedId,
    written: &[Span],
    position: usize,
) -> Option<Diagnostic> {
    let (span, base) = (*written.get(position)?, &model[base].name);
    let name = model.text(span);
    let message = format!("`{}` already has `{name}` from `{base}`", extension.name);
    let mut fault = Diagnostic::new(Code::DuplicateName, span, message)
        .with_severity(Severity::Warning)
        .with_label("listed again here")
        .with_related(base.span, "this base lists it")
        .with_note("an extension has all that its bases list (8.4)");
    // The name goes with the comma after it, or if it is the last, with the one before it.
    let removed = match (written[..position].last(), written.get(position + 1)) {
        (_, Some(next)) => Some(TextRange::new(span.range.start, next.range.start)),
        (Some(previous), None) => Some(TextRange::new(previous.range.end, span.range.end)),
        (None, None) => None,
    };
    let holds_no_remark = |it: &Span| !model.text(*it).contains(['-', '*']);
    let removed = removed.map(|it| span.file.span(it)).filter(holds_no_remark);
    fault.fixes.extend(removed.map(|it| Fix::new(format!("remove `{name}`"), it, "")));
    Some(fault)
}
