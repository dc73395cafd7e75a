//! What the schemas in the search folders declare. They are parsed only when a name is unknown.

use std::sync::{Arc, OnceLock};

use expressc_model::{Library, Offer, ParsedFile};
use rayon::prelude::*;

use super::schema_file::SchemaFile;
use super::search::{Index, SearchPath};
use crate::{ReadOptions, Source};

#[derive(Clone, Debug)]
pub(crate) struct SearchedLibrary {
    search: Arc<SearchPath>,
    options: ReadOptions,
    is_parsed: OnceLock<()>,
}

impl SearchedLibrary {
    pub(super) fn new(search: Arc<SearchPath>, options: ReadOptions) -> Self {
        Self { search, options, is_parsed: OnceLock::new() }
    }

    /// In the order of the search, without the bundled ones. A file that cannot be read is skipped:
    /// at worst a hint is missing.
    pub fn sources(&self) -> impl ParallelIterator<Item = Source> {
        self.files().collect::<Vec<_>>().into_par_iter().filter_map(|file| file.source().ok())
    }

    fn index(&self) -> Option<&Index> {
        self.search.index(&self.options).ok()
    }

    fn files(&self) -> impl Iterator<Item = &SchemaFile> {
        let all = self.index().into_iter().flat_map(|it| &it.files);
        all.map(Arc::as_ref).filter(|it| it.path().is_some())
    }
}

impl Library for SearchedLibrary {
    fn is_subset(&self, file: &ParsedFile) -> bool {
        super::bundle::is_subset(file)
    }

    fn offers(&self, name: &str) -> Vec<Offer> {
        if self.is_parsed.get().is_none() {
            self.files().collect::<Vec<_>>().into_par_iter().for_each(|file| _ = file.offers());
            _ = self.is_parsed.set(());
        }
        let all = self.files().flat_map(SchemaFile::offers);
        all.filter(|it| it.name.eq_ignore_ascii_case(name)).cloned().collect()
    }

    fn schema_names(&self) -> Vec<String> {
        self.index().into_iter().flat_map(|it| it.by_name.keys().cloned()).collect()
    }

    fn offers_of(&self, schema: &str) -> Vec<Offer> {
        let files = self.index().and_then(|it| it.by_name.get(&schema.to_ascii_lowercase()));
        let all = files.and_then(|it| it.first()).into_iter().flat_map(|it| it.offers());
        all.filter(|it| it.schema.eq_ignore_ascii_case(schema)).cloned().collect()
    }
}
