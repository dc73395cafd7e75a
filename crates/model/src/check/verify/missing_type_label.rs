//! A generic result or local takes its type from a parameter, and needs a type label to say from
//! which (9.5.3.4).

use expressc_source::{Code, Diagnostic, Severity};

use crate::{AggregateType, Algorithm, AlgorithmKind, Model, Name, Type, TypeId};

pub(super) fn faults(model: &Model, algorithm: &Algorithm) -> impl Iterator<Item = Diagnostic> {
    let result = match algorithm.kind {
        AlgorithmKind::Function { result } => fault(model, "result of", &algorithm.name, result),
        _ => None,
    };
    // `a, b : GENERIC` is one mistake.
    let locals = algorithm.variables[algorithm.parameter_count..].chunk_by(|a, b| a.ty == b.ty);
    result.into_iter().chain(locals.filter_map(|it| fault(model, "local", &it[0].name, it[0].ty)))
}

fn fault(model: &Model, what: &str, name: &Name, ty: TypeId) -> Option<Diagnostic> {
    let keyword = model.nested_types(ty).find_map(|it| match model[it] {
        Type::Generic(None) => Some("GENERIC"),
        Type::GenericEntity(None) => Some("GENERIC_ENTITY"),
        Type::Aggregate(AggregateType { kind: None, label: None, .. }) => Some("AGGREGATE"),
        _ => None,
    })?;
    let message = format!("{keyword} has no type label in the {what} `{name}`");
    Some(
        Diagnostic::new(Code::GenericLabel, name.span, message)
            .with_severity(Severity::Warning)
            .with_label("nothing ties its type to an argument")
            .with_note("a result or local takes its generic type from a parameter (9.5.3.4)")
            .with_help(format!("write `{keyword} : label` both here and in that parameter")),
    )
}
