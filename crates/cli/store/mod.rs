//! The store: a folder with one file `ID.exp` for each installed schema, and nothing else to keep
//! in step with those files.

mod archive;
mod download;
mod fetch;

use std::io::{self, Write};
use std::path::{Path, PathBuf};

pub use archive::members;
use expressc::unstable::words::io_reason;
use expressc::{Compiler, Edition, Error, ReadOptions, Schemas, Source};
pub use fetch::{Fetcher, install, shown_addresses};

pub struct Store {
    folder: PathBuf,
}

/// Why a schema could not be installed or removed.
#[derive(Clone, Debug)]
pub struct StoreError {
    pub message: String,
    pub help: Option<String>,
}

impl StoreError {
    pub fn new(message: impl Into<String>) -> Self {
        Self { message: message.into(), help: None }
    }

    pub fn with_help(self, help: impl Into<String>) -> Self {
        Self { help: Some(help.into()), ..self }
    }

    pub fn io(action: &str, path: &Path, error: &io::Error) -> Self {
        Self::new(format!("cannot {action} `{}`: {}", path.display(), io_reason(error)))
    }
}

/// Why a job that may use the store could not be done.
pub enum Failure {
    Store(StoreError),
    Library(Error),
}

impl From<StoreError> for Failure {
    fn from(error: StoreError) -> Self {
        Self::Store(error)
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self::Library(error)
    }
}

/// The same compiler, which also searches the store as it is now.
pub fn searched(compiler: Compiler) -> Compiler {
    match Store::locate() {
        Ok(Store { folder }) if folder.is_dir() => compiler.search(folder),
        _ => compiler,
    }
}

impl Store {
    /// The folder need not exist.
    pub fn locate() -> Result<Self, StoreError> {
        let chosen = std::env::var_os("EXPRESSC_HOME").filter(|it| !it.is_empty());
        let usual = || Some(dirs::data_local_dir()?.join("expressc").join("schemas"));
        let folder = chosen.map(PathBuf::from).or_else(usual).ok_or_else(|| {
            StoreError::new("there is no home folder to keep schemas in")
                .with_help("set `EXPRESSC_HOME` to a folder")
        })?;
        Ok(Self { folder })
    }

    pub fn folder(&self) -> &Path {
        &self.folder
    }

    pub fn path_of(&self, id: &str) -> PathBuf {
        self.folder.join(format!("{id}.exp"))
    }

    /// In alphabetical order.
    pub fn ids(&self) -> Result<Vec<String>, StoreError> {
        let failed = |error| StoreError::io("read", &self.folder, &error);
        let entries = match std::fs::read_dir(&self.folder) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(Vec::new()),
            entries => entries.map_err(failed)?,
        };
        let mut ids = Vec::new();
        for entry in entries {
            let name = entry.map_err(failed)?.file_name();
            ids.extend(name.to_str().and_then(|it| it.strip_suffix(".exp")).map(str::to_owned));
        }
        ids.sort();
        Ok(ids)
    }

    /// False too if its file has been damaged or edited.
    pub fn has(&self, edition: Edition) -> bool {
        let source = Source::open(self.path_of(edition.id()), &ReadOptions::new());
        source.is_ok_and(|it| Edition::of(&it) == Some(edition))
    }

    /// The editions whose installed files `schemas` were compiled from.
    pub fn used_by(&self, schemas: &Schemas) -> Vec<Edition> {
        let is_used = |edition: &Edition| {
            let path = self.path_of(edition.id());
            let schema = schemas.schema(edition.schema_name()).filter(|_| path.exists());
            schema.is_some_and(|it| Path::new(it.location().file()) == path)
        };
        Edition::all().filter(is_used).collect()
    }

    /// The file is written under a hidden name and then renamed. So another run sees all of it or
    /// none, and a failure leaves the store as it was.
    pub fn put(&self, id: &str, text: &[u8]) -> Result<(), StoreError> {
        let write = || {
            if self.folder.is_file() {
                return Err(io::ErrorKind::NotADirectory.into());
            }
            std::fs::create_dir_all(&self.folder)?;
            let create = |path: &Path| std::fs::File::create_new(path);
            let mut file =
                tempfile::Builder::new().prefix(".expressc-").make_in(&self.folder, create)?;
            file.write_all(text)?;
            file.as_file().sync_all()?;
            file.persist(self.path_of(id)).map(drop).map_err(|it| it.error)
        };
        write().map_err(|error| {
            StoreError::io("write", &self.path_of(id), &error)
                .with_help("`EXPRESSC_HOME` puts the store in another folder")
        })
    }

    pub fn remove(&self, id: &str) -> Result<(), StoreError> {
        let path = self.path_of(id);
        match std::fs::remove_file(&path) {
            Err(error) if error.kind() != io::ErrorKind::NotFound => {
                Err(StoreError::io("remove", &path, &error))
            }
            _ => Ok(()),
        }
    }
}
