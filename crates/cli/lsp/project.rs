//! The settings and the search folders that apply to one document.

use std::path::{Path, PathBuf};
use std::time::SystemTime;

use expressc::unstable::editor::Folders;
use expressc::{Compiler, Diagnostic, Error, ReadOptions, Source};

use path_clean::PathClean;

use super::copies::Copies;
use crate::settings::{self, Settings};
use crate::store::Store;
use crate::{folders, inputs};

/// Two are equal if a check under one would find what it does under the other.
#[derive(PartialEq)]
pub struct Project {
    /// The default ones, if the project's cannot be read.
    pub settings: Settings,
    /// Why they cannot.
    pub errors: Vec<Diagnostic>,
    pub folders: Folders,
    /// The folder of the installed schemas.
    pub store: Option<PathBuf>,
    /// When each erratum, list of short names and baseline was last written.
    stamps: Vec<(PathBuf, Option<SystemTime>)>,
}

impl Project {
    /// `path` is that of the document, if it is a file.
    pub fn of(path: Option<&Path>, workspace: &[PathBuf], copies: &Copies) -> Self {
        let store = Store::locate().ok().and_then(|it| std::path::absolute(it.folder()).ok());
        let is_ours = |it: &Path| {
            store.as_ref().is_some_and(|store| it.starts_with(store)) || copies.holds(it)
        };
        let folder = path.and_then(Path::parent).filter(|it| !is_ours(it));
        let beside = folder.filter(|it| !workspace.iter().any(|root| it.starts_with(root)));
        // A document outside the workspace may have been reached from it, by going to a definition.
        let root = workspace.first().filter(|_| folder.is_none() || beside.is_some());
        let file =
            folder.into_iter().chain(root.map(PathBuf::as_path)).find_map(settings::nearest_to);
        let (settings, errors) = match file.map(|it| Settings::read(&it)).transpose() {
            Ok(settings) => (settings.unwrap_or_default(), Vec::new()),
            Err(errors) => (Settings::default(), errors),
        };
        let read = settings.errata.iter().chain(&settings.short_names).chain(&settings.baseline);
        let stamp =
            |path: PathBuf| (path.clone(), path.metadata().and_then(|it| it.modified()).ok());
        let elsewhere =
            inputs::express_path().into_iter().filter_map(|it| std::path::absolute(it).ok());
        Self {
            stamps: read.flat_map(|it| folders::files_below(it)).map(stamp).collect(),
            folders: Folders {
                include: settings.include.iter().map(PathClean::clean).collect(),
                workspace: workspace.to_vec(),
                beside: beside.map(Path::to_owned),
                elsewhere: elsewhere.chain(store.clone()).collect(),
            },
            store,
            settings,
            errors,
        }
    }

    /// A compiler with its errata and short names.
    pub fn compiler(&self) -> Result<Compiler, Error> {
        let compiler = self.settings.errata.iter().fold(Compiler::new(), Compiler::errata);
        let add = |compiler: Compiler, list| {
            Ok(compiler.short_names(Source::open(list, &ReadOptions::new())?))
        };
        self.settings.short_names.iter().try_fold(compiler, add)
    }
}
