//! The ways in which an evaluation can fail.

use expressc_source::Span;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FailureKind {
    CallDepth,
    Steps,
    Memory,
    Cancelled,
    /// An overflow, a misapplied operator or an error in the schema: no limit would help.
    Error,
}

/// Why an evaluation has no value.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Failure {
    pub kind: FailureKind,
    pub message: String,
    /// What was being evaluated.
    pub span: Option<Span>,
}

impl Failure {
    pub fn is_limit(&self) -> bool {
        matches!(self.kind, FailureKind::CallDepth | FailureKind::Steps | FailureKind::Memory)
    }
}
