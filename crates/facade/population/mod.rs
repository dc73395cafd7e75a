//! A set of instances under its schemas.

mod data_file;
mod edit;
mod encode;
mod governing;
mod header;
mod instance;
mod mismatch;
mod rivals;
mod unknown_keywords;
mod used_schemas;
mod write;

use std::path::Path;

pub use data_file::DataFile;
use expressc_model::Declaration;
use expressc_part21::Document;
use expressc_source::{FileId, SourceFile};
pub(crate) use governing::{choose as choose_governing, missing_editions, refuse_broken};
pub use header::Header;
pub use instance::Instance;

use crate::{Compiler, Diagnostic, Edition, Error, Limits, Schemas, Source};

/// Entity instances under their schemas: those of a Part 21 file, or those that a program made.
///
/// Faults in the data do not keep it from being read: they are [findings](Population::validate),
/// and a value that cannot be read is `?`.
///
/// ```
/// use expressc::{Compiler, Population};
///
/// let population = Population::open("examples/dates.p21", &Compiler::new())?;
/// for date in population.extent("calendar_date")? {
///     assert!(date.get("year_component")?.as_integer() > Some(2000));
/// }
/// # Ok::<(), expressc::Error>(())
/// ```
pub struct Population {
    pub(crate) inner: expressc_runtime::Population,
    pub(crate) limits: Limits,
    pub(crate) schemas: Schemas,
    /// Warnings about how its file is saved and packed.
    file_warnings: Vec<expressc_source::Diagnostic>,
    /// Warnings about the choice of its schemas.
    warnings: Vec<expressc_source::Diagnostic>,
    /// What explains many of its unknown entities at once.
    pub(crate) cause_of_unknown: Option<unknown_keywords::Cause>,
    /// The highest number referred to before the first insertion, once there has been one.
    pub(crate) highest_reference: Option<u64>,
    /// Whether the header's schemas follow the instances, since they were neither read nor set.
    names_used_schemas: bool,
}

impl std::fmt::Debug for Population {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.debug_struct("Population")
            .field("name", &self.name())
            .field("instances", &self.len())
            .finish_non_exhaustive()
    }
}

impl Population {
    /// No instances, under the schemas that the [`Compiler`] was asked for.
    pub fn new(schemas: &Schemas) -> Self {
        let names = schemas
            .asked_for()
            .iter()
            .map(|&it| schemas.model()[it].name.text.to_ascii_uppercase());
        let inner = expressc_runtime::Population::new(
            schemas.context(schemas.asked_for()),
            Document::new(names),
        );
        let mut population = Self {
            inner,
            limits: Limits::new(),
            schemas: schemas.clone(),
            file_warnings: Vec::new(),
            warnings: Vec::new(),
            cause_of_unknown: None,
            highest_reference: None,
            names_used_schemas: true,
        };
        population.stamp();
        population
    }

    /// Reads a Part 21 file with the compiler's [options](Compiler::read_options), and compiles
    /// the schemas that it names.
    ///
    /// # Errors
    ///
    /// As for [`Source::open`], [`Compiler::compile`], [`DataFile::parse`] and [`Population::from_data`].
    pub fn open(path: impl AsRef<Path>, compiler: &Compiler) -> Result<Self, Error> {
        let source = Source::open(path, compiler.options())?;
        let compiler = compiler.clone().for_data(&source);
        let (schemas, data) = rayon::join(|| compiler.compile(), || DataFile::parse(source));
        Self::from_data(data?, &schemas?)
    }

    /// The instances of `data`, under those of `schemas` that its header names. If it names none
    /// of them, and the compiler was given the file or text of a single schema, that one is used, with a warning.
    ///
    /// # Errors
    ///
    /// If there is no schema for it, or one that it needs is missing or cannot be parsed.
    pub fn from_data(data: DataFile, schemas: &Schemas) -> Result<Self, Error> {
        let choice = governing::choose(schemas, &data.document)?;
        Ok(Self::governed(data, schemas, choice))
    }

    pub(crate) fn governed(
        data: DataFile,
        schemas: &Schemas,
        (governing, warnings): (Vec<expressc_model::SchemaId>, Vec<expressc_source::Diagnostic>),
    ) -> Self {
        let inner = expressc_runtime::Population::new(schemas.context(&governing), data.document);
        Self {
            cause_of_unknown: unknown_keywords::cause(schemas, &inner),
            inner,
            limits: Limits::new(),
            schemas: schemas.clone(),
            file_warnings: data.warnings,
            warnings,
            highest_reference: None,
            names_used_schemas: false,
        }
    }

    /// The same instances under other schemas. If that fails, nothing is changed.
    pub(crate) fn adopt(&mut self, schemas: &Schemas, has_own_header: bool) -> Result<(), Error> {
        let mut adopted = Self::new(schemas);
        if has_own_header {
            let (governing, warnings) = governing::choose(schemas, self.inner.document())?;
            adopted.inner =
                expressc_runtime::Population::new(schemas.context(&governing), Document::new([""]));
            adopted.warnings = warnings;
        }
        let (context, header) =
            (adopted.inner.shared_context().clone(), adopted.inner.document().header().clone());
        let mut document = std::mem::replace(&mut self.inner, adopted.inner).into_document();
        if !has_own_header {
            document.set_header(header);
        }
        self.inner = expressc_runtime::Population::new(context, document);
        self.cause_of_unknown = unknown_keywords::cause(schemas, &self.inner);
        (self.schemas, self.warnings) = (adopted.schemas, adopted.warnings);
        Ok(())
    }

    /// The compiled schemas that it belongs to.
    pub fn schemas(&self) -> &Schemas {
        &self.schemas
    }

    /// The schemas that govern it.
    pub fn governing_schemas(&self) -> impl Iterator<Item = crate::Schema<'_>> {
        let model = self.schemas.model();
        let governing = self
            .inner
            .context()
            .governing()
            .iter()
            .filter(|&&id| model[model[id].file].role != expressc_model::FileRole::Prompt);
        governing.map(move |&id| crate::Schema { model, id })
    }

    /// The catalogued editions that its governing schemas are copies of.
    pub fn editions(&self) -> impl Iterator<Item = Edition> {
        self.governing_schemas().filter_map(|it| self.schemas.edition_of(it.id))
    }

    /// The name of the [`Source`] that it was read from.
    pub fn name(&self) -> &str {
        self.inner.document().source().name()
    }

    /// What was wrong or had to be guessed in reading it, such as a value that was unreadable and
    /// is now `?`. No record is checked against its schema; [validation](Population::validate)
    /// does that, and reports these too.
    ///
    /// ```
    /// use expressc::{Compiler, DataFile, Population, Source};
    ///
    /// let text = std::fs::read_to_string("examples/dates-valid.p21")?.replace("2027", "20.2.7");
    /// let source = Source::new("dates.p21", text);
    /// let schemas = Compiler::new().for_data(&source).compile()?;
    /// let population = Population::from_data(DataFile::parse(source)?, &schemas)?;
    /// assert!(population.read_diagnostics().any(|it| it.code().name() == "syntax"));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn read_diagnostics(&self) -> impl Iterator<Item = Diagnostic> {
        self.found_in_reading().map(|it| self.diagnostic(it.clone()))
    }

    pub(crate) fn found_in_reading(&self) -> impl Iterator<Item = &expressc_source::Diagnostic> {
        self.warnings().chain(self.inner.document().diagnostics())
    }

    pub(crate) fn warnings(&self) -> impl Iterator<Item = &expressc_source::Diagnostic> {
        let cause = self.cause_of_unknown.iter().map(|it| &it.warning);
        cause.chain(&self.file_warnings).chain(&self.warnings)
    }

    /// Sets the limits on every evaluation and validation of it.
    pub fn set_limits(&mut self, limits: Limits) {
        self.limits = limits;
    }

    /// The number of instances.
    pub fn len(&self) -> usize {
        self.inner.count() as usize
    }

    /// Whether it has no instances.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The instance `#id`.
    pub fn instance(&self, id: u64) -> Option<Instance<'_>> {
        Some(Instance { population: self, index: self.inner.document().index_of(id)? })
    }

    /// Every instance, in the order of the file.
    pub fn instances(&self) -> impl Iterator<Item = Instance<'_>> {
        (0..self.inner.count()).map(|index| Instance { population: self, index })
    }

    /// The instances of an entity and its subtypes, in the order of the file.
    ///
    /// # Errors
    ///
    /// If there is no such entity.
    pub fn extent(
        &self,
        entity: &str,
    ) -> Result<impl Iterator<Item = Instance<'_>> + use<'_>, Error> {
        Ok(self
            .inner
            .extent(self.entity_id(entity)?)
            .iter()
            .map(|&index| Instance { population: self, index }))
    }

    fn entity_id(&self, name: &str) -> Result<expressc_model::EntityId, Error> {
        let model = self.schemas.model();
        let keyword =
            model.symbols.find(name).and_then(|symbol| self.inner.context().keyword(symbol));
        match keyword.map(Declaration::from).or_else(|| model.find(name)) {
            Some(Declaration::Entity(entity)) => Ok(entity),
            _ => Err(self.schemas.unknown_entity(name)),
        }
    }

    pub(crate) fn source(&self, file: FileId) -> Option<&SourceFile> {
        if file == FileId::DATA {
            Some(self.inner.document().source())
        } else {
            self.schemas.model().source(file)
        }
    }

    pub(crate) fn diagnostic(&self, inner: expressc_source::Diagnostic) -> Diagnostic {
        Diagnostic::new(inner, &|file| self.source(file))
    }
}
