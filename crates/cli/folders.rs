//! Which files of a folder `validate` checks.

use std::path::{Path, PathBuf};

use expressc::unstable::diagnostics::about_file;
use expressc::unstable::{Prospect, is_called_data, is_called_other_form};
use expressc::{Diagnostic, Error, Severity, Source};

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
    let prospect = source.as_ref().map_or_else(Error::prospect, Source::prospect);
    if prospect == Prospect::Model || is_called_data(path) {
        return Treatment::Checked;
    }
    let name = path.display().to_string();
    let (message, help) = match (prospect, source) {
        (Prospect::UnreadForm, Ok(_)) => (
            format!("`{name}` was not checked: it is ifcXML or STEP XML, and only Part 21 is read"),
            Some("export it again as `.ifc` or `.stp`"),
        ),
        (Prospect::UnreadForm, Err(error)) => {
            let cause = error.diagnostics().first().map_or("", Diagnostic::message);
            let reason = cause.strip_prefix(&format!("cannot read `{name}`: ")).unwrap_or(cause);
            (format!("`{name}` was not checked: {reason}"), None)
        }
        (_, Ok(source)) if is_called_other_form(path) && !source.is_unpacked() => {
            let (what, help) = source
                .stand_in()
                .unwrap_or(("not what its name says", "it may be damaged, or a failed download"));
            (format!("`{name}` was not checked: it is {what}"), Some(help))
        }
        _ => return Treatment::Ignored,
    };
    let help = help.map(str::to_owned);
    let warning = about_file(Severity::Warning, "unreadable", &name, message, help);
    Treatment::Warned(Box::new(warning))
}

/// The files below `folder` in order of name, hidden ones aside. What cannot be entered is
/// listed too, so that opening it says why, and so is a link to nowhere that is named like data.
pub fn files_below(folder: &Path) -> Vec<PathBuf> {
    let walk = walkdir::WalkDir::new(folder).follow_links(true).sort_by_file_name().into_iter();
    let entries = walk
        .filter_entry(|it| it.depth() == 0 || !it.file_name().as_encoded_bytes().starts_with(b"."));
    let path = |entry: walkdir::Result<walkdir::DirEntry>| match entry {
        Ok(entry) => entry.file_type().is_file().then(|| entry.into_path()),
        Err(error) => {
            let is_dangling = error.io_error()?.kind() == std::io::ErrorKind::NotFound;
            let path = error.path()?;
            (!is_dangling || is_called_data(path) || is_called_other_form(path))
                .then(|| path.to_owned())
        }
    };
    entries.filter_map(path).collect()
}
