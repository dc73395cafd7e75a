//! What the name of a file says it is. Content decides how a file is read; the name only tells
//! whether it is a fault that it holds no model.

use std::path::Path;

/// `house.ifc`, `part.stp.gz`.
pub fn is_called_data(path: &Path) -> bool {
    const EXTENSIONS: [&str; 7] = ["ifc", "ifczip", "p21", "spf", "step", "stp", "stpz"];
    let is_packed = has_extension(path, &["gz", "zip"]);
    has_extension(path.file_stem().filter(|_| is_packed).map_or(path, Path::new), &EXTENSIONS)
}

/// Like an archive, or a model in a form that is never read.
pub fn is_called_other_form(path: &Path) -> bool {
    const EXTENSIONS: [&str; 13] = [
        "7z", "bz2", "gz", "ifcxml", "lzma", "rar", "stpx", "stpxz", "tar", "tgz", "xz", "zip",
        "zst",
    ];
    has_extension(path, &EXTENSIONS)
}

/// Whether macOS or Windows put the member of this name into an archive unasked.
pub(super) fn is_clutter(member: &str) -> bool {
    let name = member.rsplit(['/', '\\']).next().unwrap_or_default();
    name.starts_with("._") || [".DS_Store", "Thumbs.db", "desktop.ini"].contains(&name)
}

/// Whether the member of this name in an archive is meant to be a model.
pub(super) fn promises_model(member: &str) -> bool {
    is_called_data(Path::new(member)) && !is_clutter(member) && !member.ends_with('/')
}

fn has_extension(path: &Path, extensions: &[&str]) -> bool {
    path.extension().is_some_and(|it| extensions.iter().any(|known| it.eq_ignore_ascii_case(known)))
}
