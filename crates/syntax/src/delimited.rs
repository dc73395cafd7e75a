//! Where remarks and strings end. Each function takes the offset just after the opening.

use memchr::{memchr, memchr_iter, memchr2};

use crate::Token;

/// The offset of the next line break, or of the end of the text.
pub(crate) fn line_end(text: &str, from: usize) -> usize {
    memchr2(b'\n', b'\r', &text.as_bytes()[from..]).map_or(text.len(), |found| from + found)
}

pub(crate) fn is_word_byte(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || byte == b'_'
}

pub(crate) fn leading_word(text: &str) -> &str {
    &text[..text.bytes().take_while(|byte| is_word_byte(*byte)).count()]
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Marker {
    Open,
    Close,
}

/// Each `(*` and `*)`, with the offset after it.
pub(crate) fn remark_markers(text: &str, from: usize) -> impl Iterator<Item = (Marker, usize)> {
    let bytes = &text.as_bytes()[from..];
    memchr_iter(b'*', bytes).filter_map(move |star| {
        if star > 0 && bytes[star - 1] == b'(' {
            Some((Marker::Open, from + star + 1))
        } else {
            (bytes.get(star + 1) == Some(&b')')).then_some((Marker::Close, from + star + 2))
        }
    })
}

/// Embedded remarks nest (7.1.6.1).
pub(crate) fn remark_end(text: &str, from: usize) -> Option<usize> {
    let mut depth = 1_usize;
    remark_markers(text, from).find_map(|(marker, end)| {
        depth = if marker == Marker::Open { depth + 1 } else { depth - 1 };
        (depth == 0).then_some(end)
    })
}

/// A string that spans lines is read, with a warning. So one that lacks its closing quote would run
/// on to the opening quote of the next string. If a name or a `.` follows that quote, as in
/// `'open; x := 'next'` over two lines, the string counts as unclosed and this gives `None`.
pub(crate) fn string_end(text: &str, from: usize) -> Option<usize> {
    let bytes = text.as_bytes();
    let mut end = from;
    loop {
        end += memchr(b'\'', &bytes[end..])? + 1;
        if bytes.get(end) != Some(&b'\'') {
            break;
        }
        end += 1;
    }
    let ran_on = cannot_follow_string(&text[end..]) && line_end(&text[..end], from) < end;
    (!ran_on).then_some(end)
}

fn cannot_follow_string(rest: &str) -> bool {
    match leading_word(rest) {
        "" => rest.starts_with('.'),
        word => Token::keyword(word).is_none(),
    }
}

/// An unclosed string is taken to run to the last `;` of its line, or else to the end of the line.
pub(crate) fn unclosed_string_end(text: &str, from: usize) -> usize {
    let line = &text[from..line_end(text, from)];
    from + line.rfind(';').unwrap_or(line.len())
}
