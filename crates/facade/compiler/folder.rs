//! Which files below a folder may hold schemas or errata.

use std::io::Read;
use std::path::{Path, PathBuf};

use expressc_source::Code;
use expressc_source::decode::{Content, sniff};
use rayon::prelude::*;

use crate::errata::is_erratum;
use crate::{Error, ErrorKind, ReadOptions, Source, SourceKind};

/// A larger file in a folder is not opened to see whether it declares a schema.
const LARGEST_SEARCHED: u64 = 64 << 20;

/// What a folder that the user named is meant to hold.
#[derive(Clone, Copy)]
pub(crate) enum Sought {
    Schemas,
    Errata,
}

/// Applies `read` to each file below `folder` that holds what is `sought`, and to each `.exp` file
/// that holds neither schemas nor an erratum, so that its fault is reported. It is an error if
/// there is no such file.
pub(crate) fn read_folder<T: Send>(
    folder: &Path,
    sought: Sought,
    options: &ReadOptions,
    read: impl Fn(&Path, Source) -> Result<T, Error> + Sync,
) -> Result<Vec<T>, Error> {
    let read_one = |path: &PathBuf| {
        let is_meant = is_called_schema(path);
        let source = match (is_meant || may_hold_schemas(path))
            .then(|| Source::open(path, options))?
        {
            Ok(source) => source,
            Err(error) => return (is_meant || error.kind() == ErrorKind::Io).then_some(Err(error)),
        };
        let is_taken = match source.kind() {
            _ if is_erratum(source.text()) => matches!(sought, Sought::Errata),
            SourceKind::Express => matches!(sought, Sought::Schemas),
            SourceKind::Other => is_meant,
            _ => false,
        };
        is_taken.then(|| read(path, source))
    };
    let results: Vec<_> = files_below(folder)?.par_iter().filter_map(read_one).collect();
    if results.is_empty() {
        return Err(none_below(folder, sought));
    }
    results.into_iter().collect()
}

/// The files below `folder` that hold schemas or an erratum, and those that are meant to, so that
/// opening them says what is wrong. A compressed file is listed only if it is called `.exp`.
///
/// # Errors
///
/// If the folder cannot be read, or has no such file.
pub fn express_files(folder: &Path, options: &ReadOptions) -> Result<Vec<PathBuf>, Error> {
    let holds_express = |path: &PathBuf| match Source::open(path, options) {
        Ok(source) if source.is_unpacked() => false,
        Ok(source) => source.kind() == SourceKind::Express || is_erratum(source.text()),
        Err(error) => error.kind() == ErrorKind::Io,
    };
    let is_listed =
        |path: &PathBuf| is_called_schema(path) || may_hold_schemas(path) && holds_express(path);
    let files: Vec<_> = files_below(folder)?.into_par_iter().filter(is_listed).collect();
    if files.is_empty() { Err(none_below(folder, Sought::Schemas)) } else { Ok(files) }
}

fn is_called_schema(path: &Path) -> bool {
    path.extension().is_some_and(|it| it.eq_ignore_ascii_case("exp"))
}

fn none_below(folder: &Path, sought: Sought) -> Error {
    let name = folder.display().to_string();
    let noun = match sought {
        Sought::Schemas => "schema",
        Sought::Errata => "erratum",
    };
    let message = format!("there is no {noun} below `{name}`");
    Error::about(ErrorKind::Unreadable, Code::Unreadable, &name, message)
}

/// In order of name, without hidden files and folders. A link that leads nowhere, or round in a
/// circle, is passed over.
pub(super) fn files_below(folder: &Path) -> Result<Vec<PathBuf>, Error> {
    let walk = walkdir::WalkDir::new(folder).follow_links(true).sort_by_file_name().into_iter();
    let mut files = Vec::new();
    for entry in walk
        .filter_entry(|it| it.depth() == 0 || !it.file_name().as_encoded_bytes().starts_with(b"."))
    {
        match entry {
            Ok(entry) => files.extend(entry.file_type().is_file().then(|| entry.into_path())),
            Err(error) => {
                if let Some(cause) =
                    error.io_error().filter(|it| it.kind() != std::io::ErrorKind::NotFound)
                {
                    return Err(Error::io("read", error.path().unwrap_or(folder), cause));
                }
            }
        }
    }
    Ok(files)
}

/// Looks only at the size and the first bytes, so that a folder of large data files costs little.
/// False for data files, XML and zip files.
pub(crate) fn may_hold_schemas(path: &Path) -> bool {
    let Ok(file) = std::fs::File::open(path) else { return true };
    let mut head = Vec::with_capacity(1024);
    let is_small = file.metadata().is_ok_and(|it| it.len() <= LARGEST_SEARCHED);
    is_small
        && file.take(1024).read_to_end(&mut head).is_ok()
        && !head.starts_with(b"PK")
        && matches!(
            sniff(&String::from_utf8_lossy(&head)),
            Content::Other | Content::Part21After(_)
        )
}
