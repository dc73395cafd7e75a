//! Finds a schema by the name that it declares: in the search folders, then in the bundle. Among
//! several of one name, it takes the edition that a data file asks for.

use std::path::PathBuf;
use std::sync::{Arc, OnceLock};

use expressc_model::ParsedFile;
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::folder::{files_below, may_hold_schemas};
use super::schema_file::SchemaFile;
use crate::catalogue::{Candidate, Request};
use crate::schemas::SimilarSchema;
use crate::{Error, ReadOptions};

#[derive(Debug)]
pub(super) struct Index {
    /// In the order of the search.
    pub files: Vec<Arc<SchemaFile>>,
    /// The files that declare each schema, in that order, by its name in lower case.
    pub by_name: FxHashMap<String, Vec<Arc<SchemaFile>>>,
}

impl Index {
    fn new(files: Vec<Arc<SchemaFile>>) -> Self {
        let mut by_name: FxHashMap<String, Vec<_>> = FxHashMap::default();
        for file in &files {
            for name in file.names() {
                by_name.entry(name.clone()).or_default().push(file.clone());
            }
        }
        Self { files, by_name }
    }
}

#[derive(Debug, Default)]
pub(crate) struct SearchPath {
    folders: Vec<PathBuf>,
    /// The folders are read only if a schema is needed.
    index: OnceLock<Index>,
}

impl SearchPath {
    /// Searches just `files`, in that order.
    pub fn among(files: Vec<Arc<SchemaFile>>) -> Self {
        Self { folders: Vec::new(), index: Index::new(files).into() }
    }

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
            .filter_map(|request| best_file(index, request))
            .map(SchemaFile::parsed)
            .collect();
        results.into_iter().collect()
    }

    pub(super) fn index(&self, options: &ReadOptions) -> Result<&Index, Error> {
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
        let candidate = |(name, files): (&String, &Vec<Arc<SchemaFile>>)| {
            let closeness = std::cmp::Reverse(likeness(name, &wanted)?);
            let file = files.first()?.path()?.to_owned();
            Some((closeness, SimilarSchema { name: name.clone(), file }))
        };
        let all = self.index.get().into_iter().flat_map(|it| &it.by_name);
        let mut found: Vec<_> = all.filter_map(candidate).collect();
        found.sort();
        found.into_iter().take(MOST).map(|it| it.1).collect()
    }

    fn read_index(&self, options: &ReadOptions) -> Result<Index, Error> {
        let paths = self.folders.iter().map(|it| files_below(it)).collect::<Result<Vec<_>, _>>()?;
        let paths = paths.concat().into_par_iter().filter(|path| may_hold_schemas(path));
        let files: Vec<_> = paths.filter_map(|path| SchemaFile::on_disk(path, options)).collect();
        Ok(Index::new(files.into_iter().chain(SchemaFile::bundled()).map(Arc::new).collect()))
    }
}

/// Of the files that fit `request` equally well, the first. The bundle has only a part of some
/// schemas, so it is used only if no file has the name.
fn best_file<'a>(index: &'a Index, request: &Request) -> Option<&'a SchemaFile> {
    let (name, files) = request.names().find_map(|name| index.by_name.get_key_value(&name))?;
    let is_plain = files.len() == 1 || request.version.is_none() && request.edition.is_none();
    let fit = |(position, file): (usize, &Arc<SchemaFile>)| {
        let source = file.path().and_then(|_| file.source().ok())?;
        Some((request.fit(&Candidate::in_text(source.text(), name)), position))
    };
    let best = if is_plain { None } else { files.par_iter().enumerate().filter_map(fit).min() };
    files.get(best.map_or(0, |it| it.1)).map(Arc::as_ref)
}

/// Releases of one schema start alike, as IFC4 and IFC4X1 do, or share most of their words.
fn likeness(a: &str, b: &str) -> Option<u32> {
    let start = a.bytes().zip(b.bytes()).take_while(|(a, b)| a == b).count();
    let pairs = strsim::sorensen_dice(a, b);
    (start >= 4 || a.split('_').next() == b.split('_').next() || pairs >= 0.6)
        .then_some((pairs * 1000.0) as u32)
}
