//! The formatter, for a text and for the bytes of a file.

use std::io::Read;
use std::path::Path;

use expressc_source::{Code, FileId, TextRange};
use expressc_tools::format::{Contents, FormatError};
pub use expressc_tools::format::{DEFAULT_WIDTH, MAX_WIDTH};

use crate::compiler::refuse_other_content;
use crate::errata::is_erratum;
use crate::{Diagnostic, Error, ErrorKind, ReadOptions, Source};

/// The schemas or the erratum in `source`, laid out in lines of `width` columns. The result has
/// been checked to have the same tokens and remarks, and it has the same line ends.
///
/// # Errors
///
/// If the text has a syntax error, is one of ISO's web pages, or is not EXPRESS.
pub fn format(source: &Source, width: usize) -> Result<String, Error> {
    source.check_size()?;
    let contents = if is_erratum(source.text().trim_start_matches('\u{FEFF}')) {
        Contents::Declarations
    } else {
        refuse_other_content(source)?;
        Contents::Schemas
    };
    expressc_tools::format::format(source.text(), contents, width)
        .map_err(|error| refusal(source, error))
}

fn refusal(source: &Source, error: FormatError) -> Error {
    let located = |it| Diagnostic::new(it, &|_| Some(&source.file));
    match error {
        FormatError::Syntax(errors) => {
            let is_limit = errors.iter().any(|it| it.code == Code::Limit);
            let kind = if is_limit { ErrorKind::Limit } else { ErrorKind::InvalidSchema };
            Error::new(kind, errors.into_iter().map(located).collect())
        }
        FormatError::WebPage => cannot_format(
            source.name(),
            "it has prose around its EXPRESS, as ISO's web pages do",
            "copy the EXPRESS into a file of its own; if it starts with a remark, close that",
        ),
        FormatError::Altered(offset) => {
            let span = FileId(0).span(TextRange::new(offset, offset));
            let message = "formatting would change the text here, so it was left as it is";
            let error = expressc_source::Diagnostic::new(Code::Unreadable, span, message)
                .with_note("this is a bug in expressc");
            Error::new(ErrorKind::NotWritable, vec![located(error)])
        }
    }
}

fn cannot_format(name: &str, reason: &str, help: &str) -> Error {
    let message = format!("cannot format `{name}`: {reason}");
    Error::about(ErrorKind::Unreadable, Code::Unreadable, name, message)
        .with_help(Some(help.to_owned()))
}

/// A file before and after formatting. Nothing has been written yet.
pub struct FormattedFile {
    /// The text as it was read.
    pub source: Source,
    /// The formatted text.
    pub text: String,
    /// The formatted text in the file's own encoding, with its byte-order mark.
    pub bytes: Vec<u8>,
}

impl FormattedFile {
    /// Reads and formats the file at `path`.
    ///
    /// # Errors
    ///
    /// As for [`format`] and [`Source::open`], and if the file is compressed or its encoding
    /// cannot be kept.
    pub fn open(path: &Path, options: &ReadOptions, width: usize) -> Result<Self, Error> {
        let file = std::fs::File::open(path).map_err(|error| Error::io("read", path, &error))?;
        Self::read(&path.display().to_string(), file, options, width)
    }

    /// Like [`FormattedFile::open`], from any reader.
    ///
    /// # Errors
    ///
    /// As for [`FormattedFile::open`].
    pub fn read(
        name: &str,
        reader: impl Read,
        options: &ReadOptions,
        width: usize,
    ) -> Result<Self, Error> {
        let old_bytes = options.read_bytes(Vec::new(), name, reader)?;
        if expressc_source::decode::is_archive(&old_bytes) {
            return Err(cannot_format(name, "it is compressed or an archive", "unpack it first"));
        }
        let (source, form) = Source::decode(old_bytes.clone(), name.to_owned(), options)?;
        let text = format(&source, width)?;
        let bytes = match text == source.text() {
            true => Some(old_bytes),
            false => form.encode(&old_bytes, source.text(), &text),
        };
        let bytes = bytes.ok_or_else(|| {
            let encoding = form.encoding().name();
            let reason = format!("saving it as {encoding} again would change some of its bytes");
            cannot_format(name, &reason, "name its encoding with `--encoding`, or save it as UTF-8")
        })?;
        Ok(Self { source, text, bytes })
    }

    /// Whether formatting has changed anything.
    pub fn is_changed(&self) -> bool {
        self.text != self.source.text()
    }
}
