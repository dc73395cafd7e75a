//! Compiled schemas.

use std::path::PathBuf;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use expressc_model::{Correction, Declaration, FileRole, Model, RuleId, SchemaId, index_of};
use expressc_runtime::{Context, ShortNames, Strategy};
use expressc_source::words::nearest;
use expressc_source::{Code, FileId};

use crate::catalogue::{Candidate, Request};
use crate::compiler::SearchedLibrary;
use crate::errata::Selection;
use crate::{Algorithm, DefinedType, Diagnostic, Edition, Entity, Error, Schema};

/// Compiled schemas, with all that they need. Clones are cheap and share everything.
///
/// A name is looked up in the schemas that were asked for first, and then in all the others.
///
/// ```
/// let schemas = expressc::Compiler::new().schema("date_time_schema").compile()?;
/// let date = schemas.entity("CALENDAR_DATE").unwrap();
/// let names: Vec<_> = date.attributes().map(|attribute| attribute.name()).collect();
/// assert_eq!(names, ["year_component", "day_component", "month_component"]);
/// # Ok::<(), expressc::Error>(())
/// ```
#[derive(Clone)]
pub struct Schemas(Arc<Shared>);

struct Shared {
    model: Arc<Model>,
    /// The schemas that the caller named, as opposed to those that they import.
    asked_for: Vec<SchemaId>,
    parts: Parts,
    contexts: Mutex<Vec<Arc<Context>>>,
    /// By [`RuleId`]; empty if nothing is corrected.
    corrections: Vec<OnceLock<Box<[Correction]>>>,
}

/// What the compiler hands over beside the model.
pub(crate) struct Parts {
    /// The names of the wanted schemas that were found.
    pub first: Vec<String>,
    /// What the data files ask for.
    pub requests: Vec<Request>,
    /// To offer in the place of a data file's schema that was not found.
    pub similar: Vec<SimilarSchema>,
    /// The edition that each schema file is a copy of, by its id.
    pub editions: Vec<OnceLock<Option<Edition>>>,
    pub errata: Selection,
    pub short_names: Arc<ShortNames>,
    pub library: SearchedLibrary,
}

/// A schema in the search folders that may be another release of one that was not found.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct SimilarSchema {
    pub name: String,
    pub file: PathBuf,
}

impl std::fmt::Debug for Schemas {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.debug_list().entries(self.schemas().map(|schema| schema.name())).finish()
    }
}

impl Schemas {
    pub(crate) fn new(mut model: Model, parts: Parts) -> Self {
        model.library = Some(Box::new(parts.library.clone()));
        let mut asked_for: Vec<SchemaId> = Vec::new();
        let named = model
            .schemas
            .iter()
            .filter(|(_, it)| model[it.file].role == FileRole::Named)
            .map(|it| it.0);
        for schema in parts.first.iter().filter_map(|name| model.schema_named(name)).chain(named) {
            if !asked_for.contains(&schema) {
                asked_for.push(schema);
            }
        }
        let rules = if model.corrections.is_empty() { 0 } else { model.rules.len() };
        Self(Arc::new(Shared {
            corrections: (0..rules).map(|_| OnceLock::new()).collect(),
            model: Arc::new(model),
            asked_for,
            parts,
            contexts: Mutex::default(),
        }))
    }

    pub(crate) fn model(&self) -> &Model {
        &self.0.model
    }

    pub(crate) fn shared_model(&self) -> Arc<Model> {
        self.0.model.clone()
    }

    pub(crate) fn asked_for(&self) -> &[SchemaId] {
        &self.0.asked_for
    }

    pub(crate) fn parts(&self) -> &Parts {
        &self.0.parts
    }

    pub(crate) fn edition_of(&self, schema: SchemaId) -> Option<Edition> {
        let (model, file) = (self.model(), self.model()[schema].file);
        let recognise = || Edition::of_text(model[file].parsed.source.text());
        *self.parts().editions[file.0 as usize].get_or_init(recognise)
    }

    pub(crate) fn candidate(&self, schema: SchemaId) -> Candidate {
        Candidate::new(self.model()[schema].version.as_deref(), self.edition_of(schema))
    }

    /// The corrections that affect `rule`.
    pub(crate) fn corrections(&self, rule: RuleId) -> &[Correction] {
        let slot = self.0.corrections.get(index_of(rule));
        slot.map_or(&[], |it| it.get_or_init(|| self.model().corrections_of(rule).into()))
    }

    /// Says, in a diagnostic about `rule`, which errata affect it and why.
    pub(crate) fn with_corrections(
        &self,
        rule: RuleId,
        diagnostic: expressc_source::Diagnostic,
    ) -> expressc_source::Diagnostic {
        self.parts().errata.describe(self.model(), self.corrections(rule), diagnostic)
    }

    pub(crate) fn is_same(&self, other: &Schemas) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }

    /// The context of the `governing` schemas. The prompt's declarations, if any, come before them.
    pub(crate) fn context(&self, governing: &[SchemaId]) -> Arc<Context> {
        let model = self.model();
        let prompt = model
            .schemas
            .iter()
            .filter(|(_, it)| model[it.file].role == FileRole::Prompt)
            .map(|it| it.0);
        let governing: Vec<SchemaId> = prompt.chain(governing.iter().copied()).collect();
        let mut contexts = self.0.contexts.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(context) = contexts.iter().find(|context| context.governing() == governing) {
            return context.clone();
        }
        let context = Context::new(self.0.model.clone(), &governing, Strategy::Tuned);
        let context = Arc::new(context.with_short_names(self.parts().short_names.clone()));
        contexts.push(context.clone());
        context
    }

    pub(crate) fn diagnostics(&self, found: Vec<expressc_source::Diagnostic>) -> Vec<Diagnostic> {
        found.into_iter().map(|it| Diagnostic::new(it, &|file| self.model().source(file))).collect()
    }

    /// The error for a name that means no entity.
    pub(crate) fn unknown_entity(&self, name: &str) -> Error {
        let near = nearest(name, self.model().entities.values().map(|it| it.name.text.as_str()));
        Error::invalid(Code::UnknownEntity, format!("there is no entity `{name}`"))
            .with_suggestion(name, near)
    }

    /// Every error, warning and note in the files that were named, and the errors elsewhere that
    /// break them, in the order of the text. It is about the text as written, with a note wherever
    /// an erratum exists. Warnings about the errata that were [added](crate::Compiler::errata) follow.
    ///
    /// ```
    /// use expressc::{Compiler, Source};
    ///
    /// let text = "SCHEMA s; ENTITY pump SUBTYPE OF (machine); END_ENTITY; END_SCHEMA;";
    /// let schemas = Compiler::new().source(Source::new("s.exp", text)).compile()?;
    /// assert_eq!(schemas.check()[0].code().name(), "unknown-name");
    /// # Ok::<(), expressc::Error>(())
    /// ```
    pub fn check(&self) -> Vec<Diagnostic> {
        self.check_with(&[])
    }

    /// Like [`Schemas::check`], as if `files` had been named too.
    pub(crate) fn check_with(&self, files: &[FileId]) -> Vec<Diagnostic> {
        let (model, errata) = (self.model(), &self.parts().errata);
        let mut found = self.check_as_written(files);
        found.extend(errata.notes(model));
        if errata.has_own() {
            found.extend(model.check().into_iter().filter(|it| errata.is_own(it.span.file)));
        }
        found.sort_by_key(|it| it.span);
        self.diagnostics(found)
    }

    /// What is found without the errata, in the named files and in `also_named`.
    pub(crate) fn check_as_written(
        &self,
        also_named: &[FileId],
    ) -> Vec<expressc_source::Diagnostic> {
        let model = self.model();
        if model.corrections.is_empty()
            && also_named.iter().all(|&it| model[it].role == FileRole::Named)
        {
            return model.check();
        }
        // The errata's files come last, so the others keep their ids in the new model.
        let files = model.files.iter().filter(|it| it.role != FileRole::Erratum);
        let mut files: Vec<_> = files.map(|it| (it.parsed.clone(), it.role)).collect();
        also_named.iter().for_each(|it| files[it.0 as usize].1 = FileRole::Named);
        let mut model = Model::build(&files, &self.parts().first);
        model.library = Some(Box::new(self.parts().library.clone()));
        model.check()
    }

    /// A warning for each erratum that was [added](crate::Compiler::errata) and applies to none of
    /// these schemas.
    pub fn unused_errata(&self) -> Vec<Diagnostic> {
        self.parts().errata.unused_warnings()
    }

    /// The editions that the [data files](crate::Compiler::for_data) need and that were not found,
    /// even if another edition was. A schema that was given as a file or text is never missed.
    ///
    /// ```
    /// use expressc::{Compiler, Source};
    ///
    /// let data = Source::new("house.ifc", "ISO-10303-21; HEADER; FILE_SCHEMA(('IFC4')); ENDSEC;");
    /// let schemas = Compiler::new().for_data(&data).compile()?;
    /// assert_eq!(schemas.missing_editions()[0].id(), "ifc4");
    /// # Ok::<(), expressc::Error>(())
    /// ```
    pub fn missing_editions(&self) -> Vec<Edition> {
        crate::population::missing_editions(self)
    }

    /// All the schemas, in the order in which they were read.
    pub fn schemas(&self) -> impl Iterator<Item = Schema<'_>> {
        self.model().schemas.iter().map(|(id, _)| Schema { model: self.model(), id })
    }

    /// The schema of that name. Like every name, it may be in any letter case.
    pub fn schema(&self, name: &str) -> Option<Schema<'_>> {
        Some(Schema { model: self.model(), id: self.model().schema_named(name)? })
    }

    /// The entity of that name.
    pub fn entity(&self, name: &str) -> Option<Entity<'_>> {
        match self.model().find(name)? {
            Declaration::Entity(id) => Some(Entity { model: self.model(), id }),
            _ => None,
        }
    }

    /// The defined type of that name.
    pub fn defined_type(&self, name: &str) -> Option<DefinedType<'_>> {
        match self.model().find(name)? {
            Declaration::Type(id) => Some(DefinedType { model: self.model(), id }),
            _ => None,
        }
    }

    /// The function, procedure or global rule of that name.
    pub fn algorithm(&self, name: &str) -> Option<Algorithm<'_>> {
        match self.model().find(name)? {
            Declaration::Algorithm(id) => Some(Algorithm { model: self.model(), id }),
            _ => None,
        }
    }
}
