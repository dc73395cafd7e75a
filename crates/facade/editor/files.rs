//! The schema files on the disk and in an editor. Each is read again only when it has changed.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::SystemTime;

use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Search;
use crate::compiler::{SchemaFile, may_hold_schemas};
use crate::errata::is_erratum;
use crate::{Error, ReadOptions, Source};

/// Where to look for schemas, in this order. The bundled ones come last.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Folders {
    /// Each is searched as by `-I`.
    pub include: Vec<PathBuf>,
    /// Only `.exp` and `.express` files count here, since a workspace may hold a million others.
    pub workspace: Vec<PathBuf>,
    /// Like one of the workspace, but without its subfolders.
    pub beside: Option<PathBuf>,
    /// Each is searched as by `-I`.
    pub elsewhere: Vec<PathBuf>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Reach {
    AnyFile,
    SchemaFiles,
    SchemaFilesAtTop,
}

/// An editor's text of a schema file.
#[derive(Clone)]
pub struct Buffer(pub(super) Content);

#[derive(Clone)]
pub(super) enum Content {
    Schemas(Arc<SchemaFile>),
    Erratum(Box<Source>),
    Unreadable(Arc<Error>),
}

impl Buffer {
    /// Parses it.
    pub fn new(source: Source) -> Self {
        Self(match is_erratum(source.text()) {
            true => Content::Erratum(Box::new(source)),
            false => match SchemaFile::of_buffer(source) {
                Ok(file) => Content::Schemas(Arc::new(file)),
                Err(error) => Content::Unreadable(Arc::new(error)),
            },
        })
    }

    pub(super) fn file(&self) -> Option<&Arc<SchemaFile>> {
        if let Content::Schemas(file) = &self.0 { Some(file) } else { None }
    }
}

#[derive(Clone)]
struct Listed {
    path: PathBuf,
    /// Its path without links, which shows when a file is found twice.
    canonical: PathBuf,
    stamp: Stamp,
    /// `None` if it is unreadable, or is no text that could hold a schema.
    file: Option<Arc<SchemaFile>>,
}

impl Listed {
    /// `None` if it has gone.
    fn read(path: PathBuf) -> Option<Self> {
        let stamp = stamp(&path)?;
        let file =
            may_hold_schemas(&path).then(|| SchemaFile::on_disk(path.clone(), &ReadOptions::new()));
        let file = file.flatten().filter(|it| !it.names().is_empty()).map(Arc::new);
        Some(Self { canonical: path.canonicalize().ok()?, path, stamp, file })
    }

    /// The same, or the file read again if it has changed.
    fn renewed(&self) -> Option<Self> {
        if stamp(&self.path)? == self.stamp {
            Some(self.clone())
        } else {
            Self::read(self.path.clone())
        }
    }
}

/// When a file was last written, and its size.
type Stamp = (Option<SystemTime>, u64);

fn stamp(path: &Path) -> Option<Stamp> {
    path.metadata().ok().map(|it| (it.modified().ok(), it.len()))
}

/// Every folder that has been searched so far, and the buffers.
pub struct SchemaFiles {
    listings: FxHashMap<(PathBuf, Reach), Vec<Listed>>,
    /// By canonical path. Each hides the file on the disk.
    buffers: BTreeMap<PathBuf, Buffer>,
    bundled: Vec<Arc<SchemaFile>>,
}

impl Default for SchemaFiles {
    fn default() -> Self {
        let bundled = SchemaFile::bundled().map(Arc::new).collect();
        Self { listings: FxHashMap::default(), buffers: BTreeMap::new(), bundled }
    }
}

impl SchemaFiles {
    /// Replaces all the buffers. Each comes with the canonical path of its file.
    pub fn set_buffers(&mut self, buffers: impl IntoIterator<Item = (PathBuf, Buffer)>) {
        self.buffers = buffers.into_iter().collect();
    }

    /// Reads again the schema files that have changed. It looks for no new ones, so it is quick.
    pub fn renew(&mut self) {
        let renewed = |it: Listed| if it.file.is_some() { it.renewed() } else { Some(it) };
        for listing in self.listings.values_mut() {
            *listing = std::mem::take(listing).into_par_iter().filter_map(renewed).collect();
        }
    }

    /// Like [`SchemaFiles::renew`], and it goes through the folders for new files.
    pub fn search_folders(&mut self) {
        for ((folder, reach), listing) in &mut self.listings {
            *listing = list(folder, *reach, listing);
        }
    }

    /// The files in `folders`, for the document at `from`. Those of the workspace, and the other
    /// buffers, are in order of their nearness to it.
    pub fn search(&mut self, folders: &Folders, from: &Path) -> Search {
        let each = |paths: &[PathBuf], reach| paths.iter().map(|it| (it.clone(), reach)).collect();
        let include: Vec<_> = each(&folders.include, Reach::AnyFile);
        let mut own: Vec<_> = each(&folders.workspace, Reach::SchemaFiles);
        own.extend(each(folders.beside.as_slice(), Reach::SchemaFilesAtTop));
        let elsewhere: Vec<_> = each(&folders.elsewhere, Reach::AnyFile);
        for key in include.iter().chain(&own).chain(&elsewhere) {
            self.listings.entry(key.clone()).or_insert_with(|| list(&key.0, key.1, &[]));
        }
        let in_workspace: FxHashSet<&Path> =
            own.iter().flat_map(|it| &self.listings[it]).map(|it| &*it.canonical).collect();
        let mut seen = FxHashSet::default();
        let [include, own, elsewhere] = [&include, &own, &elsewhere].map(|keys| {
            let listed = keys.iter().flat_map(|it| &self.listings[it]);
            let new = listed.filter(|it| seen.insert(&*it.canonical));
            let file = |it: &Listed| {
                let file =
                    self.buffers.get(&it.canonical).map_or(it.file.as_ref(), Buffer::file)?;
                Some((file.clone(), in_workspace.contains(&*it.canonical)))
            };
            new.filter_map(file).collect::<Vec<_>>()
        });
        let unlisted = self.buffers.iter().filter(|it| !seen.contains(&**it.0));
        let near =
            own.into_iter().map(|it| it.0).chain(unlisted.filter_map(|it| it.1.file().cloned()));
        let far = elsewhere.into_iter().map(|it| it.0).chain(self.bundled.iter().cloned());
        Search::new(include, near.collect(), far.collect(), from)
    }
}

/// The files below `folder` in order of name. Those in `known` are read only if they have changed.
fn list(folder: &Path, reach: Reach, known: &[Listed]) -> Vec<Listed> {
    let depth = if reach == Reach::SchemaFilesAtTop { 1 } else { usize::MAX };
    let walk =
        walkdir::WalkDir::new(folder).follow_links(true).max_depth(depth).sort_by_file_name();
    let is_passed_over = |entry: &walkdir::DirEntry| {
        let is_generated =
            || entry.file_name() == "node_modules" || entry.path().join("CACHEDIR.TAG").exists();
        entry.file_name().as_encoded_bytes().starts_with(b".")
            || reach != Reach::AnyFile && entry.file_type().is_dir() && is_generated()
    };
    let is_schema_name = |path: &Path| {
        path.extension()
            .is_some_and(|it| it.eq_ignore_ascii_case("exp") || it.eq_ignore_ascii_case("express"))
    };
    let entries =
        walk.into_iter().filter_entry(|it| it.depth() == 0 || !is_passed_over(it)).flatten();
    let paths = entries.filter(|it| it.file_type().is_file()).map(walkdir::DirEntry::into_path);
    let paths: Vec<PathBuf> =
        paths.filter(|it| reach == Reach::AnyFile || is_schema_name(it)).collect();
    let known: FxHashMap<&Path, &Listed> = known.iter().map(|it| (&*it.path, it)).collect();
    let listed =
        |path: PathBuf| known.get(&*path).map_or_else(|| Listed::read(path), |it| it.renewed());
    paths.into_par_iter().filter_map(listed).collect()
}
