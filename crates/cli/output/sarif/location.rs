//! Files and regions, as SARIF writes them.

use std::fmt::Write;
use std::path::Path;

use expressc::Location;
use path_clean::PathClean;
use serde_json::{Value, json};

use crate::inputs::with_slashes;

/// A relative path stays relative, which is how code scanning matches it to a repository. It has
/// no `.` or `..` inside it (SARIF 3.10.2).
fn uri(file: &str) -> String {
    let (path, is_absolute) =
        (with_slashes(&Path::new(file).clean()), Path::new(file).is_absolute());
    let mut uri = String::from(match (is_absolute, path.starts_with('/')) {
        (false, _) => "",
        (true, true) => "file://",
        (true, false) => "file:///",
    });
    for byte in path.bytes() {
        let _ = match byte {
            b'/' | b'-' | b'.' | b'_' | b'~' | b'0'..=b'9' | b'a'..=b'z' | b'A'..=b'Z' => {
                write!(uri, "{}", char::from(byte))
            }
            b':' if is_absolute => write!(uri, ":"),
            _ => write!(uri, "%{byte:02X}"),
        };
    }
    uri
}

pub fn artifact(file: &str) -> Value {
    json!({"uri": uri(file)})
}

pub fn region(location: &Location) -> Value {
    json!({
        "startLine": location.line(),
        "startColumn": location.column(),
        "endLine": location.end_line(),
        "endColumn": location.end_column(),
    })
}

/// An archive has no lines, so it gets no region.
pub fn physical(location: &Location) -> Value {
    match location.is_packed() {
        true => json!({"artifactLocation": artifact(location.file())}),
        false => json!({"artifactLocation": artifact(location.file()), "region": region(location)}),
    }
}

pub fn whole_file(file: &str) -> Value {
    json!({"artifactLocation": artifact(file), "region": {"startLine": 1}})
}
