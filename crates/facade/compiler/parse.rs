//! Reads and parses the schema files that were named.

use std::path::PathBuf;
use std::sync::{Arc, Mutex, PoisonError};

use expressc_model::ParsedFile;
use expressc_source::decode::{Content, sniff};
use expressc_source::{Code, FileId, SourceFile};
use expressc_syntax::ast;

use super::folder::{Sought, read_folder};
use crate::errata::is_erratum;
use crate::{Error, ErrorKind, ReadOptions, Source, SourceKind};

/// A parsed file and its canonical path, which shows when one file is named twice.
pub(super) type NamedFile = (Option<PathBuf>, Arc<ParsedFile>);

#[derive(Debug)]
pub(super) struct NamedInput {
    path: Option<PathBuf>,
    state: Mutex<State>,
}

#[derive(Debug)]
enum State {
    Unread,
    Read(Box<Source>),
    Parsed(Vec<NamedFile>),
}

impl NamedInput {
    pub fn path(path: PathBuf) -> Self {
        Self { path: Some(path), state: Mutex::new(State::Unread) }
    }

    pub fn source(source: Source) -> Self {
        Self { path: None, state: Mutex::new(State::Read(Box::new(source))) }
    }

    pub fn of_parsed(file: Arc<ParsedFile>) -> Self {
        Self { path: None, state: Mutex::new(State::Parsed(vec![(None, file)])) }
    }

    pub fn afresh(self: &Arc<Self>) -> Arc<Self> {
        self.path.clone().map_or_else(|| self.clone(), |path| Arc::new(Self::path(path)))
    }

    /// The lock is not held while parsing, since rayon may run other work that needs it on this
    /// thread.
    pub fn parsed(&self, options: &ReadOptions) -> Result<Vec<NamedFile>, Error> {
        let state = || self.state.lock().unwrap_or_else(PoisonError::into_inner);
        let source = match &*state() {
            State::Parsed(files) => return Ok(files.clone()),
            State::Read(source) => Some(Source::clone(source)),
            State::Unread => None,
        };
        let files = match (source, &self.path) {
            (Some(source), _) => vec![(None, parse(source)?)],
            (None, Some(path)) if path.is_dir() => {
                read_folder(path, Sought::Schemas, options, |file, source| {
                    Ok((file.canonicalize().ok(), parse(source)?))
                })?
            }
            (None, Some(path)) => {
                vec![(path.canonicalize().ok(), parse(Source::open(path, options)?)?)]
            }
            (None, None) => Vec::new(),
        };
        *state() = State::Parsed(files.clone());
        Ok(files)
    }
}

/// Fails if `source` is plainly something other than schemas, and says what.
pub(crate) fn refuse_other_content(source: &Source) -> Result<(), Error> {
    let other = match sniff(source.text()) {
        Content::Part21 => Some(("a Part 21 data file", "`expressc validate` checks data files")),
        // If a web page shows a schema, the parser names its markup and offers a fix.
        Content::StandIn(stand_in) if source.kind() != SourceKind::Express => {
            Some(stand_in.wording())
        }
        _ if is_erratum(source.text()) => {
            Some(("an erratum", "give it with `--errata`, beside its schema"))
        }
        _ => None,
    };
    if let Some((what, help)) = other {
        let message = format!("`{}` is {what}, not a schema", source.name());
        return Err(Error::about(ErrorKind::Unreadable, Code::Unreadable, source.name(), message)
            .with_help(Some(help.to_owned())));
    }
    Ok(())
}

pub(super) fn parse(source: Source) -> Result<Arc<ParsedFile>, Error> {
    source.check_size()?;
    refuse_other_content(&source)?;
    let parsed = expressc_grammar::parse_file(FileId(0), source.text());
    let diagnostics = source.guess.into_iter().chain(parsed.diagnostics).collect();
    Ok(Arc::new(ParsedFile { source: source.file, tree: parsed.tree, diagnostics }))
}

/// Declarations as a schema of their own, which TYPEOF calls `PROMPT`.
pub(super) fn prompt(text: &str) -> ParsedFile {
    let expressc_grammar::Fragment { mut tree, root, diagnostics, .. } =
        expressc_grammar::parse_declarations(FileId(0), text);
    tree.add_schema("prompt", root, (0..text.len()).into());
    ParsedFile { source: SourceFile::new("<prompt>", text.to_owned()), tree, diagnostics }
}

/// Each declaration's name in lower case, with text that declares it alone.
pub(crate) fn declared_names(
    text: &str,
    tree: &ast::Tree,
    declarations: &[ast::Declaration],
) -> Vec<(String, String)> {
    let entry = |declaration: &ast::Declaration| {
        let (name, range) = match declaration {
            ast::Declaration::Constant(it) => {
                let written = &text[it.name.range.cover(tree.exprs[it.value].range).bytes()];
                return Some((
                    tree.text(it.name).to_ascii_lowercase(),
                    format!("CONSTANT {written}; END_CONSTANT;"),
                ));
            }
            ast::Declaration::Type(it) => (it.name, it.range),
            ast::Declaration::Entity(it) => (it.name, it.range),
            ast::Declaration::SubtypeConstraint(it) => (it.name, it.range),
            ast::Declaration::Algorithm(it) => {
                (tree.algorithms[*it].name, tree.algorithms[*it].range)
            }
            ast::Declaration::Broken(_) => return None,
        };
        Some((
            tree.text(name).to_ascii_lowercase(),
            format!("{};", text[range.bytes()].trim_end_matches(';')),
        ))
    };
    declarations.iter().filter_map(entry).collect()
}
