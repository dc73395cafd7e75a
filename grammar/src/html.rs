//! Reads a schema that was copied from the source of a web page: `a &lt;&gt; 0<br>`.
//!
//! The markup is one error, with one fix. The text is then parsed as the page would show it, so
//! that nothing else is blamed. This runs only on a text that has a syntax error.

use std::ops::Range;

use expressc_source::words::{count, excerpt};
use expressc_source::{Code, Diagnostic, Edit, FileId, Fix};
use expressc_syntax::{Lexeme, Scanner, Token};

const ESCAPES: [(&str, char); 6] =
    [("lt", '<'), ("gt", '>'), ("amp", '&'), ("quot", '"'), ("apos", '\''), ("nbsp", ' ')];
/// The tags that end a line, and the others.
const BREAKING_TAGS: [&str; 8] = ["br", "div", "hr", "li", "p", "pre", "table", "tr"];
const INLINE_TAGS: [&str; 16] = [
    "a", "b", "body", "code", "em", "font", "html", "i", "small", "span", "strong", "sub", "sup",
    "td", "tt", "u",
];
/// In bytes. With no bound, each `&` or `<` could cost a pass over the text.
const LONGEST_ESCAPE: usize = 32;
const LONGEST_TAG: usize = 512;
/// A long form may have a million escapes, so past this number one edit replaces several.
const MOST_EDITS: usize = 100;

/// An escape or a tag.
struct Markup {
    range: Range<usize>,
    /// What a browser shows for it.
    shown: Option<char>,
    is_tag: bool,
    /// Whether it is outside strings and remarks.
    is_in_code: bool,
}

impl Markup {
    fn shown_bytes(&self) -> usize {
        self.shown.map_or(0, char::len_utf8)
    }
}

/// If the code of `text` has markup: the error, and the text without it. In that text each token
/// starts where it does in `text`, so that locations hold for both.
pub fn without_markup(file: FileId, text: &str) -> Option<(Diagnostic, String)> {
    let mut all = markup_in(text);
    // `&amp;` in a string or remark is meant as it stands, unless the code's own characters or
    // line breaks are written as HTML too.
    if !all.iter().any(|it| it.is_in_code && it.shown.is_some()) {
        all.retain(|it| it.is_in_code);
    }
    let first = all.iter().find(|it| it.is_in_code)?;
    Some((error(file, text, first, &all), aligned(&shown(text, 0..text.len(), &all), text, &all)))
}

fn markup_in(text: &str) -> Vec<Markup> {
    let is_prose = |it: &Lexeme| it.token.is_remark() || it.token == Token::StringLiteral;
    let scanner = Scanner::for_file(text);
    let mut prose = scanner.clone().filter(is_prose).peekable();
    let mut all: Vec<Markup> = Vec::new();
    for start in memchr::memchr2_iter(b'&', b'<', text.as_bytes()) {
        if start < all.last().map_or(scanner.offset(), |it| it.range.end) {
            continue;
        }
        while prose.next_if(|it| it.range.end as usize <= start).is_some() {}
        let around = prose.peek().filter(|it| it.range.start as usize <= start).map(|it| it.token);
        let (rest, is_tag) = (&text[start..], text.as_bytes()[start] == b'<');
        let found = match around {
            Some(Token::StringLiteral) if is_tag => None,
            _ if is_tag => tag(rest),
            // An apostrophe would end the string.
            Some(Token::StringLiteral) => escape(rest).filter(|it| it.1 != Some('\'')),
            _ => escape(rest),
        };
        all.extend(found.map(|(length, shown)| Markup {
            range: start..start + length,
            shown,
            is_tag,
            is_in_code: around.is_none(),
        }));
    }
    all
}

/// The length and meaning of the escape at the start of `text`. It may be escaped again, as
/// `&amp;lt;` is.
fn escape(text: &str) -> Option<(usize, Option<char>)> {
    let text = &text[..text.floor_char_boundary(LONGEST_ESCAPE)];
    let (mut length, mut shown) = (1, '&');
    while shown == '&'
        && let Some((name, _)) = text[length..].split_once(';')
        && let Some(character) = character_named(name)
    {
        (length, shown) = (length + name.len() + 1, character);
    }
    (length > 1).then_some((length, Some(shown)))
}

fn character_named(name: &str) -> Option<char> {
    let Some(number) = name.strip_prefix('#') else {
        return ESCAPES.iter().find(|it| it.0.eq_ignore_ascii_case(name)).map(|it| it.1);
    };
    let (digits, radix) = number.strip_prefix(['x', 'X']).map_or((number, 10), |it| (it, 16));
    let character = char::from_u32(u32::from_str_radix(digits, radix).ok()?)?;
    Some(if character == '\u{A0}' { ' ' } else { character })
}

/// The length and meaning of the tag at the start of `text`. None can be valid EXPRESS, since
/// comparisons do not chain (12.2): `a <b> c` and `a <b c=1 …>` are errors anyway.
fn tag(text: &str) -> Option<(usize, Option<char>)> {
    let (inside, _) = text[1..text.floor_char_boundary(LONGEST_TAG)].split_once('>')?;
    let words = inside.trim_matches('/');
    let (name, attributes) = words.split_once(' ').unwrap_or((words, ""));
    let is_one_of = |tags: &[&str]| tags.iter().any(|it| it.eq_ignore_ascii_case(name));
    let starts_with_attribute = attributes.split_once('=').is_some_and(|(name, _)| {
        !name.is_empty() && name.bytes().all(|it| it.is_ascii_alphabetic() || it == b'-')
    });
    let length = inside.len() + 2;
    let breaks = is_one_of(&BREAKING_TAGS);
    let is_tag = (breaks || is_one_of(&INLINE_TAGS))
        && (attributes.is_empty() || starts_with_attribute)
        && !inside.contains(['<', '\n']);
    is_tag.then(|| (length, (breaks && !text[length..].starts_with(['\n', '\r'])).then_some('\n')))
}

fn error(file: FileId, text: &str, first: &Markup, all: &[Markup]) -> Diagnostic {
    let written = excerpt(&text[first.range.clone()], 40);
    let kind = if first.is_tag { "tag" } else { "escape" };
    let label = match first.shown {
        _ if first.is_tag => "remove it".to_owned(),
        Some(character) if !character.is_whitespace() => format!("write `{character}`"),
        _ => "write a space".to_owned(),
    };
    let edit = |run: &[Markup]| {
        let range = run[0].range.start..run[run.len() - 1].range.end;
        Edit { replacement: shown(text, range.clone(), run), span: file.span(range.into()) }
    };
    let edits = all.chunks(all.len().div_ceil(MOST_EDITS)).map(edit).collect();
    let title = "replace the HTML with what it stands for".to_owned();
    let message = format!("`{written}` is an HTML {kind}, not EXPRESS");
    let error = Diagnostic::new(Code::Syntax, file.span(first.range.clone().into()), message)
        .with_label(label)
        .with_help("this looks like the source of a web page; copy the text that the page shows, or download the schema itself")
        .with_fix(Fix { title, edits });
    match all.len() - 1 {
        0 => error,
        others => error.with_note(format!("the file has HTML in {}", count(others, "more place"))),
    }
}

/// A `range` of `text` as a browser shows it, given `all` the markup in that range.
fn shown(text: &str, range: Range<usize>, all: &[Markup]) -> String {
    let (mut shown, mut done) = (String::with_capacity(range.len()), range.start);
    for markup in all {
        shown.push_str(&text[done..markup.range.start]);
        shown.extend(markup.shown);
        done = markup.range.end;
    }
    shown + &text[done..range.end]
}

/// `shown` with spaces between its tokens, so that each starts where it does in `text`.
fn aligned(shown: &str, text: &str, all: &[Markup]) -> String {
    // The offset in `text` for one in `shown`. The offsets that it is given must not decrease.
    let (mut pending, mut removed) = (all.iter().peekable(), 0);
    let mut original = |offset: usize| {
        while let Some(markup) =
            pending.next_if(|it| it.range.start - removed + it.shown_bytes() <= offset)
        {
            removed += markup.range.len() - markup.shown_bytes();
        }
        offset + removed
    };
    let pad = |out: &mut String, length: usize| {
        out.extend(std::iter::repeat_n(' ', length.saturating_sub(out.len())));
    };
    let scanner = Scanner::for_file(shown);
    let preface = scanner.is_annotated().then(|| 0..scanner.offset());
    let (mut out, mut done) = (String::with_capacity(text.len()), 0);
    for range in preface.into_iter().chain(scanner.map(|it| it.range.bytes())) {
        out.push_str(&shown[done..range.start]);
        pad(&mut out, original(range.start));
        let token = &shown[range.clone()];
        if text.is_char_boundary(out.len() + token.len()) {
            out.push_str(token);
        } else {
            // It has shrunk, and would end in the middle of a letter of `text`.
            let closer = ["'", "\"", "*)"].into_iter().find(|it| token.ends_with(it)).unwrap_or("");
            let end = text.ceil_char_boundary(out.len() + token.len());
            out.push_str(&token[..token.len() - closer.len()]);
            pad(&mut out, end - closer.len());
            out.push_str(closer);
        }
        done = range.end;
    }
    out + &shown[done..]
}
