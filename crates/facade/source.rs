//! Text, from a file as people save them.

use std::io::Read;
use std::path::Path;

use expressc_source::decode::{
    self, Content, DecodeError, DecodeOptions, Encoding, Prospect, SavedForm,
};
use expressc_source::{Code, Diagnostic, FileId, SourceFile};

use crate::{Error, ErrorKind, read_file};

/// How bytes become text.
///
/// ```
/// use expressc::{ReadOptions, Source};
///
/// let options = ReadOptions::new().encoding("latin1")?;
/// assert_eq!(Source::read("a.exp", &b"-- \xD8"[..], &options)?.text(), "-- Ø");
/// # Ok::<(), expressc::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct ReadOptions(DecodeOptions);

impl ReadOptions {
    /// The encoding is detected; a file may have up to 4 GiB, and unpack to 250 times its size.
    pub fn new() -> Self {
        Self::default()
    }

    /// The encoding of files without a byte-order mark, such as `windows-1252` or `shift_jis`.
    ///
    /// # Errors
    ///
    /// If there is no encoding of that name.
    pub fn encoding(mut self, name: &str) -> Result<Self, Error> {
        let unknown =
            || Error::invalid(Code::Unreadable, format!("there is no encoding called `{name}`"));
        self.0.encoding = Some(Encoding::from_label(name).ok_or_else(unknown)?);
        Ok(self)
    }

    /// The largest input, after unpacking. More than 4 GiB is never read.
    #[must_use]
    pub fn max_bytes(mut self, bytes: u64) -> Self {
        self.0.max_bytes = bytes;
        self
    }

    /// How many times its own size an archive may unpack to.
    #[must_use]
    pub fn max_compression_ratio(mut self, ratio: u64) -> Self {
        self.0.max_compression_ratio = ratio;
        self
    }

    fn size_limit(&self) -> u64 {
        self.0.max_bytes.min(decode::MAX_TEXT_BYTES)
    }

    /// Adds what `reader` has to `bytes`, up to one byte more than the limit.
    pub(crate) fn read_bytes(
        &self,
        mut bytes: Vec<u8>,
        name: &str,
        reader: impl Read,
    ) -> Result<Vec<u8>, Error> {
        let read = reader.take(self.size_limit() + 1 - bytes.len() as u64).read_to_end(&mut bytes);
        read.map(|_| bytes).map_err(|error| Error::io("read", Path::new(name), &error))
    }
}

/// A schema file or data file as text, with the name that diagnostics give it.
///
/// ```
/// use expressc::{ReadOptions, Source, SourceKind};
///
/// let source = Source::open("examples/dates.p21", &ReadOptions::new())?;
/// assert_eq!(source.kind(), SourceKind::Part21);
/// # Ok::<(), expressc::Error>(())
/// ```
#[derive(Clone)]
pub struct Source {
    pub(crate) file: SourceFile,
    /// The warning that its encoding was guessed.
    pub(crate) guess: Option<Diagnostic>,
    /// The warnings about how it is saved and packed, which apply if it is a data file.
    pub(crate) data_warnings: Vec<Diagnostic>,
}

impl std::fmt::Debug for Source {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.debug_struct("Source").field("name", &self.name()).finish_non_exhaustive()
    }
}

/// What a [`Source`] holds, judged by its content.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum SourceKind {
    /// At least one EXPRESS schema.
    Express,
    /// An ISO 10303-21 exchange file.
    Part21,
    /// STEP XML or ifcXML, which cannot be validated.
    Xml,
    /// Anything else.
    Other,
}

impl Source {
    /// Text that is already decoded.
    pub fn new(name: impl Into<String>, text: impl Into<String>) -> Self {
        let text: String = text.into();
        let mark = text.starts_with('\u{FEFF}').then(decode::byte_order_mark_warning);
        Self { file: SourceFile::new(name, text), guess: None, data_warnings: Vec::from_iter(mark) }
    }

    /// Reads a file, unpacking gzip and zip, in whatever encoding it has.
    ///
    /// # Errors
    ///
    /// If the file cannot be read or decoded, or is past a limit.
    pub fn open(path: impl AsRef<Path>, options: &ReadOptions) -> Result<Self, Error> {
        let (path, name) = (path.as_ref(), path.as_ref().display().to_string());
        let mut file =
            std::fs::File::open(path).map_err(|error| Error::io("read", path, &error))?;
        let size = file.metadata().map_or(0, |metadata| metadata.len());
        if size > options.size_limit() {
            return Err(decode_error(
                &name,
                &DecodeError::TooLarge { limit: options.size_limit() },
            ));
        }
        Self::read_into(read_file::start_of(&mut file, size as usize), name, file, options)
    }

    /// Like [`Source::open`], from any reader.
    ///
    /// # Errors
    ///
    /// As for [`Source::open`].
    pub fn read(
        name: impl Into<String>,
        reader: impl Read,
        options: &ReadOptions,
    ) -> Result<Self, Error> {
        Self::read_into(Vec::new(), name.into(), reader, options)
    }

    fn read_into(
        start: Vec<u8>,
        name: String,
        reader: impl Read,
        options: &ReadOptions,
    ) -> Result<Self, Error> {
        let bytes = options.read_bytes(start, &name, reader)?;
        Self::decode(bytes, name, options).map(|(source, _)| source)
    }

    pub(crate) fn decode(
        bytes: Vec<u8>,
        name: String,
        options: &ReadOptions,
    ) -> Result<(Self, SavedForm), Error> {
        let is_packed = decode::is_archive(&bytes);
        let decoded =
            decode::decode(bytes, &options.0).map_err(|error| decode_error(&name, &error))?;
        let form = decoded.saved_form();
        let source = Self {
            data_warnings: decoded.data_warnings(),
            file: SourceFile::new(name, decoded.text).packed(is_packed),
            guess: decoded.guess.map(|it| it.diagnostic(FileId::DATA)),
        };
        Ok((source, form))
    }

    /// The name that diagnostics give it.
    pub fn name(&self) -> &str {
        self.file.name()
    }

    /// The decoded text.
    pub fn text(&self) -> &str {
        self.file.text()
    }

    /// What it holds.
    pub fn kind(&self) -> SourceKind {
        match decode::sniff(self.text()) {
            Content::Part21 => SourceKind::Part21,
            Content::StepXml | Content::IfcXml => SourceKind::Xml,
            _ if expressc_syntax::declared_schemas(self.text()).is_empty() => SourceKind::Other,
            _ => SourceKind::Express,
        }
    }

    /// For the `expressc` program: whether it holds a model, even one that cannot be read.
    #[doc(hidden)]
    pub fn prospect(&self) -> Prospect {
        decode::sniff(self.text()).prospect()
    }

    /// For the `expressc` program: what it is and how to get the real file, if a failed download
    /// or checkout left it.
    #[doc(hidden)]
    pub fn stand_in(&self) -> Option<(&'static str, &'static str)> {
        match decode::sniff(self.text()) {
            Content::StandIn(stand_in) => Some(stand_in.wording()),
            _ => None,
        }
    }

    /// For the `expressc` program: whether it was unpacked from an archive.
    #[doc(hidden)]
    pub fn is_unpacked(&self) -> bool {
        self.file.is_packed()
    }

    /// If it is a Part 21 file, the names in its `FILE_SCHEMA`, without their versions.
    pub fn schema_names(&self) -> Vec<String> {
        expressc_part21::read_schema_names(self.text()).into_iter().map(|it| it.name).collect()
    }

    /// If it is a Part 21 file, the entries of its `FILE_SCHEMA` with their versions. Files with
    /// the same entries can share their [`Schemas`](crate::Schemas).
    pub fn schema_identifiers(&self) -> Vec<String> {
        let names = expressc_part21::read_schema_names(self.text()).into_iter();
        names.map(|it| format!("{} {}", it.name, it.version).trim_end().to_owned()).collect()
    }

    /// Fails if offsets in the text would not fit 32 bits. Only text given to [`Source::new`] can
    /// be so long.
    pub(crate) fn check_size(&self) -> Result<(), Error> {
        check_size(self.name(), self.text())
    }
}

pub(crate) fn check_size(name: &str, text: &str) -> Result<(), Error> {
    let limit = decode::MAX_TEXT_BYTES;
    if text.len() as u64 > limit {
        Err(decode_error(name, &DecodeError::TooLarge { limit }))
    } else {
        Ok(())
    }
}

fn decode_error(name: &str, error: &DecodeError) -> Error {
    let (kind, code) = match error {
        _ if error.is_limit() => (ErrorKind::Limit, Code::Limit),
        DecodeError::SeveralModels { .. } => (ErrorKind::SeveralModels, Code::Unreadable),
        _ => (ErrorKind::Unreadable, Code::Unreadable),
    };
    let help = match error {
        DecodeError::TooLarge { limit } if *limit < decode::MAX_TEXT_BYTES => {
            Some("`--max-size` sets the limit")
        }
        DecodeError::TooCompressed { .. } => {
            Some("if you trust it, unpack it or raise the limit with `--max-ratio`")
        }
        DecodeError::FailedModel { stand_in, .. } => stand_in.map(|it| it.wording().1),
        _ => None,
    };
    Error::about(kind, code, name, format!("cannot read `{name}`: {error}"))
        .with_help(help.map(str::to_owned))
        .with_prospect(error.prospect())
}
