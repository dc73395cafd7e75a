//! Which files of a folder `validate` checks.

use std::path::{Path, PathBuf};

use expressc::{Diagnostic, Error, ErrorKind, Source, SourceKind};

/// What becomes of a file that was found in a folder.
pub enum Treatment {
    /// It is checked. If it could not be read, that is an error.
    Checked,
    /// It may hold a model in a form that is never read, which this warning says.
    Warned(Box<Diagnostic>),
    /// It holds no model.
    Ignored,
}

pub fn treatment(path: &Path, source: &Result<Source, Error>) -> Treatment {
    let is_data = match source {
        Ok(source) => source.kind() == SourceKind::Part21,
        // A file that is too large or cannot be opened may hold a model, so it is reported.
        Err(error) => error.kind() != ErrorKind::Unreadable,
    };
    if is_data || is_called_data(path) { Treatment::Checked } else { Treatment::Ignored }
}

/// The files below `folder` in order of name, hidden ones aside. What cannot be entered is
/// listed too, so that opening it says why.
pub fn files_below(folder: &Path) -> Vec<PathBuf> {
    let walk = walkdir::WalkDir::new(folder).follow_links(true).sort_by_file_name().into_iter();
    let entries = walk
        .filter_entry(|it| it.depth() == 0 || !it.file_name().as_encoded_bytes().starts_with(b"."));
    let path = |entry: walkdir::Result<walkdir::DirEntry>| match entry {
        Ok(entry) => entry.file_type().is_file().then(|| entry.into_path()),
        Err(error) => error
            .io_error()
            .filter(|it| it.kind() != std::io::ErrorKind::NotFound)
            .and(error.path().map(Path::to_owned)),
    };
    entries.filter_map(path).collect()
}

/// Whether its name says that it is meant to be a data file.
pub fn is_called_data(path: &Path) -> bool {
    const EXTENSIONS: [&str; 7] = ["ifc", "ifczip", "p21", "spf", "step", "stp", "stpz"];
    let is_packed = path
        .extension()
        .is_some_and(|it| ["gz", "zip"].iter().any(|packing| it.eq_ignore_ascii_case(packing)));
    let unpacked = path.file_stem().filter(|_| is_packed).map_or(path, Path::new);
    unpacked
        .extension()
        .is_some_and(|it| EXTENSIONS.iter().any(|known| it.eq_ignore_ascii_case(known)))
}
