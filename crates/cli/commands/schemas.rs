//! `expressc schemas`.

use std::io::{self, Write};
use std::path::Path;

use expressc::unstable::words::nearest;
use expressc::{Compiler, Edition, ReadOptions, Severity, Source, SourceKind};

use crate::arguments::{Color, SchemasCommand};
use crate::inputs;
use crate::output::{self, Output, printable};
use crate::status::Status;
use crate::store::{self, Failure, Store, StoreError};

/// The lines to print for one id or file. If it fails, the others are still dealt with.
type Outcome = Result<Vec<String>, Failure>;

pub fn run(command: Option<&SchemasCommand>) -> io::Result<Status> {
    let (mut output, mut status) = (Output::new(), Status::Clean);
    let mut report = |outcome: Outcome| {
        match outcome {
            Ok(lines) => {
                lines.iter().try_for_each(|line| writeln!(output, "{}", printable(line)))?;
                return output.flush();
            }
            Err(Failure::Store(error)) => {
                output::tell_plainly("error", &error.message, error.help.as_deref())
            }
            Err(Failure::Library(error)) => output::tell(error.diagnostics(), Color::Auto),
        }
        status = Status::Failed;
        Ok(())
    };
    match (Store::locate(), command.unwrap_or(&SchemasCommand::List)) {
        (Err(error), _) => report(Err(error.into())),
        (Ok(store), SchemasCommand::List) => report(list(&store)),
        (Ok(store), SchemasCommand::Path) => report(Ok(vec![store.folder().display().to_string()])),
        (Ok(store), SchemasCommand::Install { ids }) => {
            ids.iter().try_for_each(|id| report(install(&store, id)))
        }
        (Ok(store), SchemasCommand::Remove { ids }) => {
            ids.iter().try_for_each(|id| report(remove(&store, id)))
        }
        (Ok(store), SchemasCommand::Add { files }) => {
            files.iter().try_for_each(|it| report(add(&store, it)))
        }
    }?;
    Ok(status)
}

fn list(store: &Store) -> Outcome {
    let installed = store.ids()?;
    let mut rows = vec![["ID", "INSTALLED", "EDITION", "SCHEMA"]];
    rows.extend(Edition::all().map(|it| {
        let state = match installed.iter().any(|id| id == it.id()) {
            true if store.has(it) => "yes",
            true => "changed",
            false => "no",
        };
        [it.id(), state, it.title(), it.schema_name()]
    }));
    let others = installed.iter().filter(|id| Edition::all().all(|it| it.id() != *id));
    rows.extend(others.map(|id| [id, "yes", "not in the catalogue", ""]));
    let [a, b, c] = [0, 1, 2].map(|at| rows.iter().map(|row| row[at].len()).max().unwrap_or(0));
    let line =
        |[id, state, title, name]: &[&str; 4]| format!("{id:a$}  {state:b$}  {title:c$}  {name}");
    Ok(rows.iter().map(|row| line(row).trim_end().to_owned()).collect())
}

fn unknown_id<'a>(id: &str, known: impl Iterator<Item = &'a str>) -> StoreError {
    let by_name: Vec<&str> = Edition::all()
        .filter(|it| {
            it.schema_name().eq_ignore_ascii_case(id)
                || it.id().strip_prefix(id).is_some_and(|it| it.starts_with('e'))
        })
        .map(Edition::id)
        .collect();
    let help = match nearest(id, known) {
        _ if !by_name.is_empty() => format!("give an edition: {}", by_name.join(", ")),
        Some(near) => format!("did you mean `{near}`?"),
        None => "`expressc schemas list` shows the ids".to_owned(),
    };
    StoreError::new(format!("there is no schema with the id `{id}`")).with_help(help)
}

fn install(store: &Store, id: &str) -> Outcome {
    let edition =
        Edition::from_id(id).ok_or_else(|| unknown_id(id, Edition::all().map(Edition::id)))?;
    if store.has(edition) {
        return Ok(vec![format!("{edition} is already installed")]);
    }
    store::install(store, edition, true)?;
    Ok(vec![format!("installed {edition}")])
}

fn remove(store: &Store, id: &str) -> Outcome {
    let installed = store.ids()?;
    match (installed.iter().find(|it| it.eq_ignore_ascii_case(id)), Edition::from_id(id)) {
        (Some(id), _) => Ok(store.remove(id).map(|()| vec![format!("removed {id}")])?),
        (None, Some(edition)) => Ok(vec![format!("{edition} is not installed")]),
        (None, None) => Err(unknown_id(id, installed.iter().map(String::as_str)).into()),
    }
}

/// Nothing is stored unless every schema in the file can be.
fn add(store: &Store, path: &Path) -> Outcome {
    let sources = schema_sources(path)?;
    let ids = sources.iter().map(id_for).collect::<Result<Vec<_>, _>>()?;
    let mut lines = Vec::new();
    for (source, id) in sources.iter().zip(ids) {
        let verb = if store.path_of(&id).exists() { "replaced" } else { "installed" };
        store.put(&id, source.text().as_bytes())?;
        lines.push(match Edition::from_id(&id) {
            Some(edition) => format!("{verb} {edition} from {}", source.name()),
            None => format!("{verb} {id} from {}; its text is not in the catalogue", source.name()),
        });
    }
    Ok(lines)
}

/// The file itself, or the schemas in it if it is a zip file.
fn schema_sources(path: &Path) -> Result<Vec<Source>, Failure> {
    let (name, options) = (inputs::name(path), ReadOptions::new());
    let is_meant = |name: &str, _| {
        let name = name.to_ascii_lowercase();
        (name.ends_with(".exp") || name.ends_with(".txt")) && !name.starts_with("__macosx/")
    };
    let bytes = path.is_file().then(|| std::fs::read(path).ok()).flatten().unwrap_or_default();
    let mut sources = match store::members(&bytes, is_meant) {
        None => vec![inputs::open(path, &options)?],
        Some(members) => {
            let members = members
                .map_err(|reason| StoreError::new(format!("cannot read `{name}`: {reason}")))?;
            let read = |(member, bytes): &(String, Vec<u8>)| {
                Source::read(format!("{name}/{member}"), &bytes[..], &options)
            };
            members.iter().map(read).collect::<Result<_, _>>()?
        }
    };
    sources.retain(|it| it.kind() == SourceKind::Express);
    if sources.is_empty() {
        return Err(StoreError::new(format!("`{name}` holds no EXPRESS schema")).into());
    }
    Ok(sources)
}

/// Its id in the catalogue, or else `local-NAME-VERSION`. So another text never takes the place of
/// a catalogued one, and is searched after those, which is in order of file name.
fn id_for(source: &Source) -> Result<String, Failure> {
    if let Some(edition) = Edition::of(source) {
        return Ok(edition.id().to_owned());
    }
    let compiler = Compiler::new().source(source.clone());
    if let Some(error) = compiler.check_syntax()?.iter().find(|it| it.severity() == Severity::Error)
    {
        let message = format!("`{}` was not installed, since it has a syntax error", source.name());
        return Err(StoreError::new(message)
            .with_help(format!("it may be cut off: {error}"))
            .into());
    }
    let schemas = compiler.as_published().compile()?;
    let schema = schemas.schemas().next();
    let title = format!(
        "local {} {}",
        schema.map_or("", |it| it.name()),
        schema.and_then(|it| it.version()).unwrap_or_default()
    );
    let words = title.split(|it: char| !it.is_ascii_alphanumeric() && it != '_');
    Ok(words.filter(|it| !it.is_empty()).collect::<Vec<_>>().join("-").to_ascii_lowercase())
}
