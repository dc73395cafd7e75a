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
use crate::store::{Record, Store};

/// Small enough for a chunk's tables to stay in the cache and to reuse the memory of the last.
pub(super) const CHUNK_BYTES: usize = 128 * 1024;
/// Chunks are parsed in batches. Only two batches exist at a time, which bounds the extra memory.
const CHUNKS_PER_THREAD: usize = 4;

struct Chunk {
    /// The text of its records.
    range: Range<usize>,
    records: Vec<Record>,
    store: Store,
    deviations: Deviations,
}

impl Reader<'_> {
    pub(super) fn read_in_parallel(&mut self, chunk_bytes: usize) {
        let bytes = self.text.as_bytes();
        let mut next = self.parser.scanner.at;
        if bytes.len() - next < 2 * chunk_bytes {
            return;
        }
        let mut wave = Vec::new();
        while next < bytes.len() || !wave.is_empty() {
            let mut ranges = Vec::new();
            next = next.max(self.parser.scanner.at);
            let wave_length = CHUNKS_PER_THREAD * rayon::current_num_threads();
            while next < bytes.len() && ranges.len() < wave_length {
                let end = cut_after(bytes, next + chunk_bytes);
                ranges.push(next..end);
                next = end;
            }
            let merge = || wave.into_iter().for_each(|chunk| self.merge(chunk));
            let parse = || {
                let ranges = ranges.into_par_iter().with_max_len(1);
                ranges.filter_map(|range| parse_chunk(bytes, range)).collect()
            };
            ((), wave) = rayon::join(merge, parse);
        }
    }

    fn merge(&mut self, mut chunk: Chunk) {
        self.read_while(|reader| reader.parser.scanner.at < chunk.range.start);
        if self.parser.scanner.at == chunk.range.start && self.is_in(Section::Data) {
            self.parser.store.absorb(&chunk.store, &mut chunk.records, 0);
            chunk.records.into_iter().for_each(|record| self.add(record));
            self.deviations.take_from(&mut chunk.deviations, None);
            self.parser.scanner.at = chunk.range.end;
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

fn parse_chunk(bytes: &[u8], range: Range<usize>) -> Option<Chunk> {
    let mut parser = Parser::new(&bytes[..range.end], range.start);
    let (mut records, mut deviations) = (Vec::new(), Deviations::default());
    while parser.scanner.peek() == b'#' {
        let name_count = parser.store.names.len();
        let layout_count = parser.store.layouts.len();
        match parser.whole_record() {
            Ok(record) if parser.faults.is_empty() => {
                deviations.take_from(&mut parser.deviations, Some(record.id));
                records.push(record);
            }
            _ => {
                // The reader will meet this record with more text in view, and may read it
                // otherwise.
                parser.store.names.truncate(name_count);
                parser.store.layouts.truncate(layout_count);
                break;
            }
        }
    }
    let range = records.first()?.range.cover(records.last()?.range).bytes();
    Some(Chunk { range, records, store: parser.store, deviations })
}
