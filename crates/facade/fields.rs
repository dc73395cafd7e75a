//! Lines of `key: value`, as in the catalogue and in the header of an erratum. An indented line
//! continues the value above it, and a line that starts with `#` is a comment.

use expressc_source::TextRange;

#[derive(Clone, Debug)]
pub(crate) struct Field<'a> {
    /// Empty if the line has no colon.
    pub key: &'a str,
    /// Its words, with one space between them.
    pub value: String,
    pub range: TextRange,
}

/// The fields in the part `within` of `text`.
pub(crate) fn fields(text: &str, within: TextRange) -> Vec<Field<'_>> {
    let (mut fields, mut next): (Vec<Field>, _) = (Vec::new(), within.start as usize);
    for line in text[within.bytes()].split_inclusive(['\n', '\r']) {
        let range = TextRange::from(next..next + line.trim_end().len());
        next += line.len();
        if line.trim().is_empty() || line.starts_with('#') {
            continue;
        }
        let value = match line.starts_with([' ', '\t']) && !fields.is_empty() {
            true => line,
            false => {
                let (key, value) = line.split_once(':').unwrap_or(("", line));
                fields.push(Field { key: key.trim(), value: String::new(), range });
                value
            }
        };
        if let Some(field) = fields.last_mut() {
            field.range.end = range.end;
            for word in value.split_whitespace() {
                field.value.extend([if field.value.is_empty() { "" } else { " " }, word]);
            }
        }
    }
    fields
}
