//! The schema files that one document sees, and the compilations that an editor makes of them.

use std::cmp::Reverse;
use std::path::Path;
use std::sync::Arc;

use expressc_model::{Model, ParsedFile};
use expressc_tools::ide::Analysis;
use rayon::prelude::*;
use rustc_hash::FxHashSet;

use super::files::{Buffer, Content};
use crate::compiler::SchemaFile;
use crate::errata::Erratum;
use crate::{Compiler, Diagnostic, Error};

/// Two are equal if no file has changed, come or gone between them.
#[derive(Clone)]
pub struct Search {
    /// In the order of the search.
    files: Vec<Arc<SchemaFile>>,
    /// How many of them come from the `include` folders.
    included: usize,
    /// Those in the workspace or in buffers.
    own: Vec<Arc<SchemaFile>>,
}

impl PartialEq for Search {
    fn eq(&self, other: &Self) -> bool {
        self.files.iter().map(Arc::as_ptr).eq(other.files.iter().map(Arc::as_ptr))
    }
}

/// An analysis of all the schemas of a workspace, which is kept until one of them changes.
#[derive(Default)]
pub struct WholeWorkspace(Option<(Vec<Arc<ParsedFile>>, Analysis)>);

/// The lower, the more folders the two paths share.
fn distance(from: &Path, file: &SchemaFile) -> Reverse<usize> {
    let path = file.path().unwrap_or(Path::new(""));
    Reverse(from.components().zip(path.components()).take_while(|(a, b)| a == b).count())
}

impl Search {
    /// Each of `included` comes with whether it is also in the workspace.
    pub(super) fn new(
        included: Vec<(Arc<SchemaFile>, bool)>,
        mut near: Vec<Arc<SchemaFile>>,
        far: Vec<Arc<SchemaFile>>,
        from: &Path,
    ) -> Self {
        near.sort_by_cached_key(|it| distance(from, it));
        let own = included.iter().filter(|it| it.1).map(|it| &it.0).chain(&near).cloned().collect();
        let files = included.iter().map(|it| it.0.clone()).chain(near).chain(far).collect();
        Self { files, included: included.len(), own }
    }

    /// `base`, which has the project's errata and short names, searching these files.
    pub fn compiler(&self, base: Compiler) -> Compiler {
        base.among([], self.files.clone())
    }

    /// The same for the schemas or the erratum in `buffer`, as `check` compiles them.
    pub fn compiler_of(
        &self,
        buffer: &Buffer,
        base: Compiler,
    ) -> Result<Compiler, Vec<Diagnostic>> {
        let failure = |error: &Error| error.diagnostics().to_vec();
        let compiler = match &buffer.0 {
            Content::Schemas(file) => {
                base.among([file.parsed().map_err(|it| failure(&it))?], self.files.clone())
            }
            // The project's errata are left out, as the saved copy of this one may be among them.
            Content::Erratum(source) => {
                let erratum = Erratum::new(*source.clone()).map_err(|it| failure(&it))?;
                let compiler = self.compiler(Compiler::new()).erratum(*source.clone());
                erratum.schema_names().fold(compiler, Compiler::schema_if_found)
            }
            Content::Unreadable(error) => return Err(failure(error)),
        };
        Ok(compiler.as_published())
    }

    /// The files of the workspace, for [`symbols`](super::ide::symbols).
    pub fn workspace_files(&self) -> Vec<Arc<ParsedFile>> {
        self.own.par_iter().filter_map(|it| it.parsed().ok()).collect()
    }

    /// The analysis of `buffer` and all the workspace, to find the uses of a name that the schema
    /// `home` declares. If there are several schemas called `home`, as when two releases lie side
    /// by side, the files that would import another than `buffer` does are left out.
    pub fn analyse_workspace<'w>(
        &self,
        buffer: Option<&Buffer>,
        home: &str,
        cache: &'w mut WholeWorkspace,
    ) -> Result<&'w Analysis, Error> {
        let first = buffer.and_then(Buffer::file);
        let declares =
            |file: &&Arc<SchemaFile>| file.names().iter().any(|it| it.eq_ignore_ascii_case(home));
        let chosen = first.into_iter().chain(&self.files).find(declares);
        let included = self.files[..self.included].iter().find(declares);
        let rivals: Vec<_> = self.own.iter().filter(declares).collect();
        let sees_chosen = |file: &&Arc<SchemaFile>| {
            let from = file.path().unwrap_or(Path::new(""));
            let nearest =
                || rivals.iter().copied().min_by_key(|it| (distance(from, it), it.path()));
            let seen = Some(*file).filter(declares).or(included).or_else(nearest);
            seen.zip(chosen).is_none_or(|(seen, chosen)| Arc::ptr_eq(seen, chosen))
        };
        // The buffer's own files come first, so that its names mean what they do without the others.
        let needed = |named| Compiler::new().among(named, self.files.clone()).needed_files();
        let own_files = needed(Vec::from_iter(first.map(|it| it.parsed()).transpose()?))?;
        let others: Vec<_> =
            chosen.into_iter().chain(self.own.iter().filter(sees_chosen)).collect();
        let others: Vec<_> = others.par_iter().filter_map(|it| it.parsed().ok()).collect();
        let mut seen = FxHashSet::default();
        let named = own_files.into_iter().map(|it| it.0).chain(others);
        let files = needed(named.filter(|it| seen.insert(Arc::as_ptr(it))).collect())?;

        let parsed: Vec<_> = files.iter().map(|it| it.0.clone()).collect();
        let is_same = |old: &[_]| old.iter().map(Arc::as_ptr).eq(parsed.iter().map(Arc::as_ptr));
        cache.0.take_if(|it| !is_same(&it.0));
        let analyse = || Analysis::of_all(Arc::new(Model::build_with_names(&files, &[""; 0])));
        Ok(&cache.0.get_or_insert_with(|| (parsed, analyse())).1)
    }
}
