//! The labels and reasons of a diagnostic.

use super::Location;
use super::snippet::Snippet;

/// A location that a [`Diagnostic`](crate::Diagnostic) involves.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Label {
    pub(super) location: Location,
    pub(super) message: String,
    pub(super) snippet: Snippet,
}

impl Label {
    /// Where it is.
    pub fn location(&self) -> &Location {
        &self.location
    }

    /// What it has to do with the diagnostic.
    pub fn message(&self) -> &str {
        &self.message
    }
}

/// One line of the explanation of a verdict. The lines form an outline.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Reason {
    pub(super) depth: usize,
    pub(super) text: String,
    pub(super) location: Option<Location>,
}

impl Reason {
    /// 0 at the top. A reason explains the last one before it that is less deep.
    pub fn depth(&self) -> usize {
        self.depth
    }

    /// Such as "`flow` is -2.5".
    pub fn text(&self) -> &str {
        &self.text
    }

    /// The part of the schema that it speaks of.
    pub fn location(&self) -> Option<&Location> {
        self.location.as_ref()
    }
}
