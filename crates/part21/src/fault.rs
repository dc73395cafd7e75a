//! The errors in a text, and their messages.

use std::ops::Range;

use expressc_source::words::{count, excerpt, grouped};
use expressc_source::{Code, Diagnostic, FileId, Fix, TextRange};

use crate::{CUT_OFF, MAX_ERRORS, MAX_ID, MAX_NESTING};

/// A token that stands where a value belongs, and is not a valid value. Only that value is lost.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum BadToken {
    Number,
    LargeInteger,
    LargeReal,
    LargeId,
    Enumeration,
    Binary,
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
    UnclosedString,
    UnclosedComment,
    TooDeep,
    Duplicate {
        first: TextRange,
    },
    NoEnd,
    DataAfterEnd,
    BadSignature,
}

/// Where the parser gave up on a statement, and why.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Stop {
    pub at: usize,
    pub fault: Fault,
}

impl Expected {
    fn words(self) -> &'static str {
        match self {
            Self::Value => "a value",
            Self::CommaOrClose => "`,` or `)`",
            Self::Close => "`)` after the one value of a typed parameter",
            Self::Open => "`(`",
            Self::Keyword => "the name of an entity",
            Self::KeywordOrClose => "the name of an entity or `)`",
            Self::Equals => "`=`",
            Self::Semicolon => "`;`",
            Self::Record => "a record such as `#1=NAME(…);`",
            Self::HeaderEntity => "a header entity or `ENDSEC;`",
            Self::Section => "`DATA;` or `END-ISO-10303-21;`",
            Self::Anchor => "an anchor such as `<name>=#1;`",
            Self::Tag => "a tag such as `{name:'value'}`",
            Self::Binding => "a reference such as `#1=<uri>;`",
            Self::Resource => "a resource such as `<uri>`",
        }
    }
}

/// The first errors in a text, and the number of the others.
#[derive(Default)]
pub(crate) struct Faults {
    kept: Vec<(Fault, TextRange, Option<u64>)>,
    first_omitted: Option<TextRange>,
    omitted: usize,
}

impl Faults {
    pub fn note(&mut self, fault: Fault, range: impl Into<TextRange>, instance: Option<u64>) {
        if self.kept.len() < MAX_ERRORS {
            self.kept.push((fault, range.into(), instance));
        } else {
            self.first_omitted.get_or_insert(range.into());
            self.omitted += 1;
        }
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.kept.is_empty()
    }

    /// Whether the last error already says that the text ends too soon.
    pub fn ends_cut_short(&self) -> bool {
        matches!(self.kept.last(), Some((Fault::CutShort(_), ..)))
    }

    pub fn forget_from(&mut self, offset: usize) {
        while self.kept.pop_if(|(_, range, _)| range.start as usize >= offset).is_some() {}
    }

    pub fn diagnostics(&self, text: &str, file: FileId) -> impl Iterator<Item = Diagnostic> {
        let kept = self.kept.iter().map(move |&(fault, range, instance)| {
            let range = text.floor_char_boundary(range.start as usize)
                ..text.ceil_char_boundary(range.end as usize);
            Diagnostic { instance, ..describe(fault, text, range, file) }
        });
        kept.chain(self.first_omitted.map(|range| {
            let start = text.floor_char_boundary(range.start as usize);
            let message = format!("{} from here on went unlisted", count(self.omitted, "error"));
            Diagnostic::new(Code::Syntax, file.span((start..start).into()), message)
        }))
    }
}

/// Source text in backticks, with the characters that would not show spelled out.
fn quoted(text: &str) -> String {
    let mut shown = String::new();
    for character in text.chars().take(200) {
        let is_odd_blank = character.is_whitespace() && !character.is_ascii();
        match character {
            '\n' | '\r' => {}
            _ if is_odd_blank || character.is_control() || character == '\u{FEFF}' => {
                shown += &format!("<U+{:04X}>", u32::from(character));
            }
            _ => shown.push(character),
        }
    }
    format!("`{}`", excerpt(&shown, 40))
}

fn describe(fault: Fault, text: &str, range: Range<usize>, file: FileId) -> Diagnostic {
    let found = quoted(text.get(range.clone()).unwrap_or_default());
    let rest = text.get(range.start..).unwrap_or_default();
    let span = file.span(range.into());
    let syntax = |message: &str| Diagnostic::new(Code::Syntax, span, message);
    let limit = |message: &str| Diagnostic::new(Code::Limit, span, message);
    match fault {
        Fault::Token(BadToken::Number) => syntax(&format!("{found} is not a number")),
        Fault::Token(BadToken::LargeInteger) => {
            syntax(&format!("{found} is too large for an integer of 64 bits"))
        }
        Fault::Token(BadToken::LargeReal) => syntax(&format!("{found} is too large for a real")),
        Fault::Token(BadToken::LargeId) => {
            limit(&format!("{found} is past the largest instance number, {}", grouped(MAX_ID)))
        }
        Fault::Token(BadToken::Enumeration) => {
            syntax(&format!("{found} is not an enumeration item"))
                .with_help("an item is a name between two points, as in `.METRE.`")
        }
        Fault::Token(BadToken::Binary) => syntax(&format!("{found} is not a binary")).with_help(
            "a binary is a digit from 0 to 3 and hexadecimal digits; a string takes apostrophes",
        ),
        Fault::Token(BadToken::Unknown) => syntax(&format!("{found} is not a value")),
        Fault::Unexpected(_) if rest.starts_with("//") => {
            syntax("`//` does not start a comment in Part 21")
                .with_help("put a comment between `/*` and `*/`")
        }
        Fault::Unexpected(_) if rest.starts_with("*/") => syntax("this `*/` closes no comment")
            .with_help("comments do not nest: each ends at the first `*/`"),
        Fault::Unexpected(expected) => {
            syntax(&format!("expected {}, found {found}", expected.words()))
        }
        Fault::Unfinished(expected) => {
            let error = syntax(&format!("expected {} after this", expected.words()));
            let end = file.span(TextRange::new(span.range.end, span.range.end));
            match expected {
                Expected::Semicolon => error.with_fix(Fix::new("insert `;`", end, ";")),
                _ => error,
            }
        }
        Fault::CutShort(expected) => {
            syntax(&format!("the text ends where {} should follow", expected.words()))
                .with_subject(CUT_OFF)
        }
        Fault::UnclosedString => syntax("this string is not closed")
            .with_help("end it with `'`, and write `''` for an apostrophe inside it"),
        Fault::UnclosedComment => {
            syntax("this comment is not closed").with_help("end it with `*/`")
        }
        Fault::TooDeep => limit(&format!("values are nested more than {MAX_NESTING} deep")),
        Fault::Duplicate { first } => {
            let message = format!("{found} is defined again, and this definition is left out");
            Diagnostic::new(Code::DuplicateId, span, message)
                .with_related(file.span(first), "first defined here")
        }
        Fault::NoEnd => syntax("the file ends without `END-ISO-10303-21;`")
            .with_help("it may have been cut short when it was written or copied")
            .with_subject(CUT_OFF),
        Fault::DataAfterEnd => syntax("more data follows `END-ISO-10303-21;`, and is not read")
            .with_help("put each exchange structure in a file of its own"),
        Fault::BadSignature => syntax("this signature is not Base64 text followed by `ENDSEC;`"),
    }
}
