//! The character encodings, and strict conversion from each.

use std::borrow::Cow;

use encoding_rs::DecoderResult;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Encoding(Scheme);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Scheme {
    /// One of the WHATWG Encoding Standard, which leaves out UTF-32.
    Web(&'static encoding_rs::Encoding),
    Utf32Le,
    Utf32Be,
}

impl Encoding {
    pub const UTF_8: Self = Self::web(encoding_rs::UTF_8);
    pub(super) const UTF_16LE: Self = Self::web(encoding_rs::UTF_16LE);
    pub(super) const UTF_16BE: Self = Self::web(encoding_rs::UTF_16BE);
    pub(super) const UTF_32LE: Self = Self(Scheme::Utf32Le);
    pub(super) const UTF_32BE: Self = Self(Scheme::Utf32Be);

    pub(super) const fn web(encoding: &'static encoding_rs::Encoding) -> Self {
        Self(Scheme::Web(encoding))
    }

    /// Takes the usual names in any case: `utf-8`, `latin-1`, `cp1252`, `shift-jis`, `gbk`.
    pub fn from_label(label: &str) -> Option<Self> {
        let known = |label: &str| encoding_rs::Encoding::for_label_no_replacement(label.as_bytes());
        let bare = label.trim().to_ascii_lowercase().replace(['-', '_'], "");
        match bare.as_str() {
            "utf16" | "utf16le" => Some(Self::UTF_16LE),
            "utf16be" => Some(Self::UTF_16BE),
            "utf32" | "utf32le" => Some(Self::UTF_32LE),
            "utf32be" => Some(Self::UTF_32BE),
            "cp874" => Some(Self::web(encoding_rs::WINDOWS_874)),
            "cp932" | "windows932" => Some(Self::web(encoding_rs::SHIFT_JIS)),
            "cp936" | "ms936" | "windows936" => Some(Self::web(encoding_rs::GBK)),
            "cp949" | "ms949" | "uhc" => Some(Self::web(encoding_rs::EUC_KR)),
            "cp950" | "ms950" | "windows950" => Some(Self::web(encoding_rs::BIG5)),
            _ => known(label).or_else(|| known(&bare)).map(Self::web),
        }
    }

    pub fn name(self) -> &'static str {
        match self.0 {
            Scheme::Web(encoding) => encoding.name(),
            Scheme::Utf32Le => "UTF-32LE",
            Scheme::Utf32Be => "UTF-32BE",
        }
    }

    /// The bytes in one code unit.
    pub(super) fn unit(self) -> usize {
        match self.0 {
            Scheme::Utf32Le | Scheme::Utf32Be => 4,
            Scheme::Web(_) if self == Self::UTF_16LE || self == Self::UTF_16BE => 2,
            Scheme::Web(_) => 1,
        }
    }

    /// Like [`Self::convert`], for a whole file. UTF-8 is not copied.
    pub(super) fn decode(self, mut bytes: Vec<u8>) -> Result<String, usize> {
        if self == Self::UTF_8 {
            return String::from_utf8(bytes).map_err(|error| error.utf8_error().valid_up_to());
        }
        // Tools that know nothing of wide text end it with a one-byte Ctrl-Z or NUL.
        if bytes.len() % self.unit() == 1 && matches!(bytes.last(), Some(0 | 0x1A)) {
            bytes.pop();
        }
        self.convert(&bytes)
    }

    /// `None` if it lacks a character of `text`.
    pub(super) fn encode(self, text: &str) -> Option<Cow<'_, [u8]>> {
        let (units, characters) = (text.encode_utf16(), text.chars().map(u32::from));
        Some(match self.0 {
            Scheme::Utf32Le => characters.flat_map(u32::to_le_bytes).collect(),
            Scheme::Utf32Be => characters.flat_map(u32::to_be_bytes).collect(),
            Scheme::Web(_) if self == Self::UTF_16LE => units.flat_map(u16::to_le_bytes).collect(),
            Scheme::Web(_) if self == Self::UTF_16BE => units.flat_map(u16::to_be_bytes).collect(),
            Scheme::Web(encoding) => {
                let (bytes, _, lacks_character) = encoding.encode(text);
                (!lacks_character).then_some(bytes)?
            }
        })
    }

    /// The text, or the offset of the first bytes that do not fit.
    pub(super) fn convert(self, bytes: &[u8]) -> Result<String, usize> {
        match self.0 {
            Scheme::Web(encoding) => convert_web(encoding, bytes),
            Scheme::Utf32Le => convert_utf32(bytes, u32::from_le_bytes),
            Scheme::Utf32Be => convert_utf32(bytes, u32::from_be_bytes),
        }
    }
}

fn convert_web(encoding: &'static encoding_rs::Encoding, bytes: &[u8]) -> Result<String, usize> {
    let mut decoder = encoding.new_decoder_without_bom_handling();
    let mut text = String::new();
    let mut done = 0;
    loop {
        // Most of the text is ASCII, so the worst case would be far too much room.
        let rest = bytes.len() - done;
        text.reserve_exact(rest / Encoding::web(encoding).unit() + rest / 32 + 16);
        let (result, read) =
            decoder.decode_to_string_without_replacement(&bytes[done..], &mut text, true);
        done += read;
        match result {
            DecoderResult::InputEmpty => return Ok(text),
            DecoderResult::OutputFull => {}
            DecoderResult::Malformed(bad, after) => {
                return Err(done.saturating_sub(usize::from(bad) + usize::from(after)));
            }
        }
    }
}

fn convert_utf32(bytes: &[u8], number: fn([u8; 4]) -> u32) -> Result<String, usize> {
    let (units, rest) = bytes.as_chunks::<4>();
    if !rest.is_empty() {
        return Err(bytes.len() - rest.len());
    }
    units.iter().enumerate().map(|(at, unit)| char::from_u32(number(*unit)).ok_or(at * 4)).collect()
}
