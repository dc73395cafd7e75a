//! The messages of the errors in a text.

use std::ops::Range;

use expressc_source::words::{count, excerpt, grouped};
use expressc_source::{Code, Diagnostic, Edit, FileId, Fix, SourceFile, Span, TextRange};

use super::{BadToken, Cut, Expected, Fault, Resumption};
use crate::commas::{self, SplitReal};
use crate::scanner::Scanner;
use crate::{CUT_OFF, MAX_ID, MAX_NESTING, causes};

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

pub(super) fn describe(fault: Fault, text: &str, range: Range<usize>, file: FileId) -> Diagnostic {
    let word = text.get(range.clone()).unwrap_or_default();
    let found = quoted(word);
    let rest = text.get(range.start..).unwrap_or_default();
    let span = file.span(range.clone().into());
    let syntax = |message: &str| Diagnostic::new(Code::Syntax, span, message);
    let limit = |message: &str| Diagnostic::new(Code::Limit, span, message);
    if matches!(fault, Fault::Token(_))
        && let Some(error) = wrongly_quoted(word, span)
    {
        return error;
    }
    if let (Fault::Token(_) | Fault::Unexpected(_), Some(html)) = (fault, causes::html_at(rest)) {
        let span = file.span((range.start..range.start + html.len()).into());
        return Diagnostic::new(Code::Syntax, span, format!("`{html}` is HTML, and not Part 21"))
            .with_help("the text was copied or saved from a web page; download the file itself");
    }
    match fault {
        Fault::Token(_) if causes::is_not_a_number(word) => {
            syntax(&format!("{found} is not a number: Part 21 has no NaN or infinity")).with_help(
                "a calculation failed in the program that wrote the file, as by a division by zero",
            )
        }
        Fault::Token(BadToken::DecimalComma) => {
            let mended = SplitReal::new(text, range).mended();
            commas::with_cause(syntax(&format!("{found} has a decimal comma, where a point belongs")))
                .with_fix(Fix::replace(span, &mended))
        }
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
        Fault::Token(BadToken::Unknown) => {
            let error = syntax(&format!("{found} is not a value"));
            commas::explain_fraction(error, text, range)
        }
        Fault::NoValueAfterInteger => {
            let error = syntax(&format!("expected a value, found {found}"));
            commas::explain_fraction(error, text, range.start..range.start)
        }
        Fault::LoneApostrophe { close } => lone_apostrophe(text, span, close as usize),
        Fault::GroupedLabel => syntax(&format!("{found} has a thousands separator in its number")).with_help(
            "the program that wrote the file must write digits only, whatever the computer's locale",
        ),
        Fault::Unexpected(_) if rest.starts_with("//") => {
            syntax("`//` does not start a comment in Part 21")
                .with_help("put a comment between `/*` and `*/`")
        }
        Fault::Unexpected(_) if rest.starts_with("*/") => syntax("this `*/` closes no comment")
            .with_help("comments do not nest: each ends at the first `*/`"),
        Fault::Unexpected(expected) if is_beside_apostrophe(text, range.clone(), expected) => {
            syntax(&format!("expected {}, found {found}", expected.words())).with_help(
                "a string here may lack an apostrophe, or hold one that is not doubled as `''`",
            )
        }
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
        Fault::CutOff(cut) => cut_off(cut, text, span),
        Fault::DataAfterEnd => syntax("more data follows `END-ISO-10303-21;`, and is not read")
            .with_help("put each exchange structure in a file of its own"),
        Fault::BadSignature => syntax("this signature is not Base64 text followed by `ENDSEC;`"),
    }
}

/// Whether a missing or undoubled apostrophe may be why the word at `range` was not expected.
fn is_beside_apostrophe(text: &str, range: Range<usize>, expected: Expected) -> bool {
    let (before, word) = (&text[..range.start], &text[range]);
    // Among the values, a string that is not expected more likely lacks the comma before it.
    let is_quote =
        |(at, it): (usize, char)| it == '\'' && (at > 0 || expected == Expected::Semicolon);
    word.char_indices().any(is_quote)
        || (word.starts_with(char::is_alphanumeric) && before.ends_with('\''))
}

/// A string between other marks than apostrophes, as from a word processor or another language.
fn wrongly_quoted(word: &str, span: Span) -> Option<Diagnostic> {
    const MARKS: [char; 6] = ['"', '‘', '’', '“', '”', '`'];
    let content = word.strip_prefix(MARKS)?.strip_suffix(MARKS)?;
    // Between double quotes, these are a binary with a mistake in it.
    let is_like_binary = content.starts_with(|it: char| it.is_ascii_digit())
        && content.bytes().all(|byte| byte.is_ascii_alphanumeric());
    let message = format!("{} is not a value: a string stands between apostrophes", quoted(word));
    let fix =
        Fix::new("put it between apostrophes", span, format!("'{}'", content.replace('\'', "''")));
    (!is_like_binary).then(|| Diagnostic::new(Code::Syntax, span, message).with_fix(fix))
}

fn lone_apostrophe(text: &str, span: Span, close: usize) -> Diagnostic {
    let lone = causes::lone_apostrophes(text.as_bytes(), span.range.start as usize..close);
    let edit =
        |at: usize| Edit { span: span.file.span((at..at).into()), replacement: "'".to_owned() };
    let title =
        format!("double the {}", if lone.len() == 1 { "apostrophe" } else { "apostrophes" });
    Diagnostic::new(Code::Syntax, span, "an apostrophe inside a string must be doubled, as `''`")
        .with_label("the string ends here")
        .with_help("write `''`, as in `'Baker''s shelf'`")
        .with_fix(Fix { title, edits: lone.into_iter().map(edit).collect() })
}

fn cut_off(cut: Cut, text: &str, span: Span) -> Diagnostic {
    let place = match cut {
        Cut::BetweenStatements => "without `END-ISO-10303-21;`".to_owned(),
        Cut::Before(expected) => format!("where {} should follow", expected.words()),
        Cut::InWord => format!("in {}", quoted(&text[span.range.bytes()])),
        Cut::InString => "inside this string".to_owned(),
        Cut::InComment => "inside this comment".to_owned(),
        Cut::InSignature => "inside this signature".to_owned(),
    };
    let error = Diagnostic::new(
        Code::Syntax,
        span,
        format!("the file is cut off: it ends {place}"),
    )
    .with_help("it may have been cut short when it was written or copied; export or fetch it again")
    .with_subject(CUT_OFF);
    match text.len() - text.trim_end_matches('\0').len() {
        0 | 1 => error,
        length => error.with_note(format!(
            "{} follow, as a crash or an unfinished copy leaves them",
            count(length, "NUL byte")
        )),
    }
}

/// Adds what was passed over after the error, and where reading went on.
pub(super) fn with_resumption(
    mut error: Diagnostic,
    resumption: Resumption,
    instance: Option<u64>,
    source: &SourceFile,
) -> Diagnostic {
    let Resumption { at, records } = resumption;
    if records > 0 {
        let noun = if instance.is_some() { "more record" } else { "record" };
        let verb = if records == 1 { "was" } else { "were" };
        error.message += &format!("; {} {verb} passed over", count(records, noun));
    }
    let rest =
        instance.map(|id| format!("the rest of #{id} was passed over, and ")).unwrap_or_default();
    let next = Scanner::new(source.text().as_bytes(), at).word();
    let place = match source.text().get(next).filter(|word| !word.is_empty()) {
        Some(word) => {
            format!("went on at {}, on line {}", quoted(word), source.position(at as u32).line)
        }
        None => "found nothing to go on with".to_owned(),
    };
    error.with_note(format!("{rest}reading {place}"))
}
