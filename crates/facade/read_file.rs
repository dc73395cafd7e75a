//! Reads a large file on several threads, since most of the time goes to the kernel as it hands
//! out fresh memory.

use std::fs::File;

/// The first `size` bytes of `file`, with its position set after them. If the file is small, or
/// that many bytes cannot be read, the result is empty and the file is left to be read in order.
#[cfg(unix)]
pub(crate) fn start_of(file: &mut File, size: usize) -> Vec<u8> {
    use std::io::{Seek, SeekFrom};
    use std::os::unix::fs::FileExt;

    use rayon::prelude::*;

    /// A multiple of the size of a huge page.
    const PIECE: usize = 2 << 20;

    if size < 2 * PIECE {
        return Vec::with_capacity(size + 1);
    }
    // The byte of room lets the end of the file be found without growing the buffer.
    let mut bytes = Vec::with_capacity(size + 1);
    bytes.par_extend(rayon::iter::repeat_n(0, size).with_min_len(PIECE / 2));
    let pieces = bytes.par_chunks_mut(PIECE).enumerate();
    let read = pieces.try_for_each(|(at, piece)| file.read_exact_at(piece, (at * PIECE) as u64));
    if read.and_then(|()| file.seek(SeekFrom::Start(size as u64))).is_err() {
        bytes.clear();
    }
    bytes
}

#[cfg(not(unix))]
pub(crate) fn start_of(_: &mut File, size: usize) -> Vec<u8> {
    Vec::with_capacity(size + 1)
}
