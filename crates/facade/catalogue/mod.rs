//! The published long forms that `schemas/catalogue.txt` lists.

mod request;
mod version;

use std::sync::LazyLock;

use expressc_syntax::Scanner;
pub(crate) use request::{Candidate, Fit, Request};
pub(crate) use version::Version;

use crate::Source;
use crate::fields::{Field, fields};
use crate::fingerprint::{Fingerprint, sha256};

/// The fields of each edition, which start at its `id`.
static CATALOGUE: LazyLock<Vec<Vec<Field>>> = LazyLock::new(|| {
    let text = include_str!("../../../schemas/catalogue.txt");
    let all = fields(text, (0..text.len()).into());
    all.chunk_by(|_, next| next.key != "id").map(<[Field]>::to_vec).collect()
});

/// One published text of an IFC or STEP schema, such as AP214 edition 3. The library knows where
/// each is published and recognises its text, but holds none of them and downloads nothing.
///
/// ```
/// let edition = expressc::Edition::from_id("ap214e3").unwrap();
/// assert_eq!(edition.title(), "AP214 edition 3");
/// assert_eq!(edition.schema_name(), "AUTOMOTIVE_DESIGN");
/// assert!(edition.addresses().all(|address| address.starts_with("https://")));
/// assert!(!edition.is_download(b"<html>Not found</html>"));
/// ```
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Edition(usize);

impl std::fmt::Debug for Edition {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(out, "Edition({})", self.id())
    }
}

/// "AP214 edition 3 (ap214e3)".
impl std::fmt::Display for Edition {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(out, "{} ({})", self.title(), self.id())
    }
}

impl Edition {
    /// The whole catalogue. The editions of one schema are in order of age.
    pub fn all() -> impl Iterator<Item = Edition> + Clone {
        (0..CATALOGUE.len()).map(Edition)
    }

    /// The edition with that id, in any letter case.
    pub fn from_id(id: &str) -> Option<Edition> {
        Self::all().find(|it| it.id().eq_ignore_ascii_case(id))
    }

    /// The edition that `source` is a copy of. White space, remarks, and letter case outside
    /// strings may differ.
    pub fn of(source: &Source) -> Option<Edition> {
        Self::of_text(source.text())
    }

    pub(crate) fn of_text(text: &str) -> Option<Edition> {
        // Hashing the bytes is several times as fast as hashing the tokens.
        Self::all().find(|it| it.is_download(text.as_bytes())).or_else(|| {
            let names = expressc_syntax::declared_schemas(text);
            let mut namesakes = Self::named(names.first()?.0).peekable();
            let fingerprint = namesakes.peek().map(|_| Fingerprint::of(Scanner::for_file(text)))?;
            namesakes.find(|it| it.value("fingerprint") == fingerprint)
        })
    }

    /// The editions of the schema `name`.
    fn named(name: &str) -> impl Iterator<Item = Edition> + Clone {
        Self::all().filter(move |it| it.schema_name().eq_ignore_ascii_case(name))
    }

    fn values(self, key: &'static str) -> impl Iterator<Item = &'static str> {
        CATALOGUE[self.0].iter().filter(move |it| it.key == key).map(|it| it.value.as_str())
    }

    fn value(self, key: &'static str) -> &'static str {
        self.values(key).next().unwrap_or_default()
    }

    /// Such as `ifc4` or `ap242e2`. An id never changes.
    pub fn id(self) -> &'static str {
        self.value("id")
    }

    /// Such as `AP242 edition 2`.
    pub fn title(self) -> &'static str {
        self.value("title")
    }

    /// The name of its schema, in upper case.
    pub fn schema_name(self) -> &'static str {
        self.value("schema")
    }

    /// The URLs to try, in order, the publisher's first. One may give a zip file that holds it.
    pub fn addresses(self) -> impl Iterator<Item = &'static str> {
        self.values("address")
    }

    /// Whose it is, and what is known of its licence.
    pub fn terms(self) -> &'static str {
        self.value("terms")
    }

    /// The size in bytes and the SHA-256 of each form in which its addresses give it.
    pub fn checksums(self) -> impl Iterator<Item = (u64, &'static str)> {
        self.values("file").filter_map(|it| {
            let (size, hash) = it.split_once(' ')?;
            Some((size.parse().ok()?, hash))
        })
    }

    /// Whether `bytes` have one of its [checksums](Edition::checksums).
    pub fn is_download(self, bytes: &[u8]) -> bool {
        self.checksums().any(|(size, hash)| size == bytes.len() as u64 && sha256(bytes) == hash)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_entry_is_complete_and_has_only_known_keys() {
        const NEEDED: [&str; 7] =
            ["id", "title", "schema", "file", "fingerprint", "address", "terms"];
        for edition in Edition::all() {
            assert_eq!(Edition::from_id(edition.id()), Some(edition));
            assert!(NEEDED.iter().all(|key| !edition.value(key).is_empty()), "{edition}");
            assert_eq!(edition.checksums().count(), edition.values("file").count(), "{edition}");
            for Field { key, .. } in &CATALOGUE[edition.0] {
                assert!(NEEDED.contains(key) || ["identifier", "alias", "default"].contains(key));
            }
            let namesakes = Edition::named(edition.schema_name());
            let defaults = namesakes.clone().filter(|it| it.value("default") == "yes").count();
            assert_eq!(defaults, usize::from(namesakes.count() > 1), "{edition}");
        }
    }
}
