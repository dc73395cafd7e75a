//! The schemas whose text the library holds.

use expressc_model::ParsedFile;
use expressc_syntax::declared_schemas;

/// A file's name and text.
pub(super) type BundledFile = (&'static str, &'static str);

const COMPLETE: &[BundledFile] = include!(concat!(env!("OUT_DIR"), "/complete.rs"));
/// These have only what the complete ones need of the published schemas.
const SUBSETS: &[BundledFile] = include!(concat!(env!("OUT_DIR"), "/subsets.rs"));

pub(super) fn files() -> impl Iterator<Item = &'static BundledFile> {
    COMPLETE.iter().chain(SUBSETS)
}

pub(super) fn schema_names() -> impl Iterator<Item = &'static str> {
    files().flat_map(|(_, text)| declared_schemas(text)).map(|(name, _)| name)
}

pub(crate) fn is_bundled(file: &ParsedFile) -> bool {
    files().any(|(name, _)| *name == file.source.name())
}

pub(super) fn is_subset(file: &ParsedFile) -> bool {
    SUBSETS.iter().any(|(name, _)| *name == file.source.name())
}
