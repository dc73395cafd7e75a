//! Writes a value as the Part 21 parameter that its attribute takes (Part 21, 12.1).

use expressc_model::{AttributeId, Logical, NamedType, Type};
use expressc_part21::{MAX_NESTING, Term};
use expressc_runtime::{Content, Context, Datum, RuntimeTypeId, TypeKind};
use expressc_source::words::excerpt;

/// Encodes `datum` for the first of `declarations` whose type is not generic, which is usually the
/// original one. The error says why it cannot.
pub(super) fn term(
    context: &Context,
    declarations: &[AttributeId],
    datum: &Datum,
) -> Result<Term, String> {
    let model = context.model();
    let is_exact = |it: &&AttributeId| {
        !model.nested_types(model[**it].ty).any(|ty| matches!(model[ty], Type::Generic(_)))
    };
    let declaration = declarations
        .iter()
        .find(is_exact)
        .or(declarations.last())
        .ok_or("it has no place in the record")?;
    term_in(context, model[*declaration].ty.into(), datum, 0)
}

fn term_in(
    context: &Context,
    id: RuntimeTypeId,
    datum: &Datum,
    depth: usize,
) -> Result<Term, String> {
    let (model, runtime_type) = (context.model(), context.runtime_type(id));
    if depth > MAX_NESTING {
        return Err(format!("the value nests more than {MAX_NESTING} deep"));
    }
    Ok(match (&datum.content, runtime_type.kind) {
        (Content::Indeterminate, _) => Term::Unset,
        (
            Content::Instance(number),
            TypeKind::Entity(_) | TypeKind::Select(_) | TypeKind::AnyEntity | TypeKind::Any,
        ) => Term::Reference(*number),
        (Content::Constructed(_), _) => {
            return Err(
                "a constructed instance is not in the population; insert one, and refer to it"
                    .to_owned(),
            );
        }
        (_, TypeKind::Select(select)) => {
            let named = datum.type_name.as_ref().ok_or_else(|| {
                format!("a value of the SELECT `{}` needs the name of its type", model[select].name)
            })?;
            match model
                .symbols
                .find(named)
                .and_then(|symbol| context.keyword(symbol))
                .or_else(|| model.find(named)?.named_type())
            {
                Some(NamedType::Defined(ty)) if !model.is_select(ty) => Term::Typed {
                    keyword: context.keyword_of(NamedType::Defined(ty)),
                    value: Box::new(term_in(
                        context,
                        context.runtime_type_of(ty),
                        datum,
                        depth + 1,
                    )?),
                },
                _ => return Err(format!("`{named}` is no type that a SELECT could hold")),
            }
        }
        (Content::Integer(value), TypeKind::Integer | TypeKind::Any) => Term::Integer(*value),
        (Content::Integer(value), TypeKind::Real | TypeKind::Number)
            if (*value as f64) as i128 == i128::from(*value) =>
        {
            Term::Real(*value as f64)
        }
        (Content::Real(value), TypeKind::Real | TypeKind::Number | TypeKind::Any) => {
            Term::Real(*value)
        }
        (Content::String(text), TypeKind::String | TypeKind::Any) => Term::Text(text.to_string()),
        (Content::Binary(bits), TypeKind::Binary | TypeKind::Any) => Term::Binary(bits.to_vec()),
        (Content::Logical(value), kind)
            if kind == TypeKind::Logical
                || (kind == TypeKind::Boolean && *value != Logical::Unknown) =>
        {
            Term::Enumeration(value.keyword()[..1].to_owned())
        }
        (Content::Item(item), TypeKind::Enumeration(ty))
            if model.symbols.find(item).is_some_and(|item| context.has_item(ty, item)) =>
        {
            Term::Enumeration(item.to_ascii_uppercase())
        }
        (Content::Aggregate { items, .. }, TypeKind::Aggregate { element, .. }) => Term::List(
            items
                .iter()
                .map(|item| term_in(context, element, item, depth + 1))
                .collect::<Result<_, _>>()?,
        ),
        _ => {
            let named = runtime_type.tag.defined().map(|it| model[it].name.to_string());
            let expected = named
                .or(runtime_type.structure.map(|ty| model.describe_declared(ty)))
                .unwrap_or_default();
            return Err(format!(
                "{} is not of the type `{expected}`",
                excerpt(&datum.to_string(), 40)
            ));
        }
    })
}
