//! Source text, spans and diagnostics as data. Internal to expressc: no stable API.
//!
//! This crate knows neither EXPRESS nor Part 21, and touches no file.

mod code;
pub mod decode;
mod diagnostic;
mod file;
mod severity;
mod span;
mod stack;
mod subjects;
pub mod words;

pub use code::Code;
pub use diagnostic::{Diagnostic, Edit, Fix, Label};
pub use file::{Position, SourceFile};
pub use severity::Severity;
pub use span::{FileId, Span, TextRange};
pub use stack::with_stack;
pub use subjects::SUBJECTS;
