//! Diagnostics that need no file to be shown: each holds the lines of source that it points at.

mod code;
mod drawing;
mod fix;
pub mod for_program;
mod location;
mod parts;
mod render;
mod snippet;
mod style;

use std::fmt;

pub use code::{Code, Severity};
use expressc_source::words::printable;
use expressc_source::{FileId, SourceFile, Span};
pub use fix::{Edit, Fix};
pub use location::Location;
pub use parts::{Label, Reason};
use snippet::Snippet;
pub use style::Style;

use crate::Key;

/// One problem in a schema, a data file or an expression.
///
/// ```
/// use expressc::{Compiler, Source, Style};
///
/// let text = "SCHEMA s;\nENTITY pump; flow : REEL; END_ENTITY;\nEND_SCHEMA;";
/// let diagnostics = Compiler::new().source(Source::new("s.exp", text)).compile()?.check();
/// assert_eq!(diagnostics[0].to_string(), "s.exp:2:21: error[unknown-name]: unknown type `REEL`");
/// assert_eq!(diagnostics[0].help(), Some("did you mean `REAL`?"));
/// assert!(diagnostics[0].render(Style::Plain).contains("flow : REEL"));
/// # Ok::<(), expressc::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic {
    severity: Severity,
    code: Code,
    message: String,
    file: String,
    primary: Option<Label>,
    related: Vec<Label>,
    notes: Vec<String>,
    pub(crate) help: Option<String>,
    pub(crate) fixes: Vec<Fix>,
    instance: Option<u64>,
    pub(crate) rule: Option<String>,
    pub(crate) corrected_text: Option<String>,
    pub(crate) is_practice: bool,
    /// That of its instance, or else of its owner.
    pub(crate) nearest_key: Option<Box<Key>>,
    reasons: Vec<Reason>,
    offenders: Vec<u64>,
}

/// The text that each file id stands for.
pub(crate) type Sources<'a> = &'a (dyn Fn(FileId) -> Option<&'a SourceFile> + 'a);

impl Diagnostic {
    pub(crate) fn new(inner: expressc_source::Diagnostic, sources: Sources) -> Self {
        let label = |span: Span, message| {
            let source = sources(span.file)?;
            let location = Location::new(source, span);
            Some(Label {
                snippet: Snippet::new(source.text(), span.range, location.line()),
                location,
                message,
            })
        };
        Self {
            severity: Severity::of(inner.severity),
            primary: label(inner.span, inner.label),
            related: inner
                .related
                .into_iter()
                .filter_map(|it| label(it.span, it.message))
                .collect(),
            notes: inner.notes,
            help: inner.help,
            fixes: inner.fixes.into_iter().filter_map(|it| Fix::new(it, sources)).collect(),
            instance: inner.instance,
            ..Self::without_location(
                inner.code,
                sources(inner.span.file).map_or("", SourceFile::name),
                inner.message,
            )
        }
    }

    pub(crate) fn without_location(
        code: expressc_source::Code,
        file: &str,
        message: String,
    ) -> Self {
        Self {
            severity: Severity::Error,
            code: Code(code),
            message,
            file: file.to_owned(),
            primary: None,
            related: Vec::new(),
            notes: Vec::new(),
            help: None,
            fixes: Vec::new(),
            instance: None,
            rule: None,
            corrected_text: None,
            is_practice: false,
            nearest_key: None,
            reasons: Vec::new(),
            offenders: Vec::new(),
        }
    }

    pub(crate) fn with_explanation(
        self,
        explanation: expressc_runtime::Explanation,
        sources: Sources,
    ) -> Self {
        let reason = |it: expressc_runtime::Reason| Reason {
            depth: it.depth,
            text: it.text,
            location: sources(it.span.file).map(|source| Location::new(source, it.span)),
        };
        let waiver = self.rule.as_ref().filter(|_| explanation.blames_schema);
        Self {
            help: waiver.map(|rule| format!("`--allow {rule}` waives the rule")).or(self.help),
            reasons: explanation.reasons.into_iter().map(reason).collect(),
            offenders: explanation.instances,
            ..self
        }
    }

    /// How serious it is.
    pub fn severity(&self) -> Severity {
        self.severity
    }

    /// What kind of problem it is.
    pub fn code(&self) -> Code {
        self.code
    }

    /// One sentence, with source text in backticks. It may hold control characters from the
    /// input; [`Diagnostic::render`] and `Display` replace those.
    pub fn message(&self) -> &str {
        &self.message
    }

    /// The name of the file that it is about; empty if it is about none.
    pub fn file(&self) -> &str {
        &self.file
    }

    /// Where it is, unless it is about a whole file or none.
    pub fn location(&self) -> Option<&Location> {
        self.primary.as_ref().map(Label::location)
    }

    /// The other locations involved.
    pub fn related(&self) -> &[Label] {
        &self.related
    }

    /// More that is worth knowing.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    /// What to do about it.
    pub fn help(&self) -> Option<&str> {
        self.help.as_deref()
    }

    /// Changes that mend it. They are alternatives, the likeliest first: apply only one.
    pub fn fixes(&self) -> &[Fix] {
        &self.fixes
    }

    /// The number of the instance that it is about.
    pub fn instance(&self) -> Option<u64> {
        self.instance
    }

    /// See [`Finding::key`](crate::Finding::key).
    pub fn key(&self) -> Option<&Key> {
        self.nearest_key.as_deref().filter(|it| Some(it.instance()) == self.instance)
    }

    /// See [`Finding::owner`](crate::Finding::owner).
    pub fn owner(&self) -> Option<&Key> {
        self.nearest_key.as_deref().filter(|it| Some(it.instance()) != self.instance)
    }

    /// The rule that it is about, as `entity.label` in lower case.
    pub fn rule(&self) -> Option<&str> {
        self.rule.as_deref()
    }

    /// If an erratum corrects the rule of a finding, or a function that it calls: the text that ran.
    pub fn corrected_text(&self) -> Option<&str> {
        self.corrected_text.as_deref()
    }

    /// See [`Finding::is_practice`](crate::Finding::is_practice).
    pub fn is_practice(&self) -> bool {
        self.is_practice
    }

    /// Why the rule has its verdict, if this came from [`Finding::explained`](crate::Finding::explained).
    pub fn reasons(&self) -> &[Reason] {
        &self.reasons
    }

    /// The instances that the deciding QUERY of an explained rule selected, up to 1,000.
    pub fn offenders(&self) -> &[u64] {
        &self.offenders
    }
}

/// One line: `file:line:column: severity[code]: message`.
impl fmt::Display for Diagnostic {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(location) = self.location() {
            write!(out, "{location}: ")?;
        }
        write!(out, "{}[{}]: {}", self.severity, self.code, printable(&self.message))
    }
}
