//! Positions and edits, worked out apart from the server's own code.

use serde_json::{Value, json};

pub fn position(text: &str, offset: usize) -> Value {
    let before = text[..offset].replace("\r\n", "\n").replace('\r', "\n");
    let line = before.rsplit('\n').next().unwrap();
    json!({ "line": before.matches('\n').count(), "character": line.encode_utf16().count() })
}

fn line_starts(text: &str) -> Vec<usize> {
    let ends = text.match_indices(['\n', '\r']).map(|it| it.0);
    [0].into_iter()
        .chain(ends.filter(|&it| !text[it..].starts_with("\r\n")).map(|it| it + 1))
        .collect()
}

fn offset_among(text: &str, starts: &[usize], position: &Value) -> usize {
    let [line, character] = ["line", "character"].map(|it| position[it].as_u64().unwrap() as usize);
    let (mut offset, mut units) = (starts[line], 0);
    while units < character {
        let next = text[offset..].chars().next().unwrap();
        (offset, units) = (offset + next.len_utf8(), units + next.len_utf16());
    }
    offset
}

pub fn offset(text: &str, position: &Value) -> usize {
    offset_among(text, &line_starts(text), position)
}

pub fn slice<'t>(text: &'t str, range: &Value) -> &'t str {
    &text[offset(text, &range["start"])..offset(text, &range["end"])]
}

pub fn with_edits(text: &str, edits: &Value) -> String {
    let starts = line_starts(text);
    let bytes =
        |edit: &Value| ["start", "end"].map(|it| offset_among(text, &starts, &edit["range"][it]));
    let mut edits: Vec<_> =
        list(edits).iter().map(|it| (bytes(it), it["newText"].as_str().unwrap())).collect();
    edits.sort_by_key(|it| it.0);
    let mut text = text.to_owned();
    edits.into_iter().rev().for_each(|([start, end], new)| text.replace_range(start..end, new));
    text
}

#[track_caller]
pub fn list(value: &Value) -> &[Value] {
    value.as_array().unwrap_or_else(|| panic!("{value} is no list"))
}

/// The string under `key` in each of a list.
#[track_caller]
pub fn each<'v>(values: &'v Value, key: &str) -> Vec<&'v str> {
    list(values).iter().map(|it| it[key].as_str().unwrap()).collect()
}
