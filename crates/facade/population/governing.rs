//! Chooses the schemas that govern a data file.

use expressc_model::{FileRole, Model, SchemaId, Visibility};
use expressc_part21::Document;
use expressc_source::words::{count, nearest, quoted_list};
use expressc_source::{Code, Diagnostic, FileId, Span, TextRange};
use expressc_syntax::{TokenClass, token_classes};

use crate::schemas::SimilarSchema;
use crate::{Error, ErrorKind, Schemas};

const WHERE_TO_FIND: &str = "buildingSMART publishes the IFC schemas (standards.buildingsmart.org), and ISO (standards.iso.org/iso/10303/smrl) and the MBx Interoperability Forum (mbx-if.org) those of STEP";

/// The governing schemas, with warnings about that choice and about errors in them.
pub(super) fn choose(
    schemas: &Schemas,
    document: &Document,
) -> Result<(Vec<SchemaId>, Vec<Diagnostic>), Error> {
    let (model, names) = (schemas.model(), document.schema_names());
    let header = FileId::DATA.span(names.first().map_or(TextRange::default(), |it| it.1));
    refuse_broken(schemas)?;
    let mut found: Vec<SchemaId> = Vec::new();
    for schema in names.iter().filter_map(|it| model.schema_named(&it.0)) {
        if !found.contains(&schema) {
            found.push(schema);
        }
    }
    let missing: Vec<&(String, TextRange)> =
        names.iter().filter(|it| model.schema_named(&it.0).is_none()).collect();
    let mut warnings = encoding_guesses(model);
    let is_given = |schema: &SchemaId| model[model[*schema].file].role == FileRole::Named;
    let stand_in = only_root(model).filter(|_| {
        found.is_empty() || !Visibility::of(model, &found).schemas.iter().any(is_given)
    });
    match (stand_in, missing.first()) {
        (Some(schema), _) => {
            let named = if names.is_empty() {
                "no schema".to_owned()
            } else {
                quoted_list(names.iter().map(|it| &it.0), "and")
            };
            let message =
                format!("the file names {named}, but is checked against `{}`", model[schema].name);
            warnings.push(Diagnostic::new(Code::SchemaMismatch, header, message));
            found = vec![schema];
        }
        (None, _) if found.is_empty() => return Err(no_schema(schemas, document, header)),
        (None, Some(first)) => {
            let (missing, used) = (
                quoted_list(missing.iter().map(|it| &it.0), "and"),
                quoted_list(found.iter().map(|&it| &model[it].name), "and"),
            );
            let message = format!(
                "the file also names {missing}, which is not found; it is checked against {used} alone"
            );
            warnings.push(Diagnostic::new(
                Code::SchemaMismatch,
                FileId::DATA.span(first.1),
                message,
            ));
        }
        (None, None) => {}
    }
    let errors = model.declaration_errors();
    if let Some(first) = errors.first() {
        let message =
            format!("the schema has {} in its declarations", count(errors.len(), "error"));
        warnings.push(
            Diagnostic::new(Code::FaultySchema, header, message)
                .with_related(first.span, first.message.clone())
                .with_note(
                    "whatever they keep from being checked is reported as an `evaluation` error",
                )
                .with_help("`expressc check` lists them"),
        );
    }
    Ok((found, warnings))
}

/// A wrong guess at a schema's encoding changes its strings, and so the verdicts of its rules.
fn encoding_guesses(model: &Model) -> Vec<Diagnostic> {
    let has_foreign_string = |text: &str| {
        token_classes(text)
            .any(|(class, range)| class == TokenClass::String && !text[range.bytes()].is_ascii())
    };
    let files = model.files.iter().zip((0..).map(FileId));
    files
        .flat_map(|(file, id)| file.parsed.diagnostics_as(id))
        .filter(|it| {
            it.code == Code::Encoding
                && has_foreign_string(model[it.span.file].parsed.source.text())
        })
        .collect()
}

/// Fails if a schema is missing, or if a syntax error may have hidden a declaration.
pub(crate) fn refuse_broken(schemas: &Schemas) -> Result<(), Error> {
    let errors = schemas.model().blocking_errors();
    let kind = if errors.iter().any(|it| it.code == Code::UnknownSchema) {
        ErrorKind::UnknownSchema
    } else {
        ErrorKind::InvalidSchema
    };
    if errors.is_empty() { Ok(()) } else { Err(Error::new(kind, schemas.diagnostics(errors))) }
}

/// The schema in the named files that none of the others imports, if there is exactly one.
fn only_root(model: &Model) -> Option<SchemaId> {
    let named = || model.schemas.iter().filter(|(_, it)| model[it.file].role == FileRole::Named);
    let mut roots = named().filter(|(id, _)| !named().any(|(_, other)| other.imports.contains(id)));
    roots.next().filter(|_| roots.next().is_none()).map(|it| it.0)
}

fn no_schema(schemas: &Schemas, document: &Document, header: Span) -> Error {
    let (model, names) = (schemas.model(), document.schema_names());
    let given = || schemas.asked_for().iter().map(|&it| model[it].name.text.as_str());
    let mut diagnostic = match names.first() {
        None => Diagnostic::new(Code::UnknownSchema, header, "the file's header names no schema"),
        Some((first, _)) => {
            let message = format!(
                "cannot find the schema {}",
                quoted_list(names.iter().map(|it| &it.0), "or")
            );
            let diagnostic = Diagnostic::new(Code::UnknownSchema, header, message)
                .with_label("the file names it here")
                .with_note(WHERE_TO_FIND);
            let given = nearest(first, given())
                .map(|near| format!("`{near}` was given, and has a similar name"));
            let searched = schemas.similar().iter().map(|SimilarSchema { name, file }| {
                format!("`{name}` has a similar name; `-s {}` uses it instead", file.display())
            });
            given.into_iter().chain(searched).fold(diagnostic, |it, note| it.with_note(note))
        }
    };
    diagnostic.help = Some(
        "give its file with `-s FILE`, or its folder with `-I FOLDER` or in `EXPRESS_PATH`"
            .to_owned(),
    );
    Error::new(
        ErrorKind::UnknownSchema,
        vec![crate::Diagnostic::new(diagnostic, &|_| Some(document.source()))],
    )
}
