//! A data file in an editor, with or without its schema.

use expressc_tools::ide::data::DataView;

use crate::population::choose_governing;
use crate::{Compiler, DataFile, Diagnostic, Error, Population, Schemas};

/// The records of a data file.
pub enum OpenData {
    /// They are matched to the entities of its schema.
    Governed(Box<Population>),
    /// Its schema is missing or broken.
    Alone(Box<DataFile>),
}

impl OpenData {
    /// If it is alone, it comes with the reason, and with the faults that reading it found.
    pub fn new(data: DataFile, schemas: Result<Schemas, Error>) -> (Self, Vec<Diagnostic>) {
        match schemas.and_then(|it| Ok((choose_governing(&it, &data.document)?, it))) {
            Ok((choice, schemas)) => {
                (Self::Governed(Box::new(Population::governed(data, &schemas, choice))), Vec::new())
            }
            Err(error) => {
                let (document, mut diagnostics) = (&data.document, error.diagnostics().to_vec());
                let read = document.diagnostics().iter().cloned();
                let read = read.map(|it| Diagnostic::new(it, &|_| Some(document.source())));
                diagnostics.extend(read.filter(|it| !error.diagnostics().contains(it)));
                (Self::Alone(Box::new(data)), diagnostics)
            }
        }
    }

    /// `compiler`, with the schemas that the file's header names.
    pub fn wanted_by(&self, compiler: Compiler) -> Compiler {
        compiler.wanting(self.view().document.schema_names())
    }

    /// For an editor's questions.
    pub fn view(&self) -> DataView<'_> {
        match self {
            Self::Governed(it) => {
                DataView { document: it.inner.document(), population: Some(&it.inner) }
            }
            Self::Alone(it) => DataView { document: &it.document, population: None },
        }
    }
}
