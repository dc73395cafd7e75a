//! What is wrong with the schemas of a session.

use expressc_model::FileRole;
use expressc_source::FileId;

use super::Session;
use crate::Diagnostic;
use crate::compiler::is_bundled;

impl Session {
    /// What `expressc check` finds in the schemas that were given or that the data file names, and
    /// in the declarations that were typed. The bundled schemas are not the user's to mend.
    pub fn check(&self) -> Vec<Diagnostic> {
        let files: Vec<FileId> = self.own_files().collect();
        self.population.schemas().check_with(&files)
    }

    /// The errors among [`Session::check`] that are news to the user. A published edition's are
    /// not: they are known, nobody here can mend them, and the search would slow every start.
    pub fn schema_errors(&self) -> Vec<Diagnostic> {
        let (schemas, model) = (self.population.schemas(), self.population.schemas().model());
        let published = schemas.asked_for().iter().filter(|&&it| schemas.edition_of(it).is_some());
        let published: Vec<FileId> = published.map(|&it| model[it].file).collect();
        let files: Vec<FileId> = self.own_files().filter(|it| !published.contains(it)).collect();
        if files.is_empty() {
            return Vec::new();
        }
        let mut errors = schemas.check_as_written(&files);
        errors.retain(|it| {
            let file = it.span.file;
            it.is_error() && model[file].role != FileRole::Prompt && !published.contains(&file)
        });
        schemas.diagnostics(errors)
    }

    fn own_files(&self) -> impl Iterator<Item = FileId> {
        let (schemas, model) = (self.population.schemas(), self.population.schemas().model());
        let files = schemas.asked_for().iter().map(|&it| model[it].file);
        files.filter(|&it| !is_bundled(&model[it].parsed))
    }
}
