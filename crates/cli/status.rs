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
    /// Whether an error of this code means that the job could not be done. Neither a waiver nor a
    /// baseline takes such an error away.
    pub fn is_failure(code: Code) -> bool {
        code.name() == "limit"
    }

    pub fn of(severity: Severity, code: Code, denies_warnings: bool) -> Status {
        match severity {
            Severity::Error if Status::is_failure(code) => Status::Failed,
            Severity::Error => Status::Errors,
            Severity::Warning if denies_warnings => Status::Errors,
            _ => Status::Clean,
        }
    }
}
