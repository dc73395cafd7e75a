//! Why a job could not be done.

use std::fmt;

use expressc_source::decode::Prospect;

use crate::{Diagnostic, Fix};

/// Why a job could not be done, as one or more [`Diagnostic`]s.
///
/// ```
/// let error = expressc::Compiler::new().schema("no_such_schema").compile().unwrap_err();
/// assert_eq!(error.kind(), expressc::ErrorKind::UnknownSchema);
/// assert_eq!(error.diagnostics()[0].code().name(), "unknown-schema");
/// ```
#[derive(Clone)]
pub struct Error {
    kind: ErrorKind,
    diagnostics: Vec<Diagnostic>,
    prospect: Prospect,
}

/// The sort of an [`Error`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A file could not be read or written.
    Io,
    /// The bytes are not text, or the text is not of the kind that was asked for.
    Unreadable,
    /// A zip file holds more than one model.
    SeveralModels,
    /// An input or an evaluation is past a limit.
    Limit,
    /// A schema that is needed was not found.
    UnknownSchema,
    /// A schema has errors that leave it unknown what its data must look like.
    InvalidSchema,
    /// An expression, record, name or value that was passed in is wrong.
    InvalidInput,
    /// An evaluation failed, as by an overflow.
    Evaluation,
    /// Writing the population would lose something.
    NotWritable,
    /// The job was cancelled.
    Cancelled,
}

impl Error {
    pub(crate) fn new(kind: ErrorKind, diagnostics: Vec<Diagnostic>) -> Self {
        Self { kind, diagnostics, prospect: Prospect::Model }
    }

    /// An error about a whole file, or with no file if `file` is empty.
    pub(crate) fn about(
        kind: ErrorKind,
        code: expressc_source::Code,
        file: &str,
        message: impl Into<String>,
    ) -> Self {
        Self::new(kind, vec![Diagnostic::without_location(code, file, message.into())])
    }

    pub(crate) fn invalid(code: expressc_source::Code, message: impl Into<String>) -> Self {
        Self::about(ErrorKind::InvalidInput, code, "", message)
    }

    pub(crate) fn no_instance(id: u64) -> Self {
        Self::invalid(
            expressc_source::Code::DanglingReference,
            format!("there is no instance #{id}"),
        )
    }

    pub(crate) fn io(action: &str, path: &std::path::Path, error: &std::io::Error) -> Self {
        let name = path.display().to_string();
        let reason = expressc_source::words::io_reason(error);
        Self::about(
            ErrorKind::Io,
            expressc_source::Code::Unreadable,
            &name,
            format!("cannot {action} `{name}`: {reason}"),
        )
    }

    pub(crate) fn with_help(mut self, help: Option<String>) -> Self {
        if let Some(first) = self.diagnostics.first_mut() {
            first.help = help;
        }
        self
    }

    pub(crate) fn with_prospect(self, prospect: Prospect) -> Self {
        Self { prospect, ..self }
    }

    /// For the `expressc` program: whether the file that could not be opened may hold a model.
    #[doc(hidden)]
    pub fn prospect(&self) -> Prospect {
        self.prospect
    }

    /// Adds "did you mean" and its fix, if there is a name to offer for the argument `given`.
    pub(crate) fn with_suggestion(mut self, given: &str, meant: Option<&str>) -> Self {
        if let Some((first, meant)) = self.diagnostics.first_mut().zip(meant) {
            first.help = Some(format!("did you mean `{meant}`?"));
            first.fixes.extend(Fix::of_argument(given, meant));
        }
        self
    }

    /// What sort of error it is.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// At least one.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.diagnostics
    }
}

/// One line for each diagnostic.
impl fmt::Display for Error {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let lines: Vec<String> = self.diagnostics.iter().map(Diagnostic::to_string).collect();
        out.write_str(&lines.join("\n"))
    }
}

/// Short, since this is what `unwrap` and a `main` that returns it print.
impl fmt::Debug for Error {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{:?}: {self}", self.kind)
    }
}

impl std::error::Error for Error {}
