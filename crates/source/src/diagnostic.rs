//! One problem, as data that any renderer can show.

use crate::{Code, SUBJECTS, Severity, Span};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Label {
    pub span: Span,
    pub message: String,
}

/// A change to the source that mends a diagnostic, and that a tool can apply as it stands.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Fix {
    /// What it does, worded like a message: "replace with `point`".
    pub title: String,
    /// To be applied together. They do not overlap.
    pub edits: Vec<Edit>,
}

/// Replaces the text of `span`. An empty span inserts, and an empty replacement deletes.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Edit {
    pub span: Span,
    pub replacement: String,
}

impl Fix {
    /// A fix of one edit.
    pub fn new(title: impl Into<String>, span: Span, replacement: impl Into<String>) -> Self {
        Self { title: title.into(), edits: vec![Edit { span, replacement: replacement.into() }] }
    }

    /// Puts `replacement` where `span` is.
    pub fn replace(span: Span, replacement: &str) -> Self {
        Self::new(format!("replace with `{replacement}`"), span, replacement)
    }
}

/// Messages start in lower case, end without a full stop, and put source text in backticks.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic {
    pub severity: Severity,
    pub code: Code,
    pub message: String,
    pub span: Span,
    /// What stands under `span`; may be empty.
    pub label: String,
    /// The other locations involved.
    pub related: Vec<Label>,
    pub notes: Vec<String>,
    /// What to do about it.
    pub help: Option<String>,
    /// Alternatives, the likeliest first.
    pub fixes: Vec<Fix>,
    /// The number of the Part 21 instance concerned.
    pub instance: Option<u64>,
    /// Tells it from others of its code, as `byte-order-mark` does among the `nonstandard` ones;
    /// may be empty. It is one of the [`SUBJECTS`].
    pub subject: &'static str,
}

impl Diagnostic {
    /// A diagnostic of the code's usual severity.
    pub fn new(code: Code, span: Span, message: impl Into<String>) -> Self {
        Self {
            severity: code.severity(),
            code,
            message: message.into(),
            span,
            label: String::new(),
            related: Vec::new(),
            notes: Vec::new(),
            help: None,
            fixes: Vec::new(),
            instance: None,
            subject: "",
        }
    }

    pub fn is_error(&self) -> bool {
        self.severity == Severity::Error
    }

    pub fn with_severity(self, severity: Severity) -> Self {
        Self { severity, ..self }
    }

    pub fn with_label(self, label: impl Into<String>) -> Self {
        Self { label: label.into(), ..self }
    }

    pub fn with_related(mut self, span: Span, message: impl Into<String>) -> Self {
        self.related.push(Label { span, message: message.into() });
        self
    }

    pub fn with_note(mut self, note: impl Into<String>) -> Self {
        self.notes.push(note.into());
        self
    }

    pub fn with_help(self, help: impl Into<String>) -> Self {
        Self { help: Some(help.into()), ..self }
    }

    pub fn with_fix(mut self, fix: Fix) -> Self {
        self.fixes.push(fix);
        self
    }

    pub fn with_fixes(mut self, fixes: impl IntoIterator<Item = Fix>) -> Self {
        self.fixes.extend(fixes);
        self
    }

    /// If there is a `name` to offer, adds "did you mean" and the fix that writes it over
    /// `misspelt`. That must be the span of the name alone; the diagnostic's own is often wider.
    pub fn with_suggestion(self, misspelt: Span, name: Option<&str>) -> Self {
        match name {
            Some(name) => self
                .with_help(format!("did you mean `{name}`?"))
                .with_fix(Fix::replace(misspelt, name)),
            None => self,
        }
    }

    pub fn with_subject(self, subject: &'static str) -> Self {
        debug_assert!(SUBJECTS.contains(&subject), "{subject}");
        Self { subject, ..self }
    }

    pub fn with_instance(self, instance: u64) -> Self {
        Self { instance: Some(instance), ..self }
    }
}
