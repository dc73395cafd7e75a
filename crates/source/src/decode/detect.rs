//! Finds the encoding of bytes that are not plain UTF-8.

use std::str::Utf8Error;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{EUC_KR, GBK, SHIFT_JIS, WINDOWS_1252};

use super::western::is_western;
use super::{Encoding, Guess, GuessScope};

/// The detector is slow, so it sees only this many bytes, taken around those above ASCII.
const SAMPLE_BYTES: usize = 64 * 1024;
const CONTEXT_BYTES: usize = 12;
/// With this few different bytes above ASCII, the detector's guess is unreliable.
const SCANT_EVIDENCE: usize = 6;
/// A file counts as UTF-8 if it has this many valid characters above ASCII for each invalid byte.
/// In a double-byte encoding, at most one character in four is valid UTF-8 by chance.
const CHARACTERS_PER_STRAY: usize = 4;

/// The encoding that the mark stands for, and the mark's length.
pub(super) fn byte_order_mark(bytes: &[u8]) -> Option<(Encoding, usize)> {
    match bytes {
        [0xEF, 0xBB, 0xBF, ..] => Some((Encoding::UTF_8, 3)),
        [0xFF, 0xFE, 0, 0, ..] => Some((Encoding::UTF_32LE, 4)),
        [0, 0, 0xFE, 0xFF, ..] => Some((Encoding::UTF_32BE, 4)),
        [0xFF, 0xFE, ..] => Some((Encoding::UTF_16LE, 2)),
        [0xFE, 0xFF, ..] => Some((Encoding::UTF_16BE, 2)),
        _ => None,
    }
}

/// Schemas and data both start with ASCII, so the zero bytes give UTF-16 and UTF-32 away.
pub(super) fn wide_encoding(bytes: &[u8]) -> Option<Encoding> {
    match bytes {
        [1..=127, 0, 0, 0, 1..=127, 0, 0, 0, ..] => Some(Encoding::UTF_32LE),
        [0, 0, 0, 1..=127, 0, 0, 0, 1..=127, ..] => Some(Encoding::UTF_32BE),
        [1..=127, 0, 1..=127, 0, ..] => Some(Encoding::UTF_16LE),
        [0, 1..=127, 0, 1..=127, ..] => Some(Encoding::UTF_16BE),
        _ => None,
    }
}

/// Decodes the whole file before anything is lexed, because the second byte of a Shift-JIS or
/// GBK character may be that of a backslash.
pub(super) fn decode_legacy(bytes: &[u8], error: Utf8Error) -> (String, Guess) {
    let (first_invalid, is_cut_in_character) = (error.valid_up_to(), error.error_len().is_none());
    if is_mostly_utf_8(bytes) || (is_cut_in_character && !bytes[..first_invalid].is_ascii()) {
        return decode_mixed(bytes, first_invalid);
    }
    let likeliest = likeliest_encoding(&sample(bytes));
    // A guess from a sample may not fit the rest; Windows-1252 fits any bytes.
    let fallbacks = if likeliest.is_single_byte() { &[][..] } else { &[SHIFT_JIS, GBK][..] };
    let fitting = |&encoding| Some((encoding, Encoding::web(encoding).convert(bytes).ok()?));
    let (encoding, text) =
        [likeliest].iter().chain(fallbacks).find_map(fitting).unwrap_or_else(|| {
            (WINDOWS_1252, WINDOWS_1252.decode_without_bom_handling(bytes).0.into_owned())
        });
    let (before, cut_in_character) = encoding.decode_without_bom_handling(&bytes[..first_invalid]);
    let cut = if cut_in_character { char::REPLACEMENT_CHARACTER.len_utf8() } else { 0 };
    let start = text.floor_char_boundary(before.len().saturating_sub(cut));
    guessed(text, start, encoding, GuessScope::WholeFile)
}

fn guessed(
    text: String,
    start: usize,
    encoding: &'static encoding_rs::Encoding,
    scope: GuessScope,
) -> (String, Guess) {
    let range = (start..text.ceil_char_boundary(start + 1)).into();
    (text, Guess { encoding: Encoding::web(encoding), range, scope })
}

/// An exporter may write a path or a user's name in the system's code page, and the rest in UTF-8.
fn is_mostly_utf_8(bytes: &[u8]) -> bool {
    let (mut characters, mut strays) = (0, 0);
    for chunk in bytes.utf8_chunks() {
        characters += chunk.valid().bytes().filter(|&byte| byte >= 0xC0).count();
        strays += chunk.invalid().len();
    }
    characters >= CHARACTERS_PER_STRAY * strays
}

fn decode_mixed(bytes: &[u8], first_invalid: usize) -> (String, Guess) {
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        text += chunk.valid();
        text += &WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0;
    }
    guessed(text, first_invalid, WINDOWS_1252, GuessScope::StrayBytes)
}

/// The detector is made for whole pages of prose. On a word or two it picks rare encodings, so
/// there the ones that exporters mostly write are preferred where they fit.
fn likeliest_encoding(sample: &[u8]) -> &'static encoding_rs::Encoding {
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(sample, true);
    let detected = detector.guess(None, Utf8Detection::Deny);
    let evidence = (0x80..=0xFF).filter(|byte| sample.contains(byte)).count();
    let longest_run = sample.split(u8::is_ascii).map(<[u8]>::len).max().unwrap_or(0);
    let is_latin_1 = !sample.iter().any(|byte| (0x80..0xA0).contains(byte));
    let is_scant = evidence <= SCANT_EVIDENCE;
    if (is_scant || !detected.is_single_byte()) && is_western(sample) {
        WINDOWS_1252
    } else if !is_scant {
        detected
    } else if is_latin_1 && longest_run <= if detected.is_single_byte() { 2 } else { 1 } {
        WINDOWS_1252
    } else if detected.is_single_byte() && looks_like_shift_jis(sample) {
        SHIFT_JIS
    } else if detected == EUC_KR && evidence <= 4 {
        GBK
    } else {
        detected
    }
}

/// Windows-1252 uses Shift-JIS's lead bytes for quotes and dashes, so the bytes after them decide.
fn looks_like_shift_jis(sample: &[u8]) -> bool {
    sample.windows(2).any(|pair| matches!(pair, [0x81..=0x9F, b'\\' | 0x80..]))
        && SHIFT_JIS.decode_without_bom_handling_and_without_replacement(sample).is_some()
}

/// The stretches above ASCII with some text around each, cut only between ASCII bytes.
fn sample(mut bytes: &[u8]) -> Vec<u8> {
    let mut sample = Vec::new();
    while sample.len() < SAMPLE_BYTES {
        let ascii = encoding_rs::Encoding::ascii_valid_up_to(bytes);
        if ascii == bytes.len() {
            break;
        }
        let mut plain_run = 0;
        let length = bytes[ascii..].iter().enumerate().position(|(at, byte)| {
            plain_run = if byte.is_ascii() { plain_run + 1 } else { 0 };
            plain_run > CONTEXT_BYTES || (plain_run > 1 && at > SAMPLE_BYTES)
        });
        let end = length.map_or(bytes.len(), |length| ascii + length);
        let end = end.min(ascii + 2 * SAMPLE_BYTES);
        sample.extend_from_slice(&bytes[ascii.saturating_sub(CONTEXT_BYTES)..end]);
        sample.push(b' ');
        bytes = &bytes[end..];
    }
    sample
}
