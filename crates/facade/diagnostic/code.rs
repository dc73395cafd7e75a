//! The kind of a diagnostic, and how serious it is.

use std::fmt;

/// How serious a [`Diagnostic`](crate::Diagnostic) is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Severity {
    /// For information.
    Note,
    /// Probably a mistake, but it can be read in only one way.
    Warning,
    /// Wrong.
    Error,
}

impl Severity {
    /// `note`, `warning` or `error`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Note => "note",
            Self::Warning => "warning",
            Self::Error => "error",
        }
    }

    pub(crate) fn of(severity: expressc_source::Severity) -> Self {
        match severity {
            expressc_source::Severity::Note => Self::Note,
            expressc_source::Severity::Warning => Self::Warning,
            expressc_source::Severity::Error => Self::Error,
        }
    }
}

impl fmt::Display for Severity {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.pad(self.name())
    }
}

/// The kind of a [`Diagnostic`](crate::Diagnostic). The name of a code never changes.
///
/// ```
/// let code = expressc::Code::from_name("missing-value").unwrap();
/// assert!(expressc::Code::all().any(|it| it == code));
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Code(pub(crate) expressc_source::Code);

impl Code {
    /// Every code.
    pub fn all() -> impl Iterator<Item = Code> {
        expressc_source::Code::ALL.iter().copied().map(Code)
    }

    /// The code of that name, in any letter case.
    pub fn from_name(name: &str) -> Option<Code> {
        expressc_source::Code::from_name(name).map(Code)
    }

    /// Such as `where` or `unknown-name`.
    pub fn name(self) -> &'static str {
        self.0.name()
    }
}

impl fmt::Display for Code {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.pad(self.name())
    }
}
