//! The limits on an evaluation, and the ways in which one can fail.

use expressc_source::Span;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Limits {
    /// Calls and derived attributes in progress at once.
    pub call_depth: u32,
    /// For one rule on one instance, or one expression. A step is about eight operations.
    pub steps: u64,
    /// The bytes of values that one evaluation may hold.
    pub memory: usize,
}

impl Default for Limits {
    fn default() -> Self {
        Self { call_depth: 20_000, steps: 50_000_000, memory: 1 << 30 }
    }
}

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
