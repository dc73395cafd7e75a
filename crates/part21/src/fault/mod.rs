//! The errors in a text.

mod wording;

use expressc_source::words::count;
use expressc_source::{Code, Diagnostic, FileId, SourceFile, TextRange};

use crate::MAX_ERRORS;

/// A token that stands where a value belongs, and is not a valid value. Only that value is lost.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum BadToken {
    Number,
    LargeInteger,
    LargeReal,
    LargeId,
    Enumeration,
    Binary,
    /// `1,5` as the value of a typed parameter.
    DecimalComma,
    Unknown,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Expected {
    Value,
    CommaOrClose,
    /// After the value of a typed parameter.
    Close,
    Open,
    Keyword,
    KeywordOrClose,
    Equals,
    Semicolon,
    Record,
    HeaderEntity,
    Section,
    Anchor,
    Tag,
    Binding,
    Resource,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Fault {
    Token(BadToken),
    /// The range is the token that stood there instead.
    Unexpected(Expected),
    /// The next statement began too soon; the range is the last token of this one.
    Unfinished(Expected),
    /// The text ended inside a statement.
    CutShort(Expected),
    /// `1,,` or `1,)` where no real has a point. The range is the token after the first comma.
    NoValueAfterInteger,
    /// The range is an apostrophe that ends a string which was meant to end at `close`.
    LoneApostrophe {
        close: u32,
    },
    /// `#1,000=`.
    GroupedLabel,
    UnclosedString,
    UnclosedComment,
    TooDeep,
    Duplicate {
        first: TextRange,
    },
    /// The end of the file is missing.
    CutOff(Cut),
    DataAfterEnd,
    BadSignature,
}

/// Where a file is cut off.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Cut {
    BetweenStatements,
    Before(Expected),
    InWord,
    InString,
    InComment,
    InSignature,
}

/// Where the parser gave up on a statement, and why.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Stop {
    pub at: usize,
    pub fault: Fault,
}

/// Where reading went on after an error.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Resumption {
    pub at: usize,
    /// How many records were passed over whole.
    pub records: usize,
}

#[derive(Clone, Copy)]
pub(crate) struct Noted {
    pub fault: Fault,
    pub range: TextRange,
    pub instance: Option<u64>,
    /// Only if text was passed over.
    pub resumption: Option<Resumption>,
}

/// The first errors in a text, and the number of the others.
#[derive(Default)]
pub(crate) struct Faults {
    kept: Vec<Noted>,
    first_omitted: Option<TextRange>,
    omitted: usize,
}

impl Faults {
    pub fn note(&mut self, fault: Fault, range: impl Into<TextRange>, instance: Option<u64>) {
        self.add(Noted { fault, range: range.into(), instance, resumption: None });
    }

    /// A cut is listed however many errors come before it.
    pub fn add(&mut self, noted: Noted) {
        if self.kept.len() < MAX_ERRORS
            || matches!(noted.fault, Fault::CutOff(_) | Fault::CutShort(_))
        {
            self.kept.push(noted);
        } else {
            self.first_omitted.get_or_insert(noted.range);
            self.omitted += 1;
        }
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.kept.is_empty()
    }

    /// Whether the text ended inside a statement.
    pub fn ends_cut_short(&self) -> bool {
        matches!(self.kept.last(), Some(Noted { fault: Fault::CutShort(_), .. }))
    }

    /// Says that the file is cut off at `end`, where its last printing character ends. This one
    /// error takes the place of those that the cut caused.
    pub fn note_cut(&mut self, end: usize) {
        let (mut cut, mut range, mut instance) =
            (Cut::BetweenStatements, (end.saturating_sub(1)..end).into(), None);
        while let Some(&last) = self.kept.last() {
            let runs_to_end = last.resumption.is_some_and(|it| it.at >= end && it.records == 0);
            cut = match last.fault {
                Fault::CutShort(expected) => Cut::Before(expected),
                Fault::UnclosedString if runs_to_end => Cut::InString,
                Fault::UnclosedComment if runs_to_end => Cut::InComment,
                Fault::Token(_) | Fault::Unexpected(_) if last.range.end as usize >= end => {
                    Cut::InWord
                }
                _ => break,
            };
            (range, instance) = (last.range, last.instance);
            self.kept.pop();
        }
        self.note(Fault::CutOff(cut), range, instance);
    }

    pub fn forget_from(&mut self, offset: usize) {
        while self.kept.pop_if(|noted| noted.range.start as usize >= offset).is_some() {}
    }

    /// For a text that is refused as a whole if it has an error.
    pub fn diagnostics(&self, text: &str, file: FileId) -> impl Iterator<Item = Diagnostic> {
        let kept = self.kept.iter().map(move |noted| noted.diagnostic(text, file));
        kept.chain(self.unlisted(text, file))
    }

    /// For a data file, of which the rest is read. Each says where reading went on.
    pub fn file_diagnostics(&self, source: &SourceFile) -> impl Iterator<Item = Diagnostic> {
        let kept = self.kept.iter().map(|noted| {
            let error = noted.diagnostic(source.text(), FileId::DATA);
            match noted.resumption {
                Some(it) => wording::with_resumption(error, it, noted.instance, source),
                None => error,
            }
        });
        kept.chain(self.unlisted(source.text(), FileId::DATA))
    }

    fn unlisted(&self, text: &str, file: FileId) -> Option<Diagnostic> {
        let start = text.floor_char_boundary(self.first_omitted?.start as usize);
        let message = format!("{} from here on went unlisted", count(self.omitted, "error"));
        let error = Diagnostic::new(Code::Syntax, file.span((start..start).into()), message);
        Some(error.with_subject("unlisted-errors"))
    }
}

impl Noted {
    fn diagnostic(&self, text: &str, file: FileId) -> Diagnostic {
        let range = text.floor_char_boundary(self.range.start as usize)
            ..text.ceil_char_boundary(self.range.end as usize);
        Diagnostic { instance: self.instance, ..wording::describe(self.fault, text, range, file) }
    }
}
