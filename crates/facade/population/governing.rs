//! Chooses the schemas that govern a data file.

use expressc_model::{FileRole, Model, SchemaId, Visibility};
use expressc_part21::Document;
use expressc_source::words::{count, list, nearest, quoted_list};
use expressc_source::{Code, Diagnostic, FileId, Span};
use expressc_syntax::{TokenClass, token_classes};

use super::mismatch::{how_to_install, mismatch};
use super::rivals::drop_rivals;
use crate::catalogue::Request;
use crate::schemas::SimilarSchema;
use crate::{Edition, Error, ErrorKind, Schemas};

const WHERE_TO_FIND: &str = "buildingSMART publishes the IFC schemas (standards.buildingsmart.org), and ISO (standards.iso.org/iso/10303/smrl) and the MBx Interoperability Forum (mbx-if.org) those of STEP";
const NAME_IS_UNREAD: &str = "the name of the schema cannot be read from the header";
const HOW_TO_GIVE: &str =
    "give its file with `-s FILE`, or its folder with `-I FOLDER` or in `EXPRESS_PATH`";

/// The schema that serves `request`: one of its own name, or else the catalogue's for that name.
fn serving(model: &Model, request: &Request) -> Option<SchemaId> {
    request.names().find_map(|name| model.schema_named(&name))
}

pub(super) fn is_given(model: &Model, schema: SchemaId) -> bool {
    model[model[schema].file].role == FileRole::Named
}

/// The one schema that the user gave, if the schemas `found` for a file have nothing to do with it.
fn stand_in(model: &Model, found: &[SchemaId]) -> Option<SchemaId> {
    only_root(model).filter(|_| {
        found.is_empty()
            || !Visibility::of(model, found).schemas.iter().any(|&it| is_given(model, it))
    })
}

pub(crate) fn missing_editions(schemas: &Schemas) -> Vec<Edition> {
    let (model, requests) = (schemas.model(), &schemas.parts().requests);
    let found: Vec<SchemaId> = requests.iter().filter_map(|it| serving(model, it)).collect();
    // A published schema that the user gave would be used in the place of any other.
    let is_answered = |it: &Request| serving(model, it).is_some_and(|found| is_given(model, found));
    if requests.iter().any(|it| it.edition.is_some() && is_answered(it)) {
        return Vec::new();
    }
    let missing = |request: &Request| match serving(model, request) {
        Some(schema) => request.better_edition(&schemas.candidate(schema)),
        None => request.edition,
    };
    let mut editions: Vec<Edition> = requests.iter().filter_map(missing).collect();
    editions.sort();
    editions.dedup();
    if editions.is_empty() || stand_in(model, &found).is_some() { Vec::new() } else { editions }
}

/// The governing schemas, with warnings about that choice and about errors in them.
pub(crate) fn choose(
    schemas: &Schemas,
    document: &Document,
) -> Result<(Vec<SchemaId>, Vec<Diagnostic>), Error> {
    let (model, names) = (schemas.model(), document.schema_names());
    let header = document.schema_span();
    refuse_broken(schemas)?;
    let (mut found, mut missing, mut mismatches) = (Vec::new(), Vec::new(), Vec::new());
    for name in names {
        let request = Request::new(name);
        match serving(model, &request) {
            Some(schema) if found.contains(&schema) => {}
            Some(schema) => {
                found.push(schema);
                let warning = mismatch(schemas, name, &request, schema, is_given(model, schema));
                mismatches.extend(warning.map(|it| (schema, it)));
            }
            None => missing.push(name),
        }
    }
    let mut warnings = encoding_guesses(model);
    match stand_in(model, &found) {
        Some(schema) => {
            let cause = match quoted_list(names.iter().map(|it| &it.name), "and") {
                _ if document.schema_errors().next().is_some() => {
                    format!("{NAME_IS_UNREAD}, so the file")
                }
                _ if names.is_empty() => "the file names no schema, but".to_owned(),
                named => format!("the file names {named}, but"),
            };
            let message = format!("{cause} is checked against `{}`", model[schema].name);
            warnings.push(Diagnostic::new(Code::SchemaMismatch, header, message));
            found = vec![schema];
        }
        None if found.is_empty() => return Err(no_schema(schemas, document, header)),
        None => {
            warnings.extend(drop_rivals(model, document, &mut found));
            warnings
                .extend(mismatches.into_iter().filter(|it| found.contains(&it.0)).map(|it| it.1));
            warnings.extend(missing.first().map(|first| {
                let message = format!(
                    "the file also names {}, which is not found; it is checked against {} alone",
                    quoted_list(missing.iter().map(|it| &it.name), "and"),
                    quoted_list(found.iter().map(|&it| &model[it].name), "and"),
                );
                let help = how_to_install(missing.iter().filter_map(|it| Request::new(it).edition));
                Diagnostic {
                    help,
                    ..Diagnostic::new(Code::SchemaMismatch, FileId::DATA.span(first.range), message)
                }
            }));
        }
    }
    let errors = model.declaration_errors();
    if let Some(first) = errors.first() {
        let message =
            format!("the schema has {} in its declarations", count(errors.len(), "error"));
        warnings.push(
            Diagnostic::new(Code::FaultySchema, header, message)
                .with_related(first.span, first.message.clone())
                .with_note(
                    "a record or rule that cannot be checked because of that gives an `evaluation` error",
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

/// The errors that kept the name from being read come first.
fn unnamed_schema(document: &Document, header: Span) -> Error {
    let mut diagnostics: Vec<Diagnostic> = document.schema_errors().cloned().collect();
    let error = match diagnostics.first() {
        Some(cause) => Diagnostic::new(Code::UnknownSchema, cause.span, NAME_IS_UNREAD)
            .with_help("mend the header, or give the schema's file with `-s FILE`"),
        None => {
            let error =
                Diagnostic::new(Code::UnknownSchema, header, "the file's header names no schema");
            // A misspelt `FILE_SCHEMA` is an unknown entity.
            let unknown =
                document.diagnostics().iter().filter(|it| it.subject == "unknown-header-entity");
            unknown
                .fold(error, |error, it| error.with_related(it.span, &it.message))
                .with_help(HOW_TO_GIVE)
        }
    };
    diagnostics.push(error);
    let located = |it| crate::Diagnostic::new(it, &|_| Some(document.source()));
    Error::new(ErrorKind::UnknownSchema, diagnostics.into_iter().map(located).collect())
}

fn no_schema(schemas: &Schemas, document: &Document, header: Span) -> Error {
    let (model, names) = (schemas.model(), document.schema_names());
    let given = || schemas.asked_for().iter().map(|&it| model[it].name.text.as_str());
    let editions: Vec<Edition> = names.iter().filter_map(|it| Request::new(it).edition).collect();
    let mut diagnostic = match names.first() {
        None => return unnamed_schema(document, header),
        Some(first) => {
            let message = format!(
                "cannot find the schema {}",
                quoted_list(names.iter().map(|it| &it.name), "or")
            );
            let diagnostic = Diagnostic::new(Code::UnknownSchema, header, message)
                .with_label("the file names it here");
            let diagnostic = match editions.is_empty() {
                true => diagnostic.with_note(WHERE_TO_FIND),
                false => diagnostic
                    .with_note(format!("the file needs {}", list(&editions, "and")))
                    .with_note(format!("if you have a copy, {HOW_TO_GIVE}")),
            };
            let given = nearest(&first.name, given())
                .map(|near| format!("`{near}` was given, and has a similar name"));
            let searched = schemas.parts().similar.iter().map(|SimilarSchema { name, file }| {
                format!("`{name}` has a similar name; `-s {}` uses it instead", file.display())
            });
            given.into_iter().chain(searched).fold(diagnostic, |it, note| it.with_note(note))
        }
    };
    diagnostic.help = how_to_install(editions).or(Some(HOW_TO_GIVE.to_owned()));
    Error::new(
        ErrorKind::UnknownSchema,
        vec![crate::Diagnostic::new(diagnostic, &|_| Some(document.source()))],
    )
}
