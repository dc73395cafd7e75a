//! Recognises the usual causes of syntax errors, so that a message can name them.

use std::ops::Range;

/// The end of the string that the apostrophe at `lone` closed too soon, as in `'Baker's shelf'`: the
/// offset of the next apostrophe before `limit` that a `,` or `)` follows. `None` if a comma or an
/// apostrophe may be missing instead, as in `'a' 'b'` and `'a,'b'`.
pub(crate) fn true_string_end(bytes: &[u8], lone: usize, limit: usize) -> Option<usize> {
    let opens_value = |at: usize| matches!(bytes[..at].trim_ascii_end().last(), Some(b',' | b'('));
    let rest = bytes.get(lone + 1..limit)?;
    if opens_value(lone) || rest.trim_ascii_start().starts_with(b"'") {
        return None;
    }
    let apostrophes = memchr::memchr_iter(b'\'', rest).map(|at| lone + 1 + at);
    apostrophes
        .take_while(|at| !opens_value(*at))
        .find(|at| matches!(bytes[at + 1..].trim_ascii_start().first(), Some(b',' | b')')))
}

/// The offsets of the apostrophes in `content`, a part of a string, that are not doubled.
pub(crate) fn lone_apostrophes(bytes: &[u8], content: Range<usize>) -> Vec<usize> {
    let mut lone = Vec::new();
    for at in content.filter(|at| bytes[*at] == b'\'' && !bytes[..*at].ends_with(br"\S\")) {
        if lone.pop_if(|last| *last + 1 == at).is_none() {
            lone.push(at);
        }
    }
    lone
}

/// The label at the start of `text`, if it has a thousands separator: `#1,000` or `#12.345`.
pub(crate) fn grouped_label(text: &[u8]) -> Option<usize> {
    const SEPARATORS: [&str; 7] = [",", ".", "'", " ", "\u{A0}", "\u{202F}", "’"];
    let digits = |text: &[u8]| text.iter().take_while(|byte| byte.is_ascii_digit()).count();
    let mut rest = text.strip_prefix(b"#")?;
    let mut last_group = 0;
    rest = &rest[Some(digits(rest)).filter(|count| (1..=3).contains(count))?..];
    // India has groups of two before the last.
    while let Some(group) = SEPARATORS.iter().find_map(|it| rest.strip_prefix(it.as_bytes()))
        && let count @ 2..=3 = digits(group)
    {
        (rest, last_group) = (&group[count..], count);
    }
    (last_group == 3 && rest.trim_ascii_start().starts_with(b"=")).then(|| text.len() - rest.len())
}

/// Whether `word` is how a programming language prints NaN or infinity: `-nan(ind)`, `1.#INF`, `∞`.
pub(crate) fn is_not_a_number(word: &str) -> bool {
    let word = word.trim_start_matches(['+', '-']).to_ascii_lowercase();
    let name = word.split(['(', '.']).next().unwrap_or_default();
    word.starts_with("1.#")
        || ["nan", "qnan", "snan", "nanq", "nans", "inf", "infinity", "∞"].contains(&name)
}

/// The length of the bracket at the start of `rest`, if it belongs to the NaN that `word` is:
/// `nan(ind)`, `nan(snan)`, `nan(0x8000)`. Any other bracket holds the value of a typed parameter.
pub(crate) fn nan_detail(word: &[u8], rest: &[u8]) -> Option<usize> {
    let ([b'+' | b'-', name @ ..] | name) = word;
    if !name.eq_ignore_ascii_case(b"nan") {
        return None;
    }
    let length = rest.iter().skip(1).take_while(|byte| byte.is_ascii_alphanumeric()).count();
    let detail = rest[1..=length].to_ascii_lowercase();
    let is_known = matches!(&detail[..], b"ind" | b"snan" | b"qnan" | [b'0', b'x', ..]);
    (is_known && rest.get(length + 1) == Some(&b')')).then_some(length + 2)
}

/// The HTML tag or escape at the start of `text`: `<br>`, `</p>`, `&#x27;`, `&nbsp;`.
pub(crate) fn html_at(text: &str) -> Option<&str> {
    const TAGS: [&str; 10] = ["b", "body", "br", "code", "div", "html", "p", "pre", "span", "td"];
    const ESCAPES: [&str; 7] = ["amp", "apos", "dollar", "gt", "lt", "nbsp", "quot"];
    let start = &text[..text.floor_char_boundary(12)];
    let html = &start[..=start.find(['>', ';'])?];
    let name = html.trim_matches(['<', '/', '>', ' ', '&', ';']).to_ascii_lowercase();
    let is_html = match html.as_bytes() {
        [b'<', .., b'>'] => TAGS.contains(&name.as_str()),
        [b'&', b'#', _, .., b';'] => {
            name[1..].bytes().all(|it| it.is_ascii_hexdigit() || it == b'x')
        }
        [b'&', .., b';'] => ESCAPES.contains(&name.as_str()),
        _ => false,
    };
    is_html.then_some(html)
}
