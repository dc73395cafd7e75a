//! Finds the schemas that a job needs, and compiles those alone.

mod folder;
mod library;
mod parse;
mod search;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use expressc_model::{FileRole, Model, ParsedFile};
use expressc_source::{Code, FileId};
use library::SearchedLibrary;
use parse::NamedInput;
pub(crate) use parse::declared_names;
use rayon::prelude::*;
use rustc_hash::FxHashSet;
use search::SearchPath;

use crate::{Diagnostic, Error, ErrorKind, ReadOptions, Schemas, Source};

/// Says which schemas to compile, and where to look for those that they need.
///
/// A schema is found by the name that it declares: first in the files given here, then in the
/// [search folders](Compiler::search), and last among the bundled schemas. A compiler and its
/// clones read and parse each file once, however often they compile.
///
/// ```
/// let schemas = expressc::Compiler::new().schema("date_time_schema").compile()?;
/// assert!(schemas.entity("calendar_date").is_some());
/// assert!(schemas.schema("measure_schema").is_some(), "it was needed");
/// # Ok::<(), expressc::Error>(())
/// ```
#[derive(Clone, Default)]
pub struct Compiler {
    inputs: Vec<Arc<NamedInput>>,
    search: Arc<SearchPath>,
    options: ReadOptions,
    wanted: Vec<Wanted>,
    prompt: Option<Arc<ParsedFile>>,
}

#[derive(Clone, Debug)]
struct Wanted {
    name: String,
    /// False for a schema that a data file names, since `-s` may give another in its place.
    is_required: bool,
}

impl std::fmt::Debug for Compiler {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.debug_struct("Compiler")
            .field("wanted", &self.wanted)
            .field("options", &self.options)
            .finish_non_exhaustive()
    }
}

impl Compiler {
    /// A compiler with no schemas.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds the schemas of a file, or of every schema file below a folder.
    #[must_use]
    pub fn path(mut self, path: impl AsRef<Path>) -> Self {
        self.inputs.push(Arc::new(NamedInput::path(path.as_ref().to_owned())));
        self
    }

    /// Adds the schemas of a text.
    #[must_use]
    pub fn source(mut self, source: Source) -> Self {
        self.inputs.push(Arc::new(NamedInput::source(source)));
        self
    }

    /// Adds the schema of that name, wherever it is found.
    #[must_use]
    pub fn schema(mut self, name: impl Into<String>) -> Self {
        self.wanted.push(Wanted { name: name.into(), is_required: true });
        self
    }

    /// Adds every bundled schema.
    #[must_use]
    pub fn bundled(self) -> Self {
        search::bundled_names().fold(self, Self::schema)
    }

    /// Adds the schemas that the header of a Part 21 file names, as far as they are found.
    #[must_use]
    pub fn for_data(self, data: &Source) -> Self {
        self.wanting(data.schema_names())
    }

    pub(crate) fn wanting(mut self, names: impl IntoIterator<Item = String>) -> Self {
        self.wanted.splice(0..0, names.into_iter().map(|name| Wanted { name, is_required: false }));
        self
    }

    /// Adds a folder, or a file, in which to look for schemas that are needed.
    #[must_use]
    pub fn search(mut self, folder: impl Into<PathBuf>) -> Self {
        self.search = Arc::new(self.search.with(folder.into()));
        self
    }

    /// How files are read.
    #[must_use]
    pub fn read_options(self, options: ReadOptions) -> Self {
        Self { options, ..self.afresh() }
    }

    pub(crate) fn options(&self) -> &ReadOptions {
        &self.options
    }

    /// The same compiler, which will read its files again.
    pub(crate) fn afresh(&self) -> Self {
        let inputs = self.inputs.iter().map(|input| input.afresh()).collect();
        Self { inputs, search: Arc::new(self.search.afresh()), ..self.clone() }
    }

    /// Adds declarations that stand in no schema, and see every name.
    pub(crate) fn with_prompt(self, declarations: &str) -> Self {
        Self { prompt: Some(Arc::new(parse::prompt(declarations))), ..self }
    }

    /// Compiles the schemas, errors and all: [`Schemas::check`] lists those.
    ///
    /// # Errors
    ///
    /// If a file cannot be read, or a schema asked for by [`Compiler::schema`] is not found.
    pub fn compile(&self) -> Result<Schemas, Error> {
        self.search.check_folders()?;
        let named = self.named_files()?.into_iter().map(|file| (file, FileRole::Named));
        let mut files: Vec<_> =
            named.chain(self.prompt.iter().map(|file| (file.clone(), FileRole::Prompt))).collect();
        let mut sought: FxHashSet<String> =
            files.iter().flat_map(|(file, _)| schema_names(file)).collect();
        let wanted = self.wanted.iter().map(|it| it.name.to_ascii_lowercase());
        let mut needed: Vec<String> =
            wanted.chain(files.iter().flat_map(|(file, _)| imported_names(file))).collect();
        while !needed.is_empty() {
            needed.retain(|name| sought.insert(name.clone()));
            for file in self.search.find(&std::mem::take(&mut needed), &self.options)? {
                if !files.iter().any(|(known, _)| Arc::ptr_eq(known, &file)) {
                    needed.extend(imported_names(&file));
                    files.push((file, FileRole::Imported));
                }
            }
        }
        let first: Vec<&str> = self.wanted.iter().map(|it| it.name.as_str()).collect();
        let mut model = Model::build(&files, &first);
        model.library = Some(Box::new(SearchedLibrary::new(self.search.clone(), self.options)));
        match self.wanted.iter().find(|it| it.is_required && model.schema_named(&it.name).is_none())
        {
            Some(missing) => {
                let message = format!("cannot find the schema `{}`", missing.name);
                Err(Error::about(ErrorKind::UnknownSchema, Code::UnknownSchema, "", message))
            }
            None => {
                let missing = first.iter().filter(|name| model.schema_named(name).is_none());
                let similar = missing.flat_map(|name| self.search.similar(name)).collect();
                Ok(Schemas::new(model, &first, similar))
            }
        }
    }

    /// The syntax errors of the files given, with nothing resolved or searched for.
    ///
    /// # Errors
    ///
    /// If a file cannot be read.
    pub fn check_syntax(&self) -> Result<Vec<Diagnostic>, Error> {
        let files = self.named_files()?;
        let diagnostics = files.iter().flat_map(|file| {
            file.diagnostics_as(FileId(0)).map(|it| Diagnostic::new(it, &|_| Some(&file.source)))
        });
        Ok(diagnostics.collect())
    }

    fn named_files(&self) -> Result<Vec<Arc<ParsedFile>>, Error> {
        let results: Vec<_> =
            self.inputs.par_iter().map(|input| input.parsed(&self.options)).collect();
        let mut files: Vec<_> = results.into_iter().collect::<Result<Vec<_>, _>>()?.concat();
        let mut seen = FxHashSet::default();
        files.retain(|(path, _)| path.as_ref().is_none_or(|path| seen.insert(path.clone())));
        Ok(files.into_iter().map(|(_, file)| file).collect())
    }
}

fn schema_names(file: &ParsedFile) -> impl Iterator<Item = String> {
    file.tree.schemas.iter().map(|schema| file.tree.text(schema.name).to_ascii_lowercase())
}

/// The schemas that the file imports and does not declare itself, in lower case.
fn imported_names(file: &ParsedFile) -> Vec<String> {
    let own: FxHashSet<String> = schema_names(file).collect();
    let interfaces = file.tree.schemas.iter().flat_map(|schema| &schema.interfaces);
    interfaces
        .map(|it| file.tree.text(it.schema).to_ascii_lowercase())
        .filter(|name| !own.contains(name))
        .collect()
}
