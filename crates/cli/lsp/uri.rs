//! `file:` URIs, and the names by which the server knows documents.

use std::path::{Path, PathBuf};

use lsp_types::Uri;
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};

use crate::inputs::with_slashes;

const ESCAPED: &AsciiSet =
    &NON_ALPHANUMERIC.remove(b'/').remove(b'-').remove(b'_').remove(b'.').remove(b'~');

/// `None` unless it is a `file:` URI.
pub fn to_path(uri: &Uri) -> Option<PathBuf> {
    let rest = uri.0.strip_prefix("file:")?;
    let local = rest
        .strip_prefix("//localhost")
        .or(rest.strip_prefix("//"))
        .filter(|it| it.starts_with('/'));
    let path = percent_decode_str(local.unwrap_or(rest)).decode_utf8_lossy();
    Some(match path.as_bytes() {
        [b'/', _, b':', ..] if cfg!(windows) => path[1..].replace('/', "\\").into(),
        _ => path.into_owned().into(),
    })
}

pub fn from_path(path: &Path) -> Uri {
    let path = with_slashes(path);
    let start = match path.as_bytes() {
        // A Windows share, whose server is the URI's host.
        [b'/', b'/', ..] => "file:",
        [b'/', ..] => "file://",
        _ => "file:///",
    };
    Uri(format!("{start}{}", utf8_percent_encode(&path, ESCAPED)))
}

/// The path, as diagnostics give it; or the URI itself for a document that is no file.
pub fn name_of(uri: &Uri) -> String {
    to_path(uri).map_or_else(|| uri.0.clone(), |it| it.display().to_string())
}
