//! Departures from the standard that have one sensible reading. Each kind gives one warning, at its
//! first location and with a count.

use expressc_source::words::{excerpt, grouped};
use expressc_source::{Code, Diagnostic, FileId, TextRange};

use crate::{commas, raw_text};

/// An attribute of a header entity, by its name in the standard.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum HeaderField {
    Text(&'static str),
    List(&'static str),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Deviation {
    RealForm,
    LowerCase,
    LowerCaseDigits,
    LoneBackslash,
    BrokenEscape,
    ControlCharacter,
    /// Characters outside ASCII in a string, below edition 3.
    RawText,
    CommaBetweenParts,
    ZeroId,
    ResourceAsValue,
    StraySemicolon,
    TrailingText,
    /// A comment that holds records and then another `/*`.
    OpenComment,
    /// A word such as `ENDSEC;` that should have come before this place.
    Missing(&'static str),
    MisplacedSection,
    MissingHeaderEntity(&'static str),
    HeaderOrder,
    RepeatedHeaderEntity,
    UnknownHeaderEntity,
    HeaderCount(&'static str, usize),
    HeaderValue(HeaderField),
    /// A string of this attribute has more characters than this.
    HeaderWidth(&'static str, usize),
    TimeStamp,
    UnknownLevel,
    /// A section of edition 3 in a file that claims an earlier one.
    SectionAboveLevel,
    /// A reference to something outside the file. It is valid, but cannot be checked.
    External,
}

impl Deviation {
    fn is_counted_with(self, other: Self) -> bool {
        self == other
            || matches!(
                (self, other),
                (Self::HeaderValue(_), Self::HeaderValue(_))
                    | (Self::HeaderWidth(..), Self::HeaderWidth(..))
            )
    }

    /// These names are public, and `docs/part21.md` lists them.
    fn subject(self) -> &'static str {
        match self {
            Self::RealForm => "real-form",
            Self::LowerCase | Self::LowerCaseDigits => "lower-case",
            Self::LoneBackslash => "lone-backslash",
            Self::BrokenEscape => "broken-escape",
            Self::ControlCharacter => "control-character",
            Self::RawText => "raw-text",
            Self::CommaBetweenParts => "comma-between-parts",
            Self::ZeroId => "instance-zero",
            Self::ResourceAsValue => "resource-as-value",
            Self::StraySemicolon => "stray-semicolon",
            Self::TrailingText => "trailing-text",
            Self::OpenComment => crate::OPEN_COMMENT,
            Self::Missing("ENDSEC;") => "missing-endsec",
            Self::Missing(_) => "missing-opening",
            Self::MisplacedSection => "section-order",
            Self::MissingHeaderEntity(_) => "missing-header-entity",
            Self::HeaderOrder => "header-order",
            Self::RepeatedHeaderEntity => "repeated-header-entity",
            Self::UnknownHeaderEntity => "unknown-header-entity",
            Self::HeaderCount(..) => "header-count",
            Self::HeaderValue(_) => "header-value",
            Self::HeaderWidth(..) => "header-width",
            Self::TimeStamp => "time-stamp",
            Self::UnknownLevel | Self::SectionAboveLevel => "implementation-level",
            Self::External => "unchecked-reference",
        }
    }
}

#[derive(Clone, Copy, Debug)]
struct Occurrences {
    deviation: Deviation,
    first: TextRange,
    instance: Option<u64>,
    count: u64,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Deviations(Vec<Occurrences>);

impl Deviations {
    pub fn note(&mut self, deviation: Deviation, range: impl Into<TextRange>) {
        self.add(Occurrences { deviation, first: range.into(), instance: None, count: 1 });
    }

    fn add(&mut self, seen: Occurrences) {
        match self.0.iter_mut().find(|known| known.deviation.is_counted_with(seen.deviation)) {
            Some(known) => known.count += seen.count,
            None => self.0.push(seen),
        }
    }

    /// Empties `later` into this, as deviations of `instance` if there is one.
    #[inline]
    pub fn take_from(&mut self, later: &mut Deviations, instance: Option<u64>) {
        if !later.0.is_empty() {
            for seen in later.0.drain(..) {
                self.add(Occurrences { instance: instance.or(seen.instance), ..seen });
            }
        }
    }

    pub fn forget_from(&mut self, offset: usize) {
        self.0.retain(|seen| (seen.first.start as usize) < offset);
    }

    pub fn diagnostics(&self, text: &str, file: FileId) -> impl Iterator<Item = Diagnostic> {
        self.0.iter().map(move |seen| {
            let found = excerpt(text.get(seen.first.bytes()).unwrap_or_default(), 40);
            let (code, mut message, help) = describe(seen.deviation, &found);
            if seen.count > 1 {
                message += &format!(" ({} places in all)", grouped(seen.count));
            }
            let warning = Diagnostic {
                instance: seen.instance,
                help: help.map(str::to_owned),
                ..Diagnostic::new(code, file.span(seen.first), message)
                    .with_subject(seen.deviation.subject())
            };
            with_particular_help(warning, seen.deviation, text)
        })
    }
}

/// Adds the help that depends on the text.
fn with_particular_help(warning: Diagnostic, deviation: Deviation, text: &str) -> Diagnostic {
    let range = warning.span.range.bytes();
    match deviation {
        Deviation::RealForm => commas::explain_fraction(warning, text, range),
        Deviation::RawText => {
            let shown: String = text.get(range).unwrap_or_default().chars().take(4).collect();
            let escape = raw_text::escaped(&shown);
            warning.with_help(format!(
                "write `{escape}` for `{shown}`; other readers may drop it or refuse the file"
            ))
        }
        _ => warning,
    }
}

fn describe(deviation: Deviation, found: &str) -> (Code, String, Option<&'static str>) {
    let nonstandard = |message: &str, help| (Code::Nonstandard, message.to_owned(), help);
    let header = |message: &str, help| (Code::Header, message.to_owned(), help);
    match deviation {
        Deviation::RealForm => nonstandard(
            &format!("`{found}` is read as a real, but is not in the standard form"),
            Some("write a digit, a point and a capital `E`, as in `0.5` and `1.E-05`"),
        ),
        Deviation::LowerCase => nonstandard(&format!("`{found}` should be in upper case"), None),
        Deviation::LowerCaseDigits => {
            nonstandard("hexadecimal digits should be in upper case", None)
        }
        Deviation::LoneBackslash => nonstandard(
            "a backslash that starts no escape is read as itself",
            Some(r"write `\\` for a backslash"),
        ),
        Deviation::BrokenEscape => nonstandard(
            "an escape in this string is malformed, and is kept as it was written",
            Some(r"`\X2\` takes four digits for each character, `\X4\` eight; `\X0\` ends both"),
        ),
        Deviation::ControlCharacter => nonstandard(
            "a tab or other control character in this string is not part of its value",
            Some(r"write `\X\09` for a tab"),
        ),
        Deviation::RawText => nonstandard(
            &format!(
                "`{found}` is not ASCII, and must be escaped unless the implementation level is that of edition 3"
            ),
            None,
        ),
        Deviation::CommaBetweenParts => {
            nonstandard("the parts of a complex instance take no commas between them", None)
        }
        Deviation::ZeroId => nonstandard("instance numbers start at `#1`", None),
        Deviation::ResourceAsValue => nonstandard(
            &format!("the resource `{found}` cannot stand in a record, and is not followed"),
            Some("give it a name in the `REFERENCE` section, and use that name"),
        ),
        Deviation::StraySemicolon => nonstandard("this `;` ends nothing", None),
        Deviation::TrailingText => {
            nonstandard("the text after `END-ISO-10303-21;` is not read", None)
        }
        Deviation::OpenComment => nonstandard(
            "this comment runs on to the end of a later one, so the records in it are not read",
            Some("if they belong to the model, close the first comment with `*/`"),
        ),
        Deviation::Missing(word) => {
            let code = if word == "ENDSEC;" { Code::Nonstandard } else { Code::Header };
            (code, format!("`{word}` is missing before this"), None)
        }
        Deviation::MisplacedSection => nonstandard(
            &format!("`{found}` is out of place"),
            Some("the sections are `HEADER`, `ANCHOR`, `REFERENCE` and `DATA`, in that order"),
        ),
        Deviation::MissingHeaderEntity(keyword) => {
            header(&format!("the header has no `{keyword}`"), None)
        }
        Deviation::HeaderOrder => header(
            &format!("`{found}` is out of order in the header"),
            Some("the header starts with `FILE_DESCRIPTION`, `FILE_NAME` and `FILE_SCHEMA`"),
        ),
        Deviation::RepeatedHeaderEntity => {
            header(&format!("the header has a second `{found}`, which is not used"), None)
        }
        Deviation::UnknownHeaderEntity => header(
            &format!("`{found}` is not a standard header entity"),
            Some("the keyword of a user-defined entity starts with `!`"),
        ),
        Deviation::HeaderCount(keyword, count) => header(
            &format!("`{keyword}` takes {}", expressc_source::words::count(count, "value")),
            None,
        ),
        Deviation::HeaderValue(HeaderField::Text(name)) => header(
            &format!("`{name}` in the header must be a string, but is `{found}`"),
            Some("write `''` if there is nothing to say"),
        ),
        Deviation::HeaderValue(HeaderField::List(name)) => header(
            &format!("`{name}` in the header must be a list of strings, but is `{found}`"),
            Some("the list needs at least one; write `('')` if there is nothing to say"),
        ),
        Deviation::HeaderWidth(name, width) => header(
            &format!(
                "a string of `{name}` in the header has more than {} characters",
                grouped(width as u64)
            ),
            None,
        ),
        Deviation::TimeStamp => header(
            &format!(
                "the time stamp `{found}` is not a valid date and time in the form that Part 21 takes"
            ),
            Some(
                "write it as `'2026-12-31T09:30:00'`, or with a zone as `'2026-12-31T09:30:00+01:00'`",
            ),
        ),
        Deviation::UnknownLevel => header(
            &format!("`{found}` is not an implementation level of Part 21"),
            Some(
                "most files have `'2;1'`; edition 2 adds `'3;1'`, and edition 3 `'4;1'` to `'4;3'`",
            ),
        ),
        Deviation::SectionAboveLevel => header(
            &format!(
                "`{found}` is a section of edition 3, but the implementation level is that of an earlier edition"
            ),
            Some("the levels of edition 3, in `FILE_DESCRIPTION`, are `'4;1'` to `'4;3'`"),
        ),
        Deviation::External => (
            Code::ExternalReference,
            format!("`{found}` stands for something outside this file, which went unchecked"),
            None,
        ),
    }
}
