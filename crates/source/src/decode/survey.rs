//! Looks into the members of an archive, and into archives among them, for models.

use std::io::Read;

use zip::ZipArchive;

use super::allowance::Allowance;
use super::gzip::Gzip;
use super::packed::Packed;
use super::packing::{Packing, packing};
use super::{Content, DecodeError, Prospect, file_names, sniff, tar};

/// How much of a member is unpacked to see what it is.
const SNIFFED_BYTES: u64 = 16 * 1024;
/// An archive that lies within this many others is not opened, and so may hold a model.
const DEEPEST: usize = 4;

pub(super) type Zip<'a> = ZipArchive<Packed<'a>>;

pub(super) fn open_zip(file: Packed) -> Result<Zip, DecodeError> {
    let bytes = file.whole();
    let archive = ZipArchive::new(file)?;
    // Only the last is read, and an earlier one might hold a model.
    if archive.offset() > 0 && bytes.starts_with(b"PK\x03\x04") {
        let cause = "it is several zip files joined together".to_owned();
        return Err(DecodeError::UnreadableArchive { cause });
    }
    // Members of one name hide each other, and either might be a model.
    if archive.has_duplicate_names() {
        let cause = "two of its members have the same name".to_owned();
        return Err(DecodeError::UnreadableArchive { cause });
    }
    Ok(archive)
}

#[derive(Clone, Copy)]
pub(super) struct Member {
    pub prospect: Prospect,
    /// `None` for an archive.
    pub content: Option<Content>,
}

/// All that it unpacks, at any depth, counts against one allowance.
pub(super) struct Survey<'a> {
    allowance: Allowance<'a>,
    depth: usize,
}

impl<'a> Survey<'a> {
    pub fn new(allowance: Allowance<'a>) -> Self {
        Self { allowance, depth: 1 }
    }

    pub fn member(&mut self, stream: &mut dyn Read) -> Result<Member, DecodeError> {
        let mut bytes = Vec::new();
        self.allowance.append(stream.take(SNIFFED_BYTES), &mut bytes)?;
        let Some(packing) = packing(&bytes) else {
            if sniff::depends_on_end(&bytes) {
                self.allowance.append(stream, &mut bytes)?;
            }
            let content = sniff::bytes(&bytes);
            return Ok(Member { prospect: content.prospect(), content: Some(content) });
        };
        if !matches!(packing, Packing::Closed(_)) {
            self.allowance.append(stream, &mut bytes)?;
        }
        Ok(Member { prospect: self.archive(packing, &bytes)?, content: None })
    }

    /// Fails only at a limit: an archive that is locked or damaged may hold a model.
    pub fn archive(&mut self, packing: Packing, bytes: &[u8]) -> Result<Prospect, DecodeError> {
        if self.depth >= DEEPEST {
            return Ok(Prospect::Model);
        }
        self.depth += 1;
        let prospect = self.best_member(packing, bytes);
        self.depth -= 1;
        prospect.or_else(|error| if error.is_limit() { Err(error) } else { Ok(Prospect::Model) })
    }

    fn best_member(&mut self, packing: Packing, bytes: &[u8]) -> Result<Prospect, DecodeError> {
        let mut best = Prospect::NoModel;
        match packing {
            Packing::Closed(_) => best = Prospect::UnreadForm,
            Packing::Gzip => best = self.member(&mut Gzip::new(Packed::new(bytes)))?.prospect,
            Packing::Zip => {
                let mut archive = open_zip(Packed::new(bytes))?;
                for index in 0..archive.len() {
                    let mut member = archive.by_index(index)?;
                    if file_names::promises_model(&String::from_utf8_lossy(member.name_raw())) {
                        best = best.max(Prospect::UnreadForm);
                    }
                    best = best.max(self.member(&mut member)?.prospect);
                }
            }
            Packing::Tar => {
                let Some(members) = tar::members(bytes) else { return Ok(Prospect::Model) };
                for mut member in members {
                    best = best.max(self.member(&mut member)?.prospect);
                }
            }
        }
        Ok(best)
    }
}
