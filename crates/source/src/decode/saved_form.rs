//! From text back to bytes, for a file that is saved again after its white space was changed.

use encoding_rs::WINDOWS_1252;

use super::{Decoded, Encoding, GuessScope, detect};

/// How a file was saved.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct SavedForm {
    encoding: Encoding,
    has_mark: bool,
    /// Whether it is UTF-8 with some bytes of Windows-1252 among it.
    is_mixed: bool,
}

impl Decoded {
    pub fn saved_form(&self) -> SavedForm {
        let is_mixed = self.guess.is_some_and(|it| it.scope == GuessScope::StrayBytes);
        SavedForm { encoding: self.encoding, has_mark: self.has_mark, is_mixed }
    }
}

impl SavedForm {
    pub fn encoding(self) -> Encoding {
        self.encoding
    }

    /// The bytes for `new_text`, which is `old_text` with other white space and ASCII letters.
    /// `old_bytes` is the whole file that gave `old_text`.
    ///
    /// `None` if a character would not keep its bytes. Shift-JIS, for one, has two codes for `≒`.
    pub fn encode(self, old_bytes: &[u8], old_text: &str, new_text: &str) -> Option<Vec<u8>> {
        let mark = detect::byte_order_mark(old_bytes).filter(|_| self.has_mark);
        let (mark, body) = old_bytes.split_at(mark.map_or(0, |(_, length)| length));
        if self.is_mixed {
            return Some([mark, &encode_mixed(body, new_text)?].concat());
        }
        // Wide text may end in one more byte, which was not decoded.
        let padding = body.strip_prefix(&*self.encoding.encode(old_text)?)?;
        let is_whole = padding.len() < self.encoding.unit();
        is_whole.then_some([mark, &self.encoding.encode(new_text)?, padding].concat())
    }
}

/// Gives each character above ASCII the bytes that it had in `old`.
fn encode_mixed(old: &[u8], text: &str) -> Option<Vec<u8>> {
    let mut spellings = old.utf8_chunks().flat_map(|chunk| {
        let valid = chunk.valid().matches(|it: char| !it.is_ascii());
        let stray = chunk.invalid().chunks(1);
        valid
            .map(|it| (it.into(), it.as_bytes()))
            .chain(stray.map(|it| (WINDOWS_1252.decode_without_bom_handling(it).0, it)))
    });
    let mut bytes = Vec::with_capacity(text.len());
    for character in text.chars() {
        if character.is_ascii() {
            bytes.push(character as u8);
        } else {
            // What is passed over is white space that is gone, such as a no-break space.
            bytes.extend(spellings.find(|(old, _)| old.starts_with(character))?.1);
        }
    }
    Some(bytes)
}
