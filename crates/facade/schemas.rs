//! Compiled schemas.

use std::path::PathBuf;
use std::sync::{Arc, Mutex, PoisonError};

use expressc_model::{Declaration, FileRole, Model, SchemaId};
use expressc_runtime::{Context, Strategy};
use expressc_source::Code;
use expressc_source::words::nearest;

use crate::{Algorithm, DefinedType, Diagnostic, Entity, Error, Schema};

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
    /// To offer in the place of a data file's schema that was not found.
    similar: Vec<SimilarSchema>,
    contexts: Mutex<Vec<Arc<Context>>>,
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
    pub(crate) fn new(model: Model, wanted: &[&str], similar: Vec<SimilarSchema>) -> Self {
        let mut asked_for: Vec<SchemaId> = Vec::new();
        let named = model
            .schemas
            .iter()
            .filter(|(_, it)| model[it.file].role == FileRole::Named)
            .map(|it| it.0);
        for schema in wanted.iter().filter_map(|name| model.schema_named(name)).chain(named) {
            if !asked_for.contains(&schema) {
                asked_for.push(schema);
            }
        }
        Self(Arc::new(Shared {
            model: Arc::new(model),
            asked_for,
            similar,
            contexts: Mutex::default(),
        }))
    }

    pub(crate) fn model(&self) -> &Model {
        &self.0.model
    }

    pub(crate) fn asked_for(&self) -> &[SchemaId] {
        &self.0.asked_for
    }

    pub(crate) fn similar(&self) -> &[SimilarSchema] {
        &self.0.similar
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
        let context = Arc::new(Context::new(self.0.model.clone(), &governing, Strategy::Tuned));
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
    /// break them, in the order of the text.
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
        self.diagnostics(self.model().check())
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
