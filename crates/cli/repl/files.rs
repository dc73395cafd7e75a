//! The files that are loaded, so that more can be added and all can be read again.

use std::path::{Path, PathBuf};

use expressc::unstable::Session;
use expressc::{Compiler, DataFile, Error, ReadOptions, Schemas, Source, SourceKind};

use super::console::PromptError;
use crate::arguments::Eval;
use crate::inputs;
use crate::store::{self, Fetcher};

#[derive(Clone)]
pub struct Files {
    /// A compiler with the search folders, and no schema yet.
    compiler: Compiler,
    fetcher: Fetcher,
    options: ReadOptions,
    schemas: Vec<SchemaFile>,
    data: Option<PathBuf>,
}

#[derive(Clone)]
struct SchemaFile {
    path: PathBuf,
    /// `None` for a folder.
    source: Option<Source>,
}

/// Files that have been read, and are ready to take the place of the loaded ones.
pub struct NewFiles {
    files: Files,
    data: Option<DataFile>,
}

impl NewFiles {
    pub fn replaces_instances(&self) -> bool {
        self.data.is_some()
    }
}

impl Files {
    pub fn open(arguments: &Eval) -> Result<(Self, Session), PromptError> {
        let mut files = Self {
            compiler: inputs::data_compiler(&arguments.input, &[], &arguments.schema_options)?,
            fetcher: Fetcher::new(arguments.schema_options.fetch),
            options: arguments.input.read_options(),
            schemas: Vec::new(),
            data: None,
        };
        let data = files.add(&[&arguments.schemas[..], &arguments.files].concat())?;
        files.fetch(data.as_ref())?;
        // From here on, the line editor reads the terminal.
        files.fetcher.stop_asking();
        let mut session = Session::new(files.compiler(), data)?;
        session.set_limits(arguments.limits.limits());
        Ok((files, session))
    }

    /// A data file replaces the old one, and a schema replaces any of the same name.
    pub fn read_more(&self, paths: &[PathBuf], session: &Session) -> Result<NewFiles, PromptError> {
        let mut new = Self { schemas: Vec::new(), ..self.clone() };
        let data = new.add(paths)?;
        let mut kept = self.schemas.clone();
        kept.retain(|old| !new.schemas.iter().any(|it| is_same_file(&it.path, &old.path)));
        if !kept.is_empty() && !new.schemas.is_empty() {
            let (before, alone) = (session.population().schemas(), new.compiler().compile()?);
            let redeclared: Vec<_> = new.schemas.iter().flat_map(|it| it.names(&alone)).collect();
            kept.retain(|old| {
                let names = old.names(before);
                names.is_empty() || names.iter().any(|it| !redeclared.contains(it))
            });
        }
        new.schemas.splice(0..0, kept);
        Ok(NewFiles { files: new, data })
    }

    /// What came through a pipe cannot be read again, and stays as it is.
    pub fn read_again(&self) -> Result<NewFiles, PromptError> {
        let mut new = self.clone();
        for file in new.schemas.iter_mut().filter(|it| it.source.is_some()) {
            if can_be_read_again(&file.path) {
                file.source = Some(Source::open(&file.path, &self.options)?);
            }
        }
        let read =
            |path| -> Result<_, Error> { DataFile::parse(Source::open(path, &self.options)?) };
        let data = self.data.as_ref().filter(|it| can_be_read_again(it)).map(read).transpose()?;
        Ok(NewFiles { files: new, data })
    }

    pub fn has_data(&self) -> bool {
        self.data.is_some()
    }

    /// Whether it was named, lies in a folder that was, or was found by searching.
    pub fn has_schema_at(&self, path: &Path, session: &Session) -> bool {
        let mut compiled = session.population().schemas().schemas();
        self.schemas.iter().any(|it| it.source.is_some() && is_same_file(&it.path, path))
            || compiled.any(|it| is_same_file(Path::new(it.location().file()), path))
    }

    /// If this fails, nothing is changed.
    pub fn change_to(&mut self, new: NewFiles, session: &mut Session) -> Result<(), PromptError> {
        let NewFiles { files: mut new, data } = new;
        new.fetch(data.as_ref())?;
        session.load(new.compiler(), data)?;
        *self = new;
        Ok(())
    }

    /// Gives the one data file among `paths`.
    fn add(&mut self, paths: &[PathBuf]) -> Result<Option<DataFile>, PromptError> {
        let mut data: Option<Source> = None;
        for path in paths {
            let source = (!path.is_dir()).then(|| inputs::open(path, &self.options)).transpose()?;
            let is_data = |source: &Source| match source.kind() {
                SourceKind::Express => false,
                SourceKind::Other => expressc::unstable::is_called_data(path),
                _ => true,
            };
            match (source, &data) {
                (Some(source), Some(first)) if is_data(&source) => {
                    let (first, second) = (first.name(), source.name());
                    let message = format!("`{first}` and `{second}` are both data files");
                    return Err(PromptError::usage(
                        message,
                        "`eval` holds one data file at a time",
                    ));
                }
                (Some(source), None) if is_data(&source) => {
                    (data, self.data) = (Some(source), Some(path.clone()));
                }
                _ if self.schemas.iter().any(|it| is_same_file(&it.path, path)) => {}
                (source, _) => self.schemas.push(SchemaFile { path: path.clone(), source }),
            }
        }
        Ok(data.map(DataFile::parse).transpose()?)
    }

    /// Downloads the schemas that `data` needs, if the user agrees.
    fn fetch(&mut self, data: Option<&DataFile>) -> Result<(), PromptError> {
        let Some(data) = data.filter(|_| self.fetcher.may_download()) else { return Ok(()) };
        let wanted = self.fetcher.wanted(&self.compiler().for_data_file(data).compile()?);
        self.fetcher
            .provide(&wanted)
            .map_err(|error| PromptError::usage(error.message, error.help.unwrap_or_default()))
    }

    fn compiler(&self) -> Compiler {
        let compiler = store::searched(self.compiler.clone());
        if self.schemas.is_empty() && self.data.is_none() {
            return compiler.bundled();
        }
        self.schemas.iter().fold(compiler, |compiler, file| match &file.source {
            Some(source) => compiler.source(source.clone()),
            None => compiler.path(&file.path),
        })
    }
}

impl SchemaFile {
    /// Those of `schemas` that it declares, in lower case.
    fn names(&self, schemas: &Schemas) -> Vec<String> {
        let own =
            schemas.schemas().filter(|it| Path::new(it.location().file()).starts_with(&self.path));
        own.map(|it| it.name().to_ascii_lowercase()).collect()
    }
}

/// False for a pipe. True for a file that has been deleted, so that reading it gives an error.
fn can_be_read_again(path: &Path) -> bool {
    !inputs::is_standard_input(path) && (path.is_file() || !path.exists())
}

fn is_same_file(a: &Path, b: &Path) -> bool {
    a == b || a.canonicalize().is_ok_and(|a| b.canonicalize().is_ok_and(|b| a == b))
}
