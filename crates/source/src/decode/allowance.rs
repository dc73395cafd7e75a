//! The limits on what an archive unpacks to.

use std::io::Read;

use super::packed::Packed;
use super::{DecodeError, DecodeOptions};

/// The limits are checked whenever so many more bytes are unpacked.
const STEP: u64 = 256 * 1024;

/// Counts what is unpacked from one file, at any depth.
#[derive(Clone)]
pub(super) struct Allowance<'a> {
    file: Packed<'a>,
    options: DecodeOptions,
    unpacked: u64,
}

impl<'a> Allowance<'a> {
    pub fn new(file: Packed<'a>, options: DecodeOptions) -> Self {
        Self { file, options, unpacked: 0 }
    }

    /// `stated_size` may be false, so it is used only to size the buffer.
    pub fn read(mut self, packed: impl Read, stated_size: u64) -> Result<Vec<u8>, DecodeError> {
        let mut content = Vec::new();
        let most = self.by_whole_ratio().min(self.options.size_limit());
        // Without the room, the buffer grows as needed.
        _ = content.try_reserve_exact(stated_size.min(most + 1) as usize);
        self.append(packed, &mut content)?;
        Ok(content)
    }

    /// What was unpacked counts even if the stream then turns out to be damaged.
    pub fn append(
        &mut self,
        mut packed: impl Read,
        content: &mut Vec<u8>,
    ) -> Result<(), DecodeError> {
        loop {
            let (before, step) = (content.len(), STEP.min(self.left()? + 1));
            let result = packed.by_ref().take(step).read_to_end(content);
            self.unpacked += (content.len() - before) as u64;
            self.left()?;
            if (result? as u64) < step {
                return Ok(());
            }
        }
    }

    fn by_whole_ratio(&self) -> u64 {
        (self.file.whole().len() as u64).saturating_mul(self.options.max_compression_ratio)
    }

    /// How many more bytes the tightest limit allows for the part of the file that has been read.
    fn left(&self) -> Result<u64, DecodeError> {
        let (limit, ratio) = (self.options.size_limit(), self.options.max_compression_ratio);
        let so_far =
            self.file.consumed().saturating_mul(ratio).saturating_add(self.options.head_start);
        let (most, refusal) = match so_far.min(self.by_whole_ratio()) {
            most if most < limit => (most, DecodeError::TooCompressed { ratio }),
            _ => (limit, DecodeError::TooLarge { limit }),
        };
        most.checked_sub(self.unpacked).ok_or(refusal)
    }
}
