//! Which files below a folder may hold schemas.

use std::io::Read;
use std::path::{Path, PathBuf};

use expressc_source::decode::{Content, sniff};

use crate::Error;

/// A larger file in a folder is not opened to see whether it declares a schema.
const LARGEST_SEARCHED: u64 = 64 << 20;

/// In order of name, without hidden files and folders. A link that leads nowhere, or round in a
/// circle, is passed over.
pub(crate) fn files_below(folder: &Path) -> Result<Vec<PathBuf>, Error> {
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
        && sniff(&String::from_utf8_lossy(&head)) == Content::Other
}
