//! From the bytes of a file to its text: unpacks gzip and zip, and finds the encoding.

mod archive;
mod detect;
mod encoding;
mod error;
mod sniff;
#[cfg(test)]
mod tests;

pub use archive::is_archive;
pub use encoding::Encoding;
pub use error::DecodeError;
pub use sniff::{Content, sniff};

use crate::{Code, Diagnostic, FileId, TextRange};

/// Offsets are 32 bits wide, with a little room left for offsets just past the end.
pub const MAX_TEXT_BYTES: u64 = u32::MAX as u64 - 1024;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct DecodeOptions {
    /// The encoding of files that have no byte-order mark; detected if `None`.
    pub encoding: Option<Encoding>,
    /// Applies to the file, to what it unpacks to, and to the text. Never counts as more than
    /// [`MAX_TEXT_BYTES`].
    pub max_bytes: u64,
    /// How many times its own size an archive may unpack to.
    pub max_compression_ratio: u64,
}

impl Default for DecodeOptions {
    fn default() -> Self {
        Self { encoding: None, max_bytes: MAX_TEXT_BYTES, max_compression_ratio: 250 }
    }
}

impl DecodeOptions {
    fn size_limit(&self) -> u64 {
        self.max_bytes.min(MAX_TEXT_BYTES)
    }

    fn check_size(&self, size: usize) -> Result<(), DecodeError> {
        let limit = self.size_limit();
        if size as u64 > limit { Err(DecodeError::TooLarge { limit }) } else { Ok(()) }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Decoded {
    /// Without its byte-order mark.
    pub text: String,
    pub guess: Option<Guess>,
}

/// The file is not UTF-8 and does not say what it is, so its encoding was guessed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Guess {
    pub encoding: Encoding,
    /// Where the first bytes that are not UTF-8 ended up in the text.
    pub range: TextRange,
    pub scope: GuessScope,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum GuessScope {
    WholeFile,
    /// The rest is UTF-8.
    StrayBytes,
}

impl Guess {
    pub fn diagnostic(&self, file: FileId) -> Diagnostic {
        let name = self.encoding.name();
        let message = match self.scope {
            GuessScope::WholeFile => {
                format!("the file is not UTF-8, so it was read as {name}, which is a guess")
            }
            GuessScope::StrayBytes => format!(
                "some bytes in this UTF-8 file are not UTF-8, so they were read as {name}, which is a guess"
            ),
        };
        Diagnostic::new(Code::Encoding, file.span(self.range), message)
            .with_label("the first character that is not UTF-8")
            .with_help("if this looks wrong, name the encoding with `--encoding`")
    }
}

/// UTF-8 is taken over without a copy. Bytes that do not fit the encoding are an error, and are
/// never replaced.
pub fn decode(bytes: Vec<u8>, options: &DecodeOptions) -> Result<Decoded, DecodeError> {
    options.check_size(bytes.len())?;
    let mut bytes = archive::unpack(bytes, options)?;
    let mut stated = options.encoding;
    if let Some((marked, length)) = detect::byte_order_mark(&bytes) {
        bytes.drain(..length);
        // Editors put a UTF-8 mark in front of legacy text too, so that one is not relied on.
        if marked != Encoding::UTF_8 || std::str::from_utf8(&bytes).is_ok() {
            stated = Some(marked);
        }
    }
    let decoded = match stated.or_else(|| detect::wide_encoding(&bytes)) {
        Some(encoding) => {
            let malformed = |offset| DecodeError::Malformed { encoding, offset };
            Decoded { text: encoding.decode(bytes).map_err(malformed)?, guess: None }
        }
        None => match String::from_utf8(bytes) {
            Ok(text) => Decoded { text, guess: None },
            Err(error) => detect::decode_legacy(error.as_bytes(), error.utf8_error().valid_up_to()),
        },
    };
    options.check_size(decoded.text.len())?;
    Ok(decoded)
}
