//! What the schemas in the search folders declare. They are parsed only when a name is unknown.

use std::sync::{Arc, OnceLock};

use expressc_model::{Library, Offer, ParsedFile};
use rayon::prelude::*;

use super::parse::parse;
use super::search::SearchPath;
use crate::{ReadOptions, Source};

#[derive(Clone, Debug)]
pub(crate) struct SearchedLibrary {
    search: Arc<SearchPath>,
    options: ReadOptions,
    offers: OnceLock<Vec<Offer>>,
}

impl SearchedLibrary {
    pub(super) fn new(search: Arc<SearchPath>, options: ReadOptions) -> Self {
        Self { search, options, offers: OnceLock::new() }
    }

    /// In the order of the search. A file that cannot be read is skipped: at worst a hint is
    /// missing.
    pub fn sources(&self) -> impl ParallelIterator<Item = Source> {
        let paths = self.search.schema_files().unwrap_or_default();
        paths.into_par_iter().filter_map(|path| Source::open(path, &self.options).ok())
    }

    fn read(&self) -> Vec<Offer> {
        let files = self.sources().filter_map(|source| parse(source).ok());
        files.flat_map_iter(|file| Offer::all_in(&file.tree).collect::<Vec<_>>()).collect()
    }
}

impl Library for SearchedLibrary {
    fn is_subset(&self, file: &ParsedFile) -> bool {
        super::bundle::is_subset(file)
    }

    fn offers(&self, name: &str) -> Vec<Offer> {
        // Not `get_or_init`, which could deadlock: while reading, rayon may run another check on
        // this thread.
        let offers = self.offers.get().unwrap_or_else(|| {
            let offers = self.read();
            self.offers.get_or_init(|| offers)
        });
        offers.iter().filter(|it| it.name.eq_ignore_ascii_case(name)).cloned().collect()
    }
}
