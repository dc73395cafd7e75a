//! Finds the schemas that a job needs, and compiles those alone.

mod bundle;
mod folder;
mod library;
mod needed;
mod parse;
mod schema_file;
mod search;

use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

pub(crate) use bundle::is_bundled;
use expressc_model::{FileRole, Model, ParsedFile};
use expressc_runtime::ShortNames;
use expressc_source::{Code, FileId};
pub use folder::express_files;
pub(crate) use folder::{Sought, may_hold_schemas, read_folder};
pub(crate) use library::SearchedLibrary;
use needed::schema_names;
use parse::NamedInput;
pub(crate) use parse::{declared_names, refuse_other_content};
use rayon::prelude::*;
use rustc_hash::FxHashSet;
pub(crate) use schema_file::SchemaFile;
use search::SearchPath;

use crate::catalogue::Request;
use crate::errata::{Erratum, Selection};
use crate::schemas::Parts;
use crate::{Diagnostic, Edition, Error, ErrorKind, ReadOptions, Schemas, Source};

/// Says which schemas to compile, and where to look for those that they need.
///
/// A schema is found by the name that it declares: first in the files given here, then in the
/// [search folders](Compiler::search), and last among the bundled schemas. Of several with one name,
/// a [data file](Compiler::for_data) gets the [edition](Edition) that it names. A compiler and its
/// clones read and parse each file once, however often they compile.
///
/// Rules that are known to be wrong as published are replaced by their errata, unless you ask for
/// the schemas [as published](Compiler::as_published).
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
    errata: Vec<ErrataInput>,
    is_as_published: bool,
    short_names: Vec<Source>,
    records_names: bool,
}

#[derive(Clone, Debug)]
struct Wanted {
    request: Request,
    /// False for a schema that a data file names, since `-s` may give another in its place.
    is_required: bool,
}

/// A file or folder of errata, or the text of one.
#[derive(Clone)]
enum ErrataInput {
    Path(PathBuf),
    Source(Box<Source>),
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
        self.wanted.push(Wanted { request: Request::by_name(&name.into()), is_required: true });
        self
    }

    /// Adds every bundled schema.
    #[must_use]
    pub fn bundled(self) -> Self {
        bundle::schema_names().fold(self, Self::schema)
    }

    /// Adds the schemas that the header of a Part 21 file names, as far as they are found.
    #[must_use]
    pub fn for_data(self, data: &Source) -> Self {
        self.wanting(&expressc_part21::read_schema_names(data.text()))
    }

    /// Like [`Compiler::for_data`], for a file that has been parsed.
    #[must_use]
    pub fn for_data_file(self, data: &crate::DataFile) -> Self {
        self.wanting(data.document.schema_names())
    }

    pub(crate) fn wanting(mut self, names: &[expressc_part21::SchemaName]) -> Self {
        let wanted =
            names.iter().map(|it| Wanted { request: Request::new(it), is_required: false });
        self.wanted.splice(0..0, wanted);
        self
    }

    /// Adds a folder, or a file, in which to look for schemas that are needed.
    #[must_use]
    pub fn search(mut self, folder: impl Into<PathBuf>) -> Self {
        self.search = Arc::new(self.search.with(folder.into()));
        self
    }

    /// Turns off the built-in errata, so that rules run as they are written. The errata that are
    /// [added](Compiler::errata) still apply.
    #[must_use]
    pub fn as_published(self) -> Self {
        Self { is_as_published: true, ..self }
    }

    /// Adds the erratum in a file, or every one below a folder.
    #[must_use]
    pub fn errata(mut self, path: impl Into<PathBuf>) -> Self {
        self.errata.push(ErrataInput::Path(path.into()));
        self
    }

    /// Adds the erratum in a text. [`Schemas::unused_errata`] says if it matches nothing.
    ///
    /// ```
    /// use expressc::{Compiler, Source};
    ///
    /// let erratum = "(* expressc erratum 1\n\
    ///     schema: date_time_schema\n\
    ///     reason: Our archive has no date before 1900.\n\
    ///     *)\n\
    ///     TYPE year_number = INTEGER; WHERE WR1: SELF >= 1900; END_TYPE;";
    /// let compiler = Compiler::new().erratum(Source::new("years.exp", erratum));
    /// let schemas = compiler.schema("date_time_schema").compile()?;
    /// let rule = schemas.defined_type("year_number").unwrap().rules().next().unwrap();
    /// assert_eq!(rule.text(), "WR1: SELF >= 1900");
    /// # Ok::<(), expressc::Error>(())
    /// ```
    #[must_use]
    pub fn erratum(mut self, source: Source) -> Self {
        self.errata.push(ErrataInput::Source(Box::new(source)));
        self
    }

    /// Adds a list of the short names that data files may use as keywords. Its lines are like
    /// `CARTESIAN_POINT,CRTPNT`.
    #[must_use]
    pub fn short_names(mut self, list: Source) -> Self {
        self.short_names.push(list);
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

    /// A compiler of the `named` files for an editor. It looks for other schemas only among
    /// `searched`.
    pub(crate) fn among(
        self,
        named: impl IntoIterator<Item = Arc<ParsedFile>>,
        searched: Vec<Arc<SchemaFile>>,
    ) -> Self {
        let inputs: Vec<_> = named.into_iter().map(NamedInput::of_parsed).map(Arc::new).collect();
        let search = Arc::new(SearchPath::among(searched));
        Self { records_names: !inputs.is_empty(), inputs, search, ..self }
    }

    /// Adds the schema of that name, if it is found.
    pub(crate) fn schema_if_found(mut self, name: &str) -> Self {
        self.wanted.push(Wanted { request: Request::by_name(name), is_required: false });
        self
    }

    /// Compiles the schemas, errors and all: [`Schemas::check`] lists those.
    ///
    /// # Errors
    ///
    /// If a file cannot be read, an erratum or a list of short names has an error, or a schema
    /// asked for by [`Compiler::schema`] is not found.
    pub fn compile(&self) -> Result<Schemas, Error> {
        self.search.check_folders()?;
        let (own_errata, short_names) = (self.read_errata()?, self.read_short_names()?);
        let files = self.needed_files()?;
        let declared: FxHashSet<String> = files.iter().flat_map(|it| schema_names(&it.0)).collect();
        let (mut first, mut similar) = (Vec::new(), Vec::new());
        for Wanted { request, is_required } in &self.wanted {
            match request.names().find(|name| declared.contains(name)) {
                Some(name) => first.push(name),
                None if *is_required => {
                    let message = format!("cannot find the schema `{}`", request.name);
                    return Err(Error::about(
                        ErrorKind::UnknownSchema,
                        Code::UnknownSchema,
                        "",
                        message,
                    ));
                }
                None => similar.extend(self.search.similar(&request.name)),
            }
        }
        let for_data = self.wanted.iter().filter(|it| !it.is_required);
        let requests: Vec<Request> = for_data.map(|it| it.request.clone()).collect();
        let editions: Vec<OnceLock<Option<Edition>>> =
            files.iter().map(|_| OnceLock::new()).collect();
        let resolve = |files: &[(Arc<ParsedFile>, FileRole)]| match self.records_names {
            true => Model::build_with_names(files, &first),
            false => Model::build(files, &first),
        };
        let build = || Selection::build(&own_errata, !self.is_as_published, &files, &resolve);
        // The report on a data file will name its edition, so that is worked out meanwhile.
        let recognise = || {
            for ((file, _), edition) in files.iter().zip(&editions) {
                if !requests.is_empty() && schema_names(file).any(|it| first.contains(&it)) {
                    edition.get_or_init(|| Edition::of_text(file.source.text()));
                }
            }
        };
        let (model, errata) = rayon::join(build, recognise).0?;
        let library = SearchedLibrary::new(self.search.clone(), self.options);
        Ok(Schemas::new(
            model,
            Parts { first, requests, similar, editions, errata, short_names, library },
        ))
    }

    fn read_errata(&self) -> Result<Vec<Arc<Erratum>>, Error> {
        let read = |input: &ErrataInput| match input {
            ErrataInput::Path(path) => Erratum::open(path, &self.options),
            ErrataInput::Source(source) => Ok(vec![Erratum::new(Source::clone(source))?]),
        };
        let mut errata = self.errata.iter().map(read).collect::<Result<Vec<_>, _>>()?.concat();
        // A file may be named twice, as by itself and by its folder.
        let mut texts = FxHashSet::default();
        errata.retain(|it| texts.insert(it.text().to_owned()));
        Ok(errata)
    }

    fn read_short_names(&self) -> Result<Arc<ShortNames>, Error> {
        let mut names = ShortNames::default();
        self.short_names.iter().try_for_each(|it| crate::short_names::read(it, &mut names))?;
        Ok(Arc::new(names))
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
