//! Writes a population as a Part 21 file.

use std::io::Write;
use std::path::Path;

use expressc_part21::WriteError;
use expressc_source::Code;

use super::Population;
use crate::replace_file::replace_file;
use crate::{Error, ErrorKind};

impl Population {
    /// Writes standard Part 21, which reads back as the same population and header. A record of
    /// an unknown entity, or with values that do not fit, is written as it is. The parts of a
    /// complex instance are put in order.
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

    /// Writes a file through a temporary one beside it, so that a failure loses nothing. An old
    /// file keeps its owner, permissions and links. A device or a pipe is written to, not replaced.
    ///
    /// # Errors
    ///
    /// As for [`Population::write`]; or if the file is read-only, or is named like a packed one
    /// (`.ifczip`, `.stpZ`, `.zip`, `.gz`), since what is written is plain text.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<(), Error> {
        let path = path.as_ref();
        if is_called_packed(path) {
            let name = path.display().to_string();
            let message = format!("`{name}` is named like an archive, but would be plain text");
            return Err(Error::about(ErrorKind::NotWritable, Code::Unreadable, &name, message)
                .with_help(Some("give it a name that ends in `.ifc`, `.stp` or `.p21`".into())));
        }
        replace_file(path, |output| self.write_to(output, path))
    }

    fn write_to(&self, output: impl Write, path: &Path) -> Result<(), Error> {
        let context = self.inner.context();
        let full_name = |keyword: &str| {
            let named = context.has_short_names().then(|| context.meaning_of(keyword))??;
            Some(context.keyword_of(named))
        };
        let written = self.inner.document().write_with(output, &self.header().fields, &full_name);
        written.map_err(|error| match error {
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
