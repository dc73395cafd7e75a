//! From the bytes of a file to its text: unpacks gzip and zip, and finds the encoding.

mod allowance;
mod archive;
mod detect;
mod encoding;
mod error;
mod file_names;
mod gzip;
mod notices;
mod packed;
mod packing;
mod saved_form;
mod sniff;
mod survey;
mod tar;
#[cfg(test)]
mod tests;
mod western;

pub use encoding::Encoding;
pub use error::DecodeError;
pub use file_names::{is_called_data, is_called_other_form};
pub use notices::byte_order_mark_warning;
pub use packing::is_archive;
pub use saved_form::SavedForm;
pub use sniff::{Content, Prospect, StandIn, sniff};

use crate::{Code, Diagnostic, FileId, TextRange};

/// So much of a file that cannot be decoded shows whether it is a model.
const SNIFFED_BYTES: usize = 4096;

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
    /// The ratio also applies to the part of an archive that has been read so far, so that a bomb
    /// is refused early. One stretch of a sound file may compress far better than the whole, so
    /// that part may unpack to this many bytes more.
    pub head_start: u64,
}

impl Default for DecodeOptions {
    fn default() -> Self {
        Self {
            encoding: None,
            max_bytes: MAX_TEXT_BYTES,
            max_compression_ratio: 250,
            head_start: 128 << 20,
        }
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
    pub encoding: Encoding,
    pub guess: Option<Guess>,
    pub has_mark: bool,
    /// Its encoding, if that is UTF-16 or UTF-32.
    pub wide: Option<Encoding>,
    /// The names of the other members of its archive that hold, or may hold, a model.
    pub unchecked: Vec<String>,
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
            .with_subject("guessed-encoding")
    }
}

/// UTF-8 is taken over without a copy. Bytes that do not fit the encoding are an error, and are
/// never replaced.
pub fn decode(bytes: Vec<u8>, options: &DecodeOptions) -> Result<Decoded, DecodeError> {
    options.check_size(bytes.len())?;
    let archive::Unpacked { mut bytes, unchecked } = archive::unpack(bytes, options)?;
    let mut stated = options.encoding;
    let mark = detect::byte_order_mark(&bytes);
    if let Some((marked, length)) = mark {
        bytes.drain(..length);
        // Editors put a UTF-8 mark in front of legacy text too, so that one is not relied on.
        if marked != Encoding::UTF_8 || std::str::from_utf8(&bytes).is_ok() {
            stated = Some(marked);
        }
    }
    let stated = stated.or_else(|| detect::wide_encoding(&bytes));
    let (text, guess) = match stated {
        Some(encoding) => {
            let prospect = sniff::bytes(&bytes[..bytes.len().min(SNIFFED_BYTES)]).prospect();
            let length = bytes.len();
            let malformed = |offset| {
                // No character takes more than four bytes.
                let is_at_end = length - offset < 4;
                DecodeError::Malformed { encoding, offset, is_at_end, prospect }
            };
            (encoding.decode(bytes).map_err(malformed)?, None)
        }
        None => match String::from_utf8(bytes) {
            Ok(text) => (text, None),
            Err(error) => {
                let (text, guess) = detect::decode_legacy(error.as_bytes(), error.utf8_error());
                (text, Some(guess))
            }
        },
    };
    options.check_size(text.len())?;
    let wide = stated.filter(|encoding| encoding.unit() > 1);
    let encoding = stated.or(guess.map(|it| it.encoding)).unwrap_or(Encoding::UTF_8);
    Ok(Decoded { text, encoding, guess, has_mark: mark.is_some(), wide, unchecked })
}
