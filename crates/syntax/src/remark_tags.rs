//! Remarks that say which item they describe (7.1.6.3), such as `(*"pump.flow" Litres a second. *)`.

use expressc_source::TextRange;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TaggedRemark {
    /// What stands between the quotes.
    pub tag: TextRange,
    /// What follows the tag, up to the `*)` or the end of the line.
    pub body: TextRange,
}

/// The remark at `range` of `text` if it has a tag, and those nested in it that have one.
pub fn tagged_remarks(text: &str, range: TextRange) -> Vec<TaggedRemark> {
    let Some(text) = text.get(..range.end as usize) else { return Vec::new() };
    let tagged = |start: usize, end: usize| {
        let rest = text.get(start + 2..end)?.strip_prefix('"')?;
        let is_in_tag = |it: char| it.is_ascii_alphanumeric() || matches!(it, '_' | '.' | ':');
        let length = rest.find(|it| !is_in_tag(it)).filter(|&it| rest[it..].starts_with('"'))?;
        let tag = start + 3..start + 3 + length;
        Some(TaggedRemark { body: (tag.end + 1..end).into(), tag: tag.into() })
    };
    let (bytes, mut at) = (text.as_bytes(), range.start as usize);
    if bytes[at..].starts_with(b"--") {
        return Vec::from_iter(tagged(at, text.len()));
    }
    let (mut open, mut found) = (Vec::new(), Vec::new());
    while let Some(star) = memchr::memchr(b'*', &bytes[at..]).map(|it| at + it) {
        let opens = star > at && bytes[star - 1] == b'(';
        at = star + 1;
        if opens {
            open.push(star - 1);
        } else if bytes.get(at) == Some(&b')') {
            found.extend(open.pop().and_then(|start| tagged(start, star)));
        }
    }
    found.sort_by_key(|it| it.tag);
    found
}
