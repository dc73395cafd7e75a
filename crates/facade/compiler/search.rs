//! Finds a schema by the name that it declares: in the search folders, then in the bundle. Among
//! several of one name, it takes the edition that a data file asks for.

use std::path::PathBuf;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use expressc_model::ParsedFile;
use expressc_syntax::declared_schemas;
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::bundle::{self, BundledFile};
use super::folder::{files_below, may_hold_schemas};
use super::parse::parse;
use crate::catalogue::{Candidate, Request};
use crate::schemas::SimilarSchema;
use crate::{Error, ReadOptions, Source};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
enum Origin {
    File(PathBuf),
    Bundled(&'static BundledFile),
}

/// Every file that declares a schema, in the order of the search, by that schema's name in lower
/// case.
type Index = FxHashMap<String, Vec<Origin>>;

#[derive(Debug, Default)]
pub(crate) struct SearchPath {
    folders: Vec<PathBuf>,
    /// The folders are read only if a schema is needed.
    index: OnceLock<Index>,
    parsed: Mutex<FxHashMap<Origin, Arc<ParsedFile>>>,
}

impl SearchPath {
    pub fn afresh(&self) -> Self {
        Self { folders: self.folders.clone(), ..Self::default() }
    }

    pub fn with(&self, folder: PathBuf) -> Self {
        let mut path = self.afresh();
        path.folders.extend((!self.folders.contains(&folder)).then_some(folder));
        path
    }

    pub fn check_folders(&self) -> Result<(), Error> {
        self.folders.iter().try_for_each(|folder| {
            folder.metadata().map(drop).map_err(|error| Error::io("search", folder, &error))
        })
    }

    /// The file for each of `requests` that is found.
    pub fn find(
        &self,
        requests: &[Request],
        options: &ReadOptions,
    ) -> Result<Vec<Arc<ParsedFile>>, Error> {
        if requests.is_empty() {
            return Ok(Vec::new());
        }
        let index = self.index(options)?;
        let results: Vec<_> = requests
            .par_iter()
            .filter_map(|request| best_origin(index, request, options))
            .map(|origin| self.parsed(origin, options))
            .collect();
        results.into_iter().collect()
    }

    fn index(&self, options: &ReadOptions) -> Result<&Index, Error> {
        // Not `get_or_init`, which could deadlock: while reading, rayon may run another search on
        // this thread.
        match self.index.get() {
            Some(index) => Ok(index),
            None => self.read_index(options).map(|index| self.index.get_or_init(|| index)),
        }
    }

    /// The few schemas whose names are most like `name`. Empty until [`Self::find`] has built the
    /// index.
    pub fn similar(&self, name: &str) -> Vec<SimilarSchema> {
        const MOST: usize = 3;
        let wanted = name.to_ascii_lowercase();
        let candidate = |(name, origins): (&String, &Vec<Origin>)| match origins.first()? {
            Origin::File(file) => Some((
                std::cmp::Reverse(likeness(name, &wanted)?),
                SimilarSchema { name: name.clone(), file: file.clone() },
            )),
            _ => None,
        };
        let mut found: Vec<_> =
            self.index.get().into_iter().flatten().filter_map(candidate).collect();
        found.sort();
        found.into_iter().take(MOST).map(|it| it.1).collect()
    }

    /// The files in the folders that may hold schemas.
    pub fn schema_files(&self) -> Result<Vec<PathBuf>, Error> {
        let paths = self.folders.iter().map(|it| files_below(it)).collect::<Result<Vec<_>, _>>()?;
        Ok(paths.concat().into_par_iter().filter(|path| may_hold_schemas(path)).collect())
    }

    fn read_index(&self, options: &ReadOptions) -> Result<Index, Error> {
        let names = |text: &str| {
            declared_schemas(text)
                .iter()
                .map(|(name, _)| name.to_ascii_lowercase())
                .collect::<Vec<_>>()
        };
        let read = |path: PathBuf| {
            let source = Source::open(&path, options).ok()?;
            Some((names(source.text()), Origin::File(path)))
        };
        let files: Vec<_> = self.schema_files()?.into_par_iter().filter_map(read).collect();
        let bundled = bundle::files().map(|file| (names(file.1), Origin::Bundled(file)));
        let mut index = Index::default();
        for (names, origin) in files.into_iter().chain(bundled) {
            for name in names {
                index.entry(name).or_default().push(origin.clone());
            }
        }
        Ok(index)
    }

    fn parsed(&self, origin: &Origin, options: &ReadOptions) -> Result<Arc<ParsedFile>, Error> {
        let known = || self.parsed.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(file) = known().get(origin) {
            return Ok(file.clone());
        }
        let file = parse(match origin {
            Origin::File(path) => Source::open(path, options)?,
            Origin::Bundled((name, text)) => Source::new(*name, *text),
        })?;
        Ok(known().entry(origin.clone()).or_insert(file).clone())
    }
}

/// Of the files that fit `request` equally well, the first. The bundle has only a part of some
/// schemas, so it is used only if no file has the name.
fn best_origin<'a>(
    index: &'a Index,
    request: &Request,
    options: &ReadOptions,
) -> Option<&'a Origin> {
    let (name, origins) = request.names().find_map(|name| index.get_key_value(&name))?;
    if origins.len() == 1 || request.version.is_none() && request.edition.is_none() {
        return origins.first();
    }
    let fit = |(position, origin): (usize, &Origin)| {
        let Origin::File(path) = origin else { return None };
        let source = Source::open(path, options).ok()?;
        Some((request.fit(&Candidate::in_text(source.text(), name)), position))
    };
    origins.get(origins.par_iter().enumerate().filter_map(fit).min().map_or(0, |it| it.1))
}

/// Releases of one schema start alike, as IFC4 and IFC4X1 do, or share most of their words.
fn likeness(a: &str, b: &str) -> Option<u32> {
    let start = a.bytes().zip(b.bytes()).take_while(|(a, b)| a == b).count();
    let pairs = strsim::sorensen_dice(a, b);
    (start >= 4 || a.split('_').next() == b.split('_').next() || pairs >= 0.6)
        .then_some((pairs * 1000.0) as u32)
}
