//! A Part 21 file before it has a schema.

use expressc_part21::{Document, Schedule};
use expressc_source::Code;
use expressc_source::decode::{Content, sniff};

use crate::{Diagnostic, Error, ErrorKind, Source, SourceKind};

/// The records of a Part 21 file. Parsing needs no schema, so it can run beside compiling one.
///
/// ```
/// use expressc::{Compiler, DataFile, Population, ReadOptions, Source};
///
/// let source = Source::open("examples/dates.p21", &ReadOptions::new())?;
/// let schemas = Compiler::new().for_data(&source).compile()?;
/// let data = DataFile::parse(source)?;
/// assert_eq!(data.schema_names().next(), Some("DATE_TIME_SCHEMA"));
/// assert!(!Population::from_data(data, &schemas)?.is_empty());
/// # Ok::<(), expressc::Error>(())
/// ```
#[derive(Clone)]
pub struct DataFile {
    pub(crate) document: Document,
    /// About how it is saved and packed.
    pub(super) warnings: Vec<expressc_source::Diagnostic>,
}

impl std::fmt::Debug for DataFile {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.debug_struct("DataFile")
            .field("name", &self.document.source().name())
            .field("records", &self.document.records().len())
            .finish_non_exhaustive()
    }
}

impl DataFile {
    /// A record that cannot be read does not affect the others. Validation reports it.
    ///
    /// # Errors
    ///
    /// If the text is not a Part 21 file at all.
    pub fn parse(source: Source) -> Result<Self, Error> {
        source.check_size()?;
        let other = match sniff(source.text()) {
            Content::Part21 | Content::Part21After(_) => None,
            Content::StandIn(stand_in) => Some(stand_in.wording()),
            Content::StepXml => Some(("STEP XML", "export it again as `.stp`")),
            Content::IfcXml => Some(("ifcXML", "export it again as `.ifc`")),
            Content::OtherXml => Some(("XML", "a Part 21 file starts with `ISO-10303-21;`")),
            Content::Other => (source.kind() == SourceKind::Express).then_some((
                "an EXPRESS schema",
                "give a schema with `-s`, or run `expressc check` on it",
            )),
        };
        if let Some((what, help)) = other {
            let message = format!("`{}` is {what}, not a Part 21 file", source.name());
            return Err(Error::about(
                ErrorKind::Unreadable,
                Code::Unreadable,
                source.name(),
                message,
            )
            .with_help(Some(help.to_owned())));
        }
        let schedule =
            if rayon::current_num_threads() > 1 { Schedule::Parallel } else { Schedule::Serial };
        let document = expressc_part21::read(source.file, schedule);
        if !document.is_exchange_file() {
            let diagnostics = document
                .diagnostics()
                .iter()
                .map(|it| Diagnostic::new(it.clone(), &|_| Some(document.source())));
            return Err(Error::new(ErrorKind::Unreadable, diagnostics.collect()));
        }
        Ok(Self {
            document,
            warnings: source.guess.into_iter().chain(source.data_warnings).collect(),
        })
    }

    /// The names in its `FILE_SCHEMA`, without their versions.
    pub fn schema_names(&self) -> impl Iterator<Item = &str> {
        self.document.schema_names().iter().map(|it| it.name.as_str())
    }
}
