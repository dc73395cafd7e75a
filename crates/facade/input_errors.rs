//! Errors in standalone input, and evaluations that fail.

use expressc_runtime::{Failure, FailureKind};
use expressc_source::{Code, FileId, SourceFile};

use crate::{Diagnostic, Error, ErrorKind, Schemas};

pub(crate) fn input_source(text: &str) -> SourceFile {
    SourceFile::new("<input>", text.to_owned())
}

/// Fails if there is an error among the diagnostics of standalone input.
pub(crate) fn refuse_errors(
    schemas: &Schemas,
    text: &str,
    mut found: Vec<expressc_source::Diagnostic>,
) -> Result<(), Error> {
    found.retain(expressc_source::Diagnostic::is_error);
    if found.is_empty() {
        return Ok(());
    }
    let kind = if found.iter().any(|it| it.code == Code::Limit) {
        ErrorKind::Limit
    } else {
        ErrorKind::InvalidInput
    };
    let source = input_source(text);
    let sources =
        |file| if file == FileId::INPUT { Some(&source) } else { schemas.model().source(file) };
    Err(Error::new(kind, found.into_iter().map(|it| Diagnostic::new(it, &sources)).collect()))
}

pub(crate) fn failure_error(
    schemas: &Schemas,
    input: Option<&SourceFile>,
    failure: Failure,
) -> Error {
    let kind = match failure.kind {
        FailureKind::CallDepth | FailureKind::Steps | FailureKind::Memory => ErrorKind::Limit,
        FailureKind::Cancelled => ErrorKind::Cancelled,
        FailureKind::Error => ErrorKind::Evaluation,
    };
    let message = format!("the evaluation stopped: {}", failure.message);
    let Some(span) = failure.span else { return Error::about(kind, Code::Evaluation, "", message) };
    let sources = |file| if file == FileId::INPUT { input } else { schemas.model().source(file) };
    Error::new(
        kind,
        vec![Diagnostic::new(
            expressc_source::Diagnostic::new(Code::Evaluation, span, message),
            &sources,
        )],
    )
}
