//! Chooses between two long forms that one `FILE_SCHEMA` names.
//!
//! AP203 and AP242 each declare their own `approval`. Under both at once, a record would be the
//! `approval` of the first, and every entity that only the second has would reject it.

use std::cmp::Reverse;

use expressc_model::{Declaration, Model, SchemaId};
use expressc_part21::Document;
use expressc_source::words::quoted_list;
use expressc_source::{Code, Diagnostic};
use rustc_hash::FxHashSet;

use super::governing::is_given;

/// Takes the schema that the user gave, or else the first that has the most of the file's entities. Any
/// other that has its own declarations for most of those entities is removed from `schemas`.
pub(super) fn drop_rivals(
    model: &Model,
    document: &Document,
    schemas: &mut Vec<SchemaId>,
) -> Option<Diagnostic> {
    if schemas.len() < 2 {
        return None;
    }
    let parts = document.layouts().iter().flat_map(|it| it.parts.iter());
    let keywords: FxHashSet<&str> =
        parts.map(|it| document.names()[it.keyword.0 as usize].as_str()).collect();
    let entity = |schema, keyword: &str| {
        model.find_in(schema, keyword).filter(|it| matches!(it, Declaration::Entity(_)))
    };
    let known = |schema| keywords.iter().filter(|it| entity(schema, it).is_some()).count();
    let best =
        schemas.iter().copied().min_by_key(|&it| Reverse((is_given(model, it), known(it))))?;
    let is_rival = |other: &mut SchemaId| {
        let pairs = keywords.iter().filter_map(|it| entity(best, it).zip(entity(*other, it)));
        2 * pairs.filter(|(a, b)| a != b).count() > keywords.len()
    };
    let rivals: Vec<SchemaId> = schemas.extract_if(.., is_rival).collect();
    let names = quoted_list(rivals.iter().map(|&it| &model[it].name), "and");
    (!rivals.is_empty()).then(|| {
        let message = format!(
            "the file is checked against `{}`, and not also against {names}",
            model[best].name
        );
        Diagnostic::new(Code::SchemaMismatch, document.schema_span(), message)
            .with_note(
                "each declares its own entities under the same names, so only one can be used",
            )
            .with_help("to use another, give only its file with `-s`")
    })
}
