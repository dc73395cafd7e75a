//! Errata: EXPRESS text that replaces rules and functions which are wrong as published.

mod header;
mod matching;
mod outline;
mod selection;
#[cfg(test)]
mod tests;
mod wording;

use std::path::Path;
use std::sync::{Arc, LazyLock};

use expressc_model::ParsedFile;
use expressc_source::{FileId, TextRange};
use expressc_syntax::ast;
pub(crate) use header::is_erratum;
use header::{Header, Kind, invalid};
use outline::Outline;
use rustc_hash::FxHashSet;
pub(crate) use selection::Selection;

use crate::compiler::{Sought, read_folder};
use crate::{Diagnostic, Error, ErrorKind, ReadOptions, Source};

/// In an erratum's strings this stands for the name of the schema, as in `'{SCHEMA}.POINT'`.
const PLACEHOLDER: &str = "{SCHEMA}";

/// Each file's name and text.
const BUILT_IN_FILES: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/errata.rs"));

/// Their declarations are parsed only for a schema that the header names.
static BUILT_IN: LazyLock<Vec<Arc<Erratum>>> = LazyLock::new(|| {
    let erratum = |&(name, text): &(&str, &str)| {
        let header = Header::parse(text).ok()?;
        Some(Arc::new(Erratum { source: Source::new(name, text), header, is_built_in: true }))
    };
    BUILT_IN_FILES.iter().filter_map(erratum).collect()
});

/// One file, which is an erratum or a practice.
#[derive(Debug)]
pub(crate) struct Erratum {
    source: Source,
    header: Header,
    is_built_in: bool,
}

impl Erratum {
    /// The erratum in a file, or all those below a folder.
    pub fn open(path: &Path, options: &ReadOptions) -> Result<Vec<Arc<Erratum>>, Error> {
        match path.is_dir() {
            true => read_folder(path, Sought::Errata, options, |_, source| Self::new(source)),
            false => Ok(vec![Self::new(Source::open(path, options)?)?]),
        }
    }

    pub fn new(source: Source) -> Result<Arc<Erratum>, Error> {
        source.check_size()?;
        let header = Header::parse(source.text()).map_err(|it| refusal(&source, vec![*it]))?;
        let erratum = Erratum { source, header, is_built_in: false };
        match erratum.faults() {
            faults if faults.is_empty() => Ok(Arc::new(erratum)),
            faults => Err(refusal(&erratum.source, faults)),
        }
    }

    pub fn text(&self) -> &str {
        self.source.text()
    }

    /// The schemas that its header names.
    pub fn schema_names(&self) -> impl Iterator<Item = &str> {
        self.header.schemas.iter().map(|it| it.name.as_str())
    }

    /// What is wrong with its declarations, whatever schema it is applied to.
    fn faults(&self) -> Vec<expressc_source::Diagnostic> {
        let file = self.parse_for("");
        let mut faults: Vec<_> =
            file.diagnostics.iter().filter(|it| it.is_error()).cloned().collect();
        if !faults.is_empty() {
            return faults;
        }
        let declarations = &file.tree.schemas[0].declarations;
        let mut fail = |range, message: &str| faults.push(*invalid(range, message));
        if declarations.is_empty() && self.header.kind == Kind::Erratum {
            fail(
                self.header.schemas[0].range,
                "the erratum has no rule or function after its header",
            );
        }
        let mut replaced = FxHashSet::default();
        for declaration in declarations {
            let range = declaration.name(&file.tree).range;
            match Outline::of(&file, declaration) {
                _ if self.header.kind == Kind::Practice => {
                    fail(range, "a practice replaces nothing, so it has only a header")
                }
                None => fail(
                    range,
                    "an erratum can hold only ENTITY, TYPE, RULE, FUNCTION and PROCEDURE",
                ),
                Some(it) if !it.is_callable() && it.rules().next().is_none() => {
                    fail(range, "this has no WHERE rule, and only rules can be replaced");
                }
                Some(it) => {
                    for (label, range) in it.rules() {
                        if !replaced.insert(format!("{}.{label}", it.name()).to_ascii_lowercase()) {
                            fail(range, "the erratum replaces this rule twice");
                        }
                    }
                }
            }
        }
        faults
    }

    /// Its declarations, as a schema with the name of the one that they correct.
    fn parse_for(&self, schema: &str) -> ParsedFile {
        let expressc_grammar::Fragment { mut tree, root, diagnostics, .. } =
            expressc_grammar::parse_declarations(FileId(0), self.source.text());
        for (_, expr) in tree.exprs.iter_mut() {
            if let ast::ExprKind::String(text) = &mut expr.kind {
                *text = text.replace(PLACEHOLDER, &schema.to_ascii_uppercase()).into();
            }
        }
        tree.add_schema(schema, root, TextRange::from(0..self.source.text().len()));
        ParsedFile { source: self.source.file.clone(), tree, diagnostics }
    }
}

fn refusal(source: &Source, faults: Vec<expressc_source::Diagnostic>) -> Error {
    let diagnostics = faults.into_iter().map(|it| Diagnostic::new(it, &|_| Some(&source.file)));
    Error::new(ErrorKind::InvalidSchema, diagnostics.collect())
}
