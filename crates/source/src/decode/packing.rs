//! Tells archives and compressed files by their first bytes.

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
        [0x1F, 0x9D, 0x89..=0x90, ..] => Packing::Closed("compress"),
        _ if matches!(bytes.get(257..265), Some(b"ustar\x0000" | b"ustar  \0")) => Packing::Tar,
        _ => return None,
    })
}

pub fn is_archive(bytes: &[u8]) -> bool {
    packing(bytes).is_some()
}
