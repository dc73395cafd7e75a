//! What the author wrote between two tokens: white space and remarks.

use expressc_source::TextRange;
use expressc_syntax::{Scanner, Token};

const TAB_STOP: usize = 8;
/// The longest come first. CR CR LF is what CRLF becomes when it is converted to CRLF once more.
const LINE_ENDS: [&str; 4] = ["\r\r\n", "\r\n", "\n", "\r"];

/// The white space before a remark or token.
#[derive(Clone, Copy)]
pub(super) struct Space<'a>(&'a str);

impl<'a> Space<'a> {
    pub fn has_line_end(self) -> bool {
        self.0.bytes().any(|it| it == b'\n' || it == b'\r')
    }

    pub fn line_end(self) -> Option<&'static str> {
        first_line_end(self.0).map(|(line_end, _)| line_end)
    }

    pub fn has_blank_line(self) -> bool {
        first_line_end(self.0).is_some_and(|(_, rest)| Space(rest).has_line_end())
    }

    /// What follows its last line end.
    pub fn indentation(self) -> &'a str {
        last_line(self.0)
    }
}

/// The first line end in `text`, and the text after it.
pub(super) fn first_line_end(text: &str) -> Option<(&'static str, &str)> {
    let rest = &text[text.bytes().position(|it| it == b'\n' || it == b'\r')?..];
    LINE_ENDS.into_iter().find_map(|it| Some((it, rest.strip_prefix(it)?)))
}

pub(super) fn last_line_end(text: &str) -> Option<&'static str> {
    let lines = &text[..text.len() - last_line(text).len()];
    LINE_ENDS.into_iter().find(|it| lines.ends_with(it))
}

fn last_line(text: &str) -> &str {
    &text[memchr::memrchr2(b'\n', b'\r', text.as_bytes()).map_or(0, |it| it + 1)..]
}

/// The column at which `text` ends, counted from 0.
pub(super) fn end_column(text: &str) -> usize {
    last_line(text).chars().fold(0, |column, character| match character {
        '\t' => (column / TAB_STOP + 1) * TAB_STOP,
        _ => column + 1,
    })
}

/// The columns that a string or remark takes on the line where it starts.
pub(super) fn first_line_width(text: &str) -> usize {
    text[..memchr::memchr2(b'\n', b'\r', text.as_bytes()).unwrap_or(text.len())].chars().count()
}

pub(super) struct Remark<'a> {
    pub space_before: Space<'a>,
    pub text: &'a str,
    pub offset: usize,
    /// Whether it starts with `--`.
    pub is_tail: bool,
}

impl Remark<'_> {
    pub fn spans_lines(&self) -> bool {
        first_line_end(self.text).is_some()
    }
}

pub(super) struct Gap<'a> {
    pub remarks: Vec<Remark<'a>>,
    /// After the last remark, or the whole gap if it has none.
    pub last_space: Space<'a>,
}

impl<'a> Gap<'a> {
    pub fn read(scanner: &Scanner<'a>, range: TextRange) -> Self {
        let whole = scanner.slice(range);
        if !whole.bytes().any(|it| it == b'(' || it == b'-') {
            return Self { remarks: Vec::new(), last_space: Space(whole) };
        }
        let (mut remarks, mut start) = (Vec::new(), range.start);
        for lexeme in scanner.within(range) {
            remarks.push(Remark {
                space_before: Space(scanner.slice(TextRange::new(start, lexeme.range.start))),
                text: scanner.slice(lexeme.range),
                offset: lexeme.range.start as usize,
                is_tail: lexeme.token == Token::TailRemark,
            });
            start = lexeme.range.end;
        }
        Self { remarks, last_space: Space(scanner.slice(TextRange::new(start, range.end))) }
    }

    fn spaces(&self) -> impl Iterator<Item = Space<'a>> {
        self.remarks.iter().map(|it| it.space_before).chain([self.last_space])
    }

    pub fn has_blank_line(&self) -> bool {
        self.spaces().any(Space::has_blank_line)
    }

    /// Whether the author's line break must stay, because of a blank line or a remark beside it.
    pub fn keeps_line_break(&self) -> bool {
        match self.remarks.is_empty() {
            true => self.last_space.has_blank_line(),
            false => self.spaces().any(Space::has_line_end),
        }
    }

    /// The remarks on the line of the token before, and the others.
    pub fn split_at_line_end(&self) -> (&[Remark<'a>], &[Remark<'a>]) {
        let trailing = self.remarks.iter().take_while(|it| !it.space_before.has_line_end());
        self.remarks.split_at(trailing.count())
    }

    /// The remarks on the line of the token after.
    pub fn leading(&self) -> &[Remark<'a>] {
        match self.last_space.has_line_end() {
            true => &[],
            false => {
                let first = self.remarks.iter().rposition(|it| it.space_before.has_line_end());
                &self.remarks[first.unwrap_or(0)..]
            }
        }
    }
}
