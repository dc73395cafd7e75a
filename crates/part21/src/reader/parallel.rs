//! Reads records on all cores.
//!
//! The text is cut wherever a record seems to start. Each chunk is parsed apart, up to the first
//! thing that is not a faultless record. A cut may really lie in a string or a comment, so a chunk
//! counts only if the reader arrives exactly at its start; whatever no chunk covers, the reader
//! reads itself. The result is therefore that of a serial read.

use std::ops::Range;

use rayon::prelude::*;

use super::{Reader, Section};
use crate::deviation::Deviations;
use crate::parser::Parser;
use crate::scanner::Scanner;
use crate::store::{Record, Renumbering, Store};

/// Small enough for a chunk's tables to stay in the cache.
pub(super) const CHUNK_BYTES: usize = 32 * 1024;
/// Chunks are parsed in batches. Only two batches exist, which bounds the extra memory.
const CHUNKS_PER_THREAD: usize = 4;

/// It is used again for later text, with its memory and the names that it has met.
#[derive(Default)]
struct Chunk {
    records: Vec<Record>,
    store: Store,
    renumbering: Renumbering,
    deviations: Deviations,
    /// Its last record could not be parsed, and may have left traces in the store.
    has_stopped: bool,
}

impl Reader<'_> {
    pub(super) fn read_in_parallel(&mut self, chunk_bytes: usize) {
        let bytes = self.text.as_bytes();
        let mut next = self.parser.scanner.at;
        let batch_length = CHUNKS_PER_THREAD * rayon::current_num_threads();
        if bytes.len() - next < 2 * chunk_bytes {
            return;
        }
        let batch =
            || -> Vec<_> { std::iter::repeat_with(Chunk::default).take(batch_length).collect() };
        let (mut parsed, mut free) = (batch(), batch());
        loop {
            let mut ranges = Vec::new();
            next = next.max(self.parser.scanner.at);
            while next < bytes.len() && ranges.len() < batch_length {
                let end = cut_after(bytes, next + chunk_bytes);
                ranges.push(next..end);
                next = end;
            }
            let is_last = ranges.is_empty();
            let merge = || parsed.iter_mut().for_each(|chunk| self.merge(chunk));
            let parse = || {
                let jobs = free.par_iter_mut().zip(ranges).with_max_len(1);
                jobs.for_each(|(chunk, range)| chunk.parse(bytes, range));
            };
            rayon::join(merge, parse);
            if is_last {
                return;
            }
            std::mem::swap(&mut parsed, &mut free);
        }
    }

    /// Leaves `chunk` empty.
    fn merge(&mut self, chunk: &mut Chunk) {
        let mut is_taken = false;
        if let Some((first, last)) = chunk.records.first().zip(chunk.records.last()) {
            let range = first.range.cover(last.range).bytes();
            self.read_while(|reader| reader.parser.scanner.at < range.start);
            is_taken = self.parser.scanner.at == range.start && self.is_in(Section::Data);
            if is_taken {
                let Chunk { store, renumbering, records, deviations, .. } = chunk;
                self.parser.store.absorb(store, renumbering, records, 0);
                records.drain(..).for_each(|record| self.add(record));
                self.deviations.take_from(deviations, None);
                self.parser.scanner.at = range.end;
            }
        }
        if is_taken && !chunk.has_stopped {
            chunk.store.cells.clear();
        } else {
            *chunk = Chunk::default();
        }
    }
}

/// The first `#n=` from `from` on that follows a `;` or a comment, or else the end.
fn cut_after(bytes: &[u8], from: usize) -> usize {
    let scanner = Scanner::new(bytes, from);
    let is_cut = |at: &usize| {
        matches!(bytes[..*at].trim_ascii_end().last(), Some(b';' | b'/')) && scanner.is_label(*at)
    };
    let candidates = memchr::memchr_iter(b'#', bytes.get(from..).unwrap_or_default());
    candidates.map(|at| from + at).find(is_cut).unwrap_or(bytes.len())
}

impl Chunk {
    fn parse(&mut self, bytes: &[u8], range: Range<usize>) {
        let mut parser = Parser::new(&bytes[..range.end], range.start);
        // Neighbouring chunks share cache lines, so the work is done on the stack.
        parser.store = std::mem::take(&mut self.store);
        let mut records = std::mem::take(&mut self.records);
        while parser.scanner.peek() == b'#' {
            let name_count = parser.store.names.len();
            let layout_count = parser.store.layouts.len();
            match parser.whole_record() {
                Ok(record) if parser.faults.is_empty() => {
                    self.deviations.take_from(&mut parser.deviations, Some(record.id));
                    records.push(record);
                }
                _ => {
                    // The reader will meet this record with more text in view, and may read it
                    // otherwise.
                    parser.store.names.truncate(name_count);
                    parser.store.layouts.truncate(layout_count);
                    self.has_stopped = true;
                    break;
                }
            }
        }
        (self.store, self.records) = (parser.store, records);
    }
}
