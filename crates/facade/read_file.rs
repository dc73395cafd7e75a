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
    let mut bytes = vec![0; size + 1];
    bytes.truncate(size);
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

#[cfg(all(test, unix))]
mod tests {
    use std::io::{Read, Seek, Write};

    #[test]
    fn a_file_is_read_whole_even_if_its_size_has_changed() {
        let content: Vec<u8> = (0..5_000_000u32).map(|it| (it % 251) as u8).collect();
        let mut file = tempfile::tempfile().unwrap();
        file.write_all(&content).unwrap();
        for size in [content.len(), content.len() - 1000, content.len() + 1000, 0] {
            file.rewind().unwrap();
            let mut bytes = super::start_of(&mut file, size);
            file.read_to_end(&mut bytes).unwrap();
            assert!(bytes == content, "{size}");
        }
    }
}
