//! The errata that apply to a set of schemas.

use std::sync::Arc;

use expressc_model::{FileRole, Model, ParsedFile};
use expressc_source::FileId;
use rustc_hash::FxHashMap;

use super::header::Kind;
use super::matching::{Match, Mismatch, Published, Target};
use super::{BUILT_IN, Erratum};
use crate::{Diagnostic, Error, ErrorKind};

/// Builds the model of some files.
type Resolve<'a> = &'a (dyn Fn(&[(Arc<ParsedFile>, FileRole)]) -> Model + Sync);

#[derive(Default)]
pub(crate) struct Selection {
    pub(super) matched: Vec<Matched>,
    /// The user's errata that apply to none of the schemas, each with why not, if it names any.
    pub(super) unused: Vec<(Arc<Erratum>, Option<Mismatch>)>,
}

/// An erratum, and a schema that it applies to.
pub(super) struct Matched {
    pub erratum: Arc<Erratum>,
    pub parsed: Arc<ParsedFile>,
    pub schema_name: String,
    pub schema_file: FileId,
    pub targets: Vec<Target>,
    pub fingerprint: String,
    /// Its own file in the model, if it replaces something there.
    pub file: Option<FileId>,
}

impl Selection {
    /// The model of `files`, corrected by the user's `own` errata and, if `uses_built_in`, by the
    /// others.
    pub fn build(
        own: &[Arc<Erratum>],
        uses_built_in: bool,
        files: &[(Arc<ParsedFile>, FileRole)],
        resolve: Resolve,
    ) -> Result<(Model, Self), Error> {
        if own.is_empty() && !uses_built_in {
            // Nothing is replaced, so the model need not wait for the matching.
            return Ok(rayon::join(|| resolve(files), || Self::new(own, files)));
        }
        let mut selection = Self::new(own, files);
        Ok((selection.corrected_model(files, resolve, uses_built_in)?, selection))
    }

    /// Where two errata replace one rule, the user's is taken before a built-in one, and otherwise
    /// the first.
    fn new(own: &[Arc<Erratum>], files: &[(Arc<ParsedFile>, FileRole)]) -> Self {
        // Only the first schema of a name is used.
        let mut schemas = FxHashMap::default();
        for (index, (file, _)) in files.iter().enumerate() {
            for schema in &file.tree.schemas {
                let name = file.tree.text(schema.name).to_ascii_lowercase();
                schemas.entry(name).or_insert((FileId(index as u32), file, schema, None));
            }
        }
        let mut selection = Self::default();
        for erratum in own.iter().chain(BUILT_IN.iter()) {
            let (before, mut mismatch) = (selection.matched.len(), None);
            for lines in erratum.header.lines_by_schema() {
                let line = lines[0];
                let Some((schema_file, file, schema, published)) =
                    schemas.get_mut(&line.name.to_ascii_lowercase())
                else {
                    continue;
                };
                let published = published.get_or_insert_with(|| Published::new(file, schema));
                let parsed = Arc::new(erratum.parse_for(&line.name));
                let added = published.matches(&erratum.header, &lines, &parsed).and_then(
                    |Match { targets, fingerprint }| {
                        selection.add(Matched {
                            erratum: erratum.clone(),
                            parsed,
                            schema_name: line.name.clone(),
                            schema_file: *schema_file,
                            targets,
                            fingerprint,
                            file: None,
                        })
                    },
                );
                mismatch = mismatch.or(added.err().map(|it| Mismatch {
                    reason: format!("in `{}`, {}", line.name, it.reason),
                    ..it
                }));
            }
            if !erratum.is_built_in && selection.matched.len() == before {
                selection.unused.push((erratum.clone(), mismatch));
            }
        }
        selection
    }

    fn add(&mut self, new: Matched) -> Result<(), Mismatch> {
        let rivals = self.matched.iter().filter(|it| it.is_correction() && new.is_correction());
        for old in rivals.filter(|it| it.schema_file == new.schema_file) {
            if let Some(both) =
                old.targets.iter().find(|a| new.targets.iter().any(|b| a.range == b.range))
            {
                let reason =
                    format!("`{}` already replaces `{}`", old.erratum.source.name(), both.name);
                return Err(Mismatch { range: new.erratum.header.schemas[0].range, reason });
            }
        }
        self.matched.push(new);
        Ok(())
    }

    /// An error in a user's erratum is an `Err`. A built-in one has errors only with a schema that
    /// was edited, as by removing an entity that the correction names; it is then left out.
    fn corrected_model(
        &mut self,
        files: &[(Arc<ParsedFile>, FileRole)],
        resolve: Resolve,
        uses_built_in: bool,
    ) -> Result<Model, Error> {
        let mut all = files.to_vec();
        for matched in self.matched.iter_mut().filter(|it| it.is_correction()) {
            if uses_built_in || !matched.erratum.is_built_in {
                matched.file = Some(FileId(all.len() as u32));
                all.push((matched.parsed.clone(), FileRole::Erratum));
            }
        }
        let model = resolve(&all);
        let errors = |it: &Matched| it.file.map(|file| model.errors_in(file)).unwrap_or_default();
        let own = self.matched.iter().filter(|it| !it.erratum.is_built_in).flat_map(errors);
        let own: Vec<_> = own.map(|it| Diagnostic::new(it, &|file| model.source(file))).collect();
        if !own.is_empty() {
            return Err(Error::new(ErrorKind::InvalidSchema, own));
        }
        let before = self.matched.len();
        self.matched.retain(|it| errors(it).is_empty());
        if self.matched.len() < before {
            self.corrected_model(files, resolve, uses_built_in)
        } else {
            Ok(model)
        }
    }
}

impl Matched {
    pub fn is_correction(&self) -> bool {
        self.erratum.header.kind == Kind::Erratum
    }
}
