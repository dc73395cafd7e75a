//! Changes to the source that a tool can apply.

use std::ops::Range;

use expressc_source::{FileId, SourceFile, TextRange};

use super::{Location, Sources};

/// A change that mends a [`Diagnostic`](crate::Diagnostic), and that a tool can apply as it stands.
///
/// ```
/// use expressc::{Compiler, Source};
///
/// let check = |text: &str| Compiler::new().source(Source::new("s.exp", text)).compile();
/// let mut text = "SCHEMA s; ENTITY pump; flow : REEL; END_ENTITY; END_SCHEMA;".to_owned();
/// let diagnostics = check(&text)?.check();
/// let fix = &diagnostics[0].fixes()[0];
/// assert_eq!(fix.title(), "replace with `REAL`");
/// for edit in fix.edits().iter().rev() {
///     text.replace_range(edit.bytes(), edit.replacement());
/// }
/// assert_eq!(check(&text)?.check(), []);
/// # Ok::<(), expressc::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Fix {
    title: String,
    edits: Vec<Edit>,
}

/// One replacement of text in a [`Fix`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Edit {
    location: Location,
    range: TextRange,
    replacement: String,
}

impl Fix {
    /// `None` if the text of one of its files is not at hand.
    pub(super) fn new(mut inner: expressc_source::Fix, sources: Sources) -> Option<Self> {
        inner.edits.sort_by_key(|edit| edit.span);
        let edits = inner.edits.into_iter().map(|expressc_source::Edit { span, replacement }| {
            let location = Location::new(sources(span.file)?, span);
            Some(Edit { location, range: span.range, replacement })
        });
        Some(Self { title: inner.title, edits: edits.collect::<Option<_>>()? })
    }

    /// Replaces the whole of a name that was passed to the library, which counts as `<input>`.
    pub(crate) fn of_argument(given: &str, meant: &str) -> Option<Self> {
        let source = SourceFile::new("<input>", given.to_owned());
        let span = FileId::INPUT.span((0..given.len()).into());
        Self::new(expressc_source::Fix::replace(span, meant), &|_| Some(&source))
    }

    /// What it does, such as "insert `;`".
    pub fn title(&self) -> &str {
        &self.title
    }

    /// At least one, in the order of the text and without overlap. All refer to the text as it was
    /// read, so apply them from the last to the first.
    pub fn edits(&self) -> &[Edit] {
        &self.edits
    }
}

impl Edit {
    /// The text to replace. If it starts where it ends, the edit is an insertion.
    pub fn location(&self) -> &Location {
        &self.location
    }

    /// The same text as a range of [`Source::text`](crate::Source::text). That is the decoded text,
    /// without a byte-order mark, so these need not be offsets in the file.
    pub fn bytes(&self) -> Range<usize> {
        self.range.bytes()
    }

    /// The new text. If it is empty, the edit is a deletion.
    pub fn replacement(&self) -> &str {
        &self.replacement
    }
}
