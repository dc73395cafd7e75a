//! Says when the schema that was found for a data file is not quite the one that the file names.

use expressc_model::SchemaId;
use expressc_part21::SchemaName;
use expressc_source::{Code, Diagnostic, FileId, Severity};

use crate::catalogue::{Fit, Request};
use crate::{Edition, Schemas};

/// `None` if there are no `editions`.
pub(super) fn how_to_install(editions: impl IntoIterator<Item = Edition>) -> Option<String> {
    let mut ids: Vec<&str> = editions.into_iter().map(Edition::id).collect();
    ids.sort_unstable();
    ids.dedup();
    (!ids.is_empty())
        .then(|| format!("run `expressc schemas install {}`, or add `--fetch`", ids.join(" ")))
}

/// `is_given` says that the user named the file of `schema`, so that no other would be taken.
pub(super) fn mismatch(
    schemas: &Schemas,
    written: &SchemaName,
    request: &Request,
    schema: SchemaId,
    is_given: bool,
) -> Option<Diagnostic> {
    let (model, found) = (schemas.model(), schemas.candidate(schema));
    let (name, file) = (&model[schema].name, model[model[schema].file].parsed.source.name());
    let used = found.edition.map_or_else(|| format!("`{name}`"), |it| it.to_string());
    let warning =
        |message| Diagnostic::new(Code::SchemaMismatch, FileId::DATA.span(written.range), message);
    let diagnostic = match (request.fit(&found), request.edition, &request.version) {
        _ if !name.text.eq_ignore_ascii_case(&request.name) => {
            warning(format!("the file names `{}`, and is checked against {used}", written.name))
                .with_note("no schema has that name, and this is the nearest published one")
        }
        (Fit::Exact, ..) => return None,
        (Fit::OtherVersion, _, Some(version)) => warning(format!(
            "the file names version {version} of `{name}`, but is checked against version {}",
            found.version.as_ref()?
        ))
        .with_related(name.span, "the schema that is used"),
        (Fit::Possible, Some(named), _) if request.names_edition => warning(format!(
            "the file names {named}, and it is not known which edition `{file}` is"
        ))
        .with_severity(Severity::Note),
        (_, Some(named), _) if request.names_edition => warning(format!(
            "the file names {named}, but is checked against {used}"
        ))
        .with_note("editions differ in their attributes and rules, which may cause findings"),
        (.., Some(version)) if request.names_unknown_edition() && found.edition.is_some() => {
            warning(format!(
                "the file names version {version}, which is no catalogued edition; it is checked against {used}"
            ))
        }
        _ => return None,
    };
    let help = match request.better_edition(&found) {
        Some(better) if is_given => Some(format!(
            "run `expressc schemas install {}`, and do not give `{file}`",
            better.id()
        )),
        None if request.fit(&found) == Fit::OtherVersion => {
            Some("give the version that the file names with `-s FILE`".to_owned())
        }
        better => how_to_install(better),
    };
    Some(Diagnostic { help, ..diagnostic })
}
