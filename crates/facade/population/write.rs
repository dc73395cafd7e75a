//! Writes a population as a Part 21 file.

use std::io::Write;
use std::path::{Path, PathBuf};

use expressc_part21::WriteError;
use expressc_source::Code;

use super::Population;
use crate::{Error, ErrorKind};

impl Population {
    /// Writes standard Part 21, which reads back as the same population and header. A record of
    /// an unknown entity, or with values that do not fit, is written as it is.
    ///
    /// ```
    /// use expressc::{Compiler, DataFile, Population, ReadOptions, Source};
    ///
    /// let population = Population::open("examples/dates.p21", &Compiler::new())?;
    /// let mut bytes = Vec::new();
    /// population.write(&mut bytes)?;
    /// let data = DataFile::parse(Source::read("copy.p21", &bytes[..], &ReadOptions::new())?)?;
    /// assert_eq!(Population::from_data(data, population.schemas())?.header(), population.header());
    /// # Ok::<(), expressc::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If `output` fails; or, before anything is written, if a part of the file that was read had
    /// a syntax error or a repeated number and would be lost. Replace or remove such records.
    pub fn write(&self, output: impl Write) -> Result<(), Error> {
        self.write_to(output, Path::new("the output"))
    }

    /// Writes a file through a temporary one beside it, so that a failure loses nothing.
    ///
    /// # Errors
    ///
    /// As for [`Population::write`]; or if the file is read-only, or is named like a packed one
    /// (`.ifczip`, `.stpZ`, `.zip`, `.gz`), since what is written is plain text.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<(), Error> {
        let path = path.as_ref();
        let failed =
            |error: std::io::Error| Error::io("write", path, &std::io::Error::from(error.kind()));
        if is_called_packed(path) {
            let name = path.display().to_string();
            let message = format!("`{name}` is named like an archive, but would be plain text");
            return Err(Error::about(ErrorKind::NotWritable, Code::Unreadable, &name, message)
                .with_help(Some("give it a name that ends in `.ifc`, `.stp` or `.p21`".into())));
        }
        let target = link_target(path);
        let old = target.metadata().ok();
        if target.is_symlink() || path.metadata().is_ok_and(|it| !it.is_file()) {
            return self.write_to(std::fs::File::create(path).map_err(failed)?, path);
        }
        // A rename needs write permission only on the folder, so the file's own is checked here.
        if let Some(old) = &old {
            if old.permissions().readonly() {
                return Err(failed(std::io::ErrorKind::PermissionDenied.into()));
            }
            std::fs::File::options().write(true).open(&target).map_err(failed)?;
        }
        let folder =
            target.parent().filter(|it| !it.as_os_str().is_empty()).unwrap_or(Path::new("."));
        let create = |temporary: &Path| std::fs::File::create_new(temporary);
        let mut temporary = tempfile::Builder::new()
            .prefix(".expressc-")
            .make_in(folder, create)
            .map_err(failed)?;
        self.write_to(&mut temporary, path)?;
        old.map_or(Ok(()), |old| temporary.as_file().set_permissions(old.permissions()))
            .map_err(failed)?;
        temporary.as_file().sync_all().map_err(failed)?;
        temporary.persist(&target).map(drop).map_err(|error| failed(error.error))
    }

    fn write_to(&self, output: impl Write, path: &Path) -> Result<(), Error> {
        self.inner.document().write(output).map_err(|error| match error {
            WriteError::Io(error) => Error::io("write", path, &error),
            other => Error::about(
                ErrorKind::NotWritable,
                Code::Syntax,
                self.name(),
                format!("nothing was written: {other}"),
            ),
        })
    }
}

fn is_called_packed(path: &Path) -> bool {
    let extension = path.extension().unwrap_or_default();
    ["gz", "ifczip", "stpz", "zip"].iter().any(|it| extension.eq_ignore_ascii_case(it))
}

/// Renaming over a link would replace the link, and not the file that it leads to, which need not
/// exist yet. For a cycle of links, the result is one of those links.
fn link_target(path: &Path) -> PathBuf {
    const MOST_LINKS: usize = 40;
    let follow = |link: &PathBuf| Some(link.parent()?.join(link.read_link().ok()?));
    let chain = std::iter::successors(Some(path.to_owned()), follow);
    chain.take(MOST_LINKS + 1).last().unwrap_or_default()
}
