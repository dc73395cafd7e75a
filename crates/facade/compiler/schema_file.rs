//! A file in which schemas are searched for. It is parsed at most once, however many compilations
//! share it.

use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use expressc_model::{Offer, ParsedFile};
use expressc_syntax::declared_schemas;

use super::bundle::{self, BundledFile};
use super::parse::parse;
use crate::{Error, ReadOptions, Source};

#[derive(Debug)]
pub(crate) struct SchemaFile {
    origin: Origin,
    /// Those of its schemas, in lower case.
    names: Vec<String>,
    parsed: OnceLock<Arc<ParsedFile>>,
    offers: OnceLock<Vec<Offer>>,
}

#[derive(Debug)]
enum Origin {
    Disk(PathBuf, ReadOptions),
    /// An editor's text, which may differ from that on the disk.
    Buffer(Arc<ParsedFile>),
    Bundled(&'static BundledFile),
}

impl SchemaFile {
    /// `None` if it cannot be read.
    pub fn on_disk(path: PathBuf, options: &ReadOptions) -> Option<Self> {
        let source = Source::open(&path, options).ok()?;
        Some(Self::new(Origin::Disk(path, *options), source.text()))
    }

    pub fn of_buffer(source: Source) -> Result<Self, Error> {
        let parsed = parse(source)?;
        Ok(Self::new(Origin::Buffer(parsed.clone()), parsed.source.text()))
    }

    pub fn bundled() -> impl Iterator<Item = Self> {
        bundle::files().map(|file| Self::new(Origin::Bundled(file), file.1))
    }

    fn new(origin: Origin, text: &str) -> Self {
        let names = declared_schemas(text).iter().map(|it| it.0.to_ascii_lowercase()).collect();
        Self { origin, names, parsed: OnceLock::new(), offers: OnceLock::new() }
    }

    pub fn names(&self) -> &[String] {
        &self.names
    }

    /// `None` if it is bundled.
    pub fn path(&self) -> Option<&Path> {
        match &self.origin {
            Origin::Disk(path, _) => Some(path),
            Origin::Buffer(parsed) => Some(Path::new(parsed.source.name())),
            Origin::Bundled(_) => None,
        }
    }

    pub fn source(&self) -> Result<Source, Error> {
        match &self.origin {
            Origin::Disk(path, options) => Source::open(path, options),
            Origin::Buffer(parsed) => Ok(Source::new(parsed.source.name(), parsed.source.text())),
            Origin::Bundled((name, text)) => Ok(Source::new(*name, *text)),
        }
    }

    pub fn parsed(&self) -> Result<Arc<ParsedFile>, Error> {
        // Not inside `get_or_init`, which could deadlock: while parsing, rayon may run other work
        // that needs this file on this thread.
        let parsed = self.parsed_for_now()?;
        Ok(self.parsed.get_or_init(|| parsed).clone())
    }

    /// What it declares. The tree is not kept for this, since every file of a library is asked.
    pub fn offers(&self) -> &[Offer] {
        self.offers.get().unwrap_or_else(|| {
            let offers = self.parsed_for_now().map(|it| Offer::all_in(&it.tree).collect());
            self.offers.get_or_init(|| offers.unwrap_or_default())
        })
    }

    fn parsed_for_now(&self) -> Result<Arc<ParsedFile>, Error> {
        match (self.parsed.get(), &self.origin) {
            (Some(parsed), _) | (_, Origin::Buffer(parsed)) => Ok(parsed.clone()),
            _ => parse(self.source()?),
        }
    }
}
