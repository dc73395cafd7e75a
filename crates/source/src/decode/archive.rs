//! Unpacks gzip and zip files within the limits.

use std::fmt::Display;
use std::io::{Cursor, Read};

use flate2::bufread::MultiGzDecoder;
use zip::ZipArchive;

use super::{Content, DecodeError, DecodeOptions, detect, sniff};

/// How much of each member of a zip file is unpacked to see what it is.
const SNIFFED_BYTES: u64 = 16 * 1024;

enum Format {
    Gzip,
    Zip,
}

fn format(bytes: &[u8]) -> Option<Format> {
    match bytes {
        [0x1F, 0x8B, ..] => Some(Format::Gzip),
        [b'P', b'K', 3, 4, ..] | [b'P', b'K', 5, 6, ..] => Some(Format::Zip),
        _ => None,
    }
}

pub fn is_archive(bytes: &[u8]) -> bool {
    format(bytes).is_some()
}

/// What the archive holds, or the bytes themselves if they are no archive.
pub(super) fn unpack(bytes: Vec<u8>, options: &DecodeOptions) -> Result<Vec<u8>, DecodeError> {
    let Some(kind) = format(&bytes) else { return Ok(bytes) };
    let allowance = Allowance::new(bytes.len(), options);
    let content = match kind {
        Format::Gzip => {
            let stated_size = bytes.last_chunk().map_or(0, |size| u32::from_le_bytes(*size));
            allowance.read(MultiGzDecoder::new(&bytes[..]), stated_size.into())?
        }
        Format::Zip => {
            let mut archive = ZipArchive::new(Cursor::new(&bytes[..])).map_err(unreadable)?;
            let index = choose_member(&mut archive, &allowance)?;
            let member = archive.by_index(index).map_err(unreadable)?;
            let stated_size = member.size();
            allowance.read(member, stated_size)?
        }
    };
    if format(&content).is_some() { Err(DecodeError::NestedArchive) } else { Ok(content) }
}

/// The tighter of the two limits on what an archive unpacks to.
struct Allowance {
    bytes: u64,
    refusal: DecodeError,
}

impl Allowance {
    fn new(packed: usize, options: &DecodeOptions) -> Self {
        let (limit, ratio) = (options.size_limit(), options.max_compression_ratio);
        match (packed as u64).saturating_mul(ratio) {
            bytes if bytes < limit => Self { bytes, refusal: DecodeError::TooCompressed { ratio } },
            _ => Self { bytes: limit, refusal: DecodeError::TooLarge { limit } },
        }
    }

    fn check(&self, unpacked: usize) -> Result<(), DecodeError> {
        if unpacked as u64 > self.bytes { Err(self.refusal.clone()) } else { Ok(()) }
    }

    /// `stated_size` may be false, so it is used only to size the buffer.
    fn read(&self, packed: impl Read, stated_size: u64) -> Result<Vec<u8>, DecodeError> {
        let mut content = Vec::new();
        content.try_reserve_exact(stated_size.min(self.bytes + 1) as usize).map_err(unreadable)?;
        packed.take(self.bytes + 1).read_to_end(&mut content).map_err(unreadable)?;
        self.check(content.len())?;
        Ok(content)
    }
}

/// The only model in the archive, or else its only file.
fn choose_member(
    archive: &mut ZipArchive<Cursor<&[u8]>>,
    allowance: &Allowance,
) -> Result<usize, DecodeError> {
    // Members of one name hide each other, and either might be a model.
    if archive.has_duplicate_names() {
        return Err(unreadable("two of its members have the same name"));
    }
    let (mut files, mut models) = (Vec::new(), Vec::new());
    let mut unpacked = 0;
    for index in 0..archive.len() {
        let member = archive.by_index(index).map_err(unreadable)?;
        if member.is_dir() {
            continue;
        }
        let name = String::from_utf8_lossy(member.name_raw()).into_owned();
        let mut start = Vec::new();
        member.take(SNIFFED_BYTES).read_to_end(&mut start).map_err(unreadable)?;
        unpacked += start.len();
        allowance.check(unpacked)?;
        // A nested archive may hold a second model, which must not go unchecked. Office documents
        // are zip files too, so only a member that is also named like an archive counts.
        if format(&start).is_some() && is_named_as_archive(&name) {
            return Err(DecodeError::NestedArchive);
        }
        files.push(index);
        if is_model(&start) {
            models.push((index, name));
        }
    }
    match (&models[..], &files[..]) {
        ([(index, _)], _) | ([], [index]) => Ok(*index),
        ([], _) => Err(DecodeError::NoModel),
        _ => Err(DecodeError::SeveralModels {
            members: models.into_iter().map(|(_, name)| name).collect(),
        }),
    }
}

fn is_named_as_archive(name: &str) -> bool {
    let name = name.to_ascii_lowercase();
    ["zip", ".gz", ".stpz", ".stpxz"].iter().any(|ending| name.ends_with(ending))
}

fn is_model(start: &[u8]) -> bool {
    // With the byte-order mark and zero bytes removed, ASCII text is the same in every encoding.
    let mark = detect::byte_order_mark(start).map_or(0, |(_, length)| length);
    let text = String::from_utf8_lossy(&start[mark..]).replace('\0', "");
    matches!(sniff(&text), Content::Part21 | Content::StepXml | Content::IfcXml)
}

fn unreadable(cause: impl Display) -> DecodeError {
    DecodeError::UnreadableArchive { cause: cause.to_string() }
}
