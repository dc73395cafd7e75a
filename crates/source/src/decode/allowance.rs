//! The limits on what an archive unpacks to.

use std::io::Read;

use super::{DecodeError, DecodeOptions};

/// How many more bytes may be unpacked, under the tighter of the two limits.
#[derive(Clone)]
pub(super) struct Allowance {
    bytes: u64,
    refusal: DecodeError,
}

impl Allowance {
    pub fn new(packed: usize, options: &DecodeOptions) -> Self {
        let (limit, ratio) = (options.size_limit(), options.max_compression_ratio);
        match (packed as u64).saturating_mul(ratio) {
            bytes if bytes < limit => Self { bytes, refusal: DecodeError::TooCompressed { ratio } },
            _ => Self { bytes: limit, refusal: DecodeError::TooLarge { limit } },
        }
    }

    /// `stated_size` may be false, so it is used only to size the buffer.
    pub fn read(mut self, packed: impl Read, stated_size: u64) -> Result<Vec<u8>, DecodeError> {
        let mut content = Vec::new();
        // Without the room, the buffer grows as needed.
        _ = content.try_reserve_exact(stated_size.min(self.bytes + 1) as usize);
        self.append(packed, &mut content)?;
        Ok(content)
    }

    /// What was unpacked counts even if the stream then turns out to be damaged.
    pub fn append(&mut self, packed: impl Read, content: &mut Vec<u8>) -> Result<(), DecodeError> {
        let before = content.len();
        let result = packed.take(self.bytes + 1).read_to_end(content);
        let left = self.bytes.checked_sub((content.len() - before) as u64);
        self.bytes = left.ok_or_else(|| self.refusal.clone())?;
        Ok(result.map(drop)?)
    }
}
