//! What the language server needs: the schema files of a workspace as they change, and the ways
//! from compiled schemas and data to the queries in [`ide`].

mod data;
mod files;
mod search;

pub use data::OpenData;
use expressc_model::FileRole;
pub use expressc_tools::ide;
pub use files::{Buffer, Folders, SchemaFiles};
pub use search::{Search, WholeWorkspace};

use crate::{Compiler, Schemas};

/// Of the buffer that `schemas` were [compiled for](Search::compiler_of), which is its first file.
/// `None` for an erratum.
pub fn analysis(schemas: &Schemas) -> Option<ide::Analysis> {
    let is_schema = schemas.model().files.first()?.role == FileRole::Named;
    is_schema.then(|| ide::Analysis::of_file(schemas.shared_model(), ide::FileId(0)))
}

/// Whether `compiler` would use just the texts that `schemas` were compiled from.
pub fn has_same_files(compiler: &Compiler, schemas: &Schemas) -> bool {
    let old = schemas.model().files.iter().filter(|it| it.role != FileRole::Erratum);
    let old = old.map(|it| std::sync::Arc::as_ptr(&it.parsed));
    compiler
        .needed_files()
        .is_ok_and(|new| new.iter().map(|it| std::sync::Arc::as_ptr(&it.0)).eq(old))
}

/// The schema file or erratum that diagnostics call `name`.
pub fn source_named<'s>(schemas: &'s Schemas, name: &str) -> Option<&'s ide::SourceFile> {
    schemas.model().files.iter().map(|it| &it.parsed.source).find(|it| it.name() == name)
}

/// The name of the first schema in the buffer that `schemas` were compiled for.
pub fn schema_name_range(schemas: &Schemas) -> Option<ide::TextRange> {
    let file = schemas.model().files.first().filter(|it| it.role == FileRole::Named)?;
    Some(file.parsed.tree.schemas.first()?.name.range)
}
