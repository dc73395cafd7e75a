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
        let is_meant = path.extension().is_some_and(|it| it.eq_ignore_ascii_case("exp"));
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
        let name = folder.display().to_string();
        let noun = match sought {
            Sought::Schemas => "schema",
            Sought::Errata => "erratum",
        };
        let message = format!("there is no {noun} below `{name}`");
        return Err(Error::about(ErrorKind::Unreadable, Code::Unreadable, &name, message));
    }
    results.into_iter().collect()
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
pub(super) fn may_hold_schemas(path: &Path) -> bool {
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
