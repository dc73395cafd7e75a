//! The exit status.

use expressc::{Code, Severity};

/// A run exits with the highest that it meets.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Status {
    #[default]
    Clean = 0,
    /// The input has errors.
    Errors = 1,
    /// The job could not be done.
    Failed = 2,
}

impl Status {
    pub fn of(severity: Severity, code: Code, denies_warnings: bool) -> Status {
        match severity {
            Severity::Error if code.name() == "limit" => Status::Failed,
            Severity::Error => Status::Errors,
            Severity::Warning if denies_warnings => Status::Errors,
            _ => Status::Clean,
        }
    }
}
