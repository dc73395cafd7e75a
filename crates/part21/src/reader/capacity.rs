//! Sizes the large tables beforehand, because a table that grows needs twice its memory for a
//! moment. Room that is never written to costs nothing.

use super::Reader;

const SAMPLE_BYTES: usize = 512;
const SAMPLE_STRIDE: usize = 32 * SAMPLE_BYTES;

impl Reader<'_> {
    pub(super) fn reserve(&mut self) {
        let (mut sampled, mut cells, mut records) = (0, 0, 0);
        for block in self.text.as_bytes().chunks(SAMPLE_STRIDE) {
            let sample = &block[..block.len().min(SAMPLE_BYTES)];
            let count = |byte| memchr::memchr_iter(byte, sample).count();
            sampled += sample.len();
            // Each value follows one of these bytes, so their count estimates the number of cells.
            cells += count(b',') + count(b'(');
            records += count(b'=');
        }
        let scale = 1.25 * self.text.len() as f64 / sampled.max(1) as f64;
        // The estimate may be absurd for text that is no data; the tables then grow as needed.
        _ = self.parser.store.cells.all.try_reserve_exact((cells as f64 * scale) as usize);
        self.contents.records.try_reserve((records as f64 * scale) as usize);
        self.contents.index.try_reserve();
    }
}
