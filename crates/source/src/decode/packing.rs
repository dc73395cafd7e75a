//! Tells archives and compressed files by their first or last bytes.

use super::{Prospect, sniff};

/// A zip file ends with a record of this many bytes, and a comment whose length that gives.
const ZIP_END_BYTES: usize = 22;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Packing {
    Gzip,
    Zip,
    /// Its members are looked at, but never read as a model.
    Tar,
    /// A format that is never opened, by its name.
    Closed(&'static str),
}

pub(super) fn packing(bytes: &[u8]) -> Option<Packing> {
    Some(match bytes {
        [0x1F, 0x8B, ..] => Packing::Gzip,
        // A member, an empty archive, or the first piece of a split one.
        [b'P', b'K', 3, 4, ..] | [b'P', b'K', 5, 6, ..] | [b'P', b'K', 7, 8, ..] => Packing::Zip,
        [b'7', b'z', 0xBC, 0xAF, 0x27, 0x1C, ..] => Packing::Closed("7z"),
        [b'R', b'a', b'r', b'!', 0x1A, 7, ..] => Packing::Closed("rar"),
        [0xFD, b'7', b'z', b'X', b'Z', 0, ..] => Packing::Closed("xz"),
        [b'B', b'Z', b'h', b'1'..=b'9', b'1', b'A', b'Y', ..] => Packing::Closed("bzip2"),
        [0x28, 0xB5, 0x2F, 0xFD, ..] => Packing::Closed("zstd"),
        [0x04, 0x22, 0x4D, 0x18, ..] => Packing::Closed("lz4"),
        [0x5D, 0, 0, _, _, ..] if is_lzma_size(bytes) => Packing::Closed("lzma"),
        [b'L', b'Z', b'I', b'P', 1, ..] => Packing::Closed("lzip"),
        [b'M', b'S', b'C', b'F', 0, 0, 0, 0, ..] => Packing::Closed("cab"),
        [0x1F, 0x9D, 0x89..=0x90, ..] => Packing::Closed("compress"),
        _ if matches!(bytes.get(257..265), Some(b"ustar\x0000" | b"ustar  \0")) => Packing::Tar,
        _ if ends_as_zip(bytes) => Packing::Zip,
        _ => return None,
    })
}

/// The size in an lzma header is unknown, or below 2^40.
fn is_lzma_size(bytes: &[u8]) -> bool {
    matches!(bytes.get(10..13), Some([0, 0, 0] | [0xFF, 0xFF, 0xFF]))
}

/// Other bytes may come before a zip file, such as the program of a self-extracting one.
fn ends_as_zip(bytes: &[u8]) -> bool {
    let tail = &bytes[bytes.len().saturating_sub(ZIP_END_BYTES + usize::from(u16::MAX))..];
    let is_end = |at: usize| match tail[at..].split_first_chunk::<ZIP_END_BYTES>() {
        Some((&[.., low, high], comment)) => {
            usize::from(u16::from_le_bytes([low, high])) == comment.len()
        }
        None => false,
    };
    memchr::memmem::find_iter(tail, b"PK\x05\x06").any(is_end)
        && sniff::bytes(&bytes[..bytes.len().min(64)]).prospect() == Prospect::NoModel
}

pub fn is_archive(bytes: &[u8]) -> bool {
    packing(bytes).is_some()
}
