//! A named text, and the lines in it.

use std::sync::OnceLock;

use crate::TextRange;

/// Lines are counted once for each block of this many bytes, so that the index stays small
/// and a file that is one long line costs no more than any other.
const BLOCK: usize = 2048;

#[derive(Clone, Debug)]
pub struct SourceFile {
    name: String,
    text: String,
    is_packed: bool,
    block_starts: OnceLock<Vec<Position>>,
}

/// Both count from 1; the column counts characters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Position {
    pub line: u32,
    pub column: u32,
}

impl SourceFile {
    pub fn new(name: impl Into<String>, text: String) -> Self {
        Self { name: name.into(), text, is_packed: false, block_starts: OnceLock::new() }
    }

    pub fn packed(self, is_packed: bool) -> Self {
        Self { is_packed, ..self }
    }

    /// Whether the text was unpacked from an archive, so that its lines are not those of the file.
    pub fn is_packed(&self) -> bool {
        self.is_packed
    }

    pub fn name(&self) -> &str {
        &self.name
    }

    #[inline]
    pub fn text(&self) -> &str {
        &self.text
    }

    /// The text in `range`; empty if the range does not lie in this file.
    #[inline]
    pub fn slice(&self, range: TextRange) -> &str {
        self.text.get(range.bytes()).unwrap_or_default()
    }

    pub fn append(&mut self, text: &str) {
        self.text.push_str(text);
        self.block_starts = OnceLock::new();
    }

    /// LF, CRLF and a bare CR each end a line.
    pub fn position(&self, offset: u32) -> Position {
        let offset = (offset as usize).min(self.text.len());
        self.advance(self.block_starts()[offset / BLOCK], offset - offset % BLOCK, offset)
    }

    /// Does the work that would otherwise delay the first call of [`Self::position`].
    pub fn index_lines(&self) {
        self.block_starts();
    }

    fn block_starts(&self) -> &[Position] {
        self.block_starts.get_or_init(|| {
            let mut starts = vec![Position { line: 1, column: 1 }];
            for block in 0..self.text.len() / BLOCK {
                starts.push(self.advance(starts[block], block * BLOCK, (block + 1) * BLOCK));
            }
            starts
        })
    }

    fn advance(&self, from: Position, start: usize, end: usize) -> Position {
        let bytes = self.text.as_bytes();
        let (mut position, mut line_start) = (from, start);
        let ends_line = |at: &usize| bytes[*at] == b'\n' || bytes.get(at + 1) != Some(&b'\n');
        let breaks = memchr::memrchr2_iter(b'\n', b'\r', &bytes[start..end]);
        if let Some(last) = breaks.map(|found| start + found).find(ends_line) {
            let earlier = count_line_ends(&bytes[start..=last]);
            position = Position { line: position.line + earlier + 1, column: 1 };
            line_start = last + 1;
        }
        let starts_character = |byte: &&u8| **byte & 0xC0 != 0x80;
        position.column += bytes[line_start..end].iter().filter(starts_character).count() as u32;
        position
    }
}

/// The lines that end before the last of `bytes`.
fn count_line_ends(bytes: &[u8]) -> u32 {
    // The count for a chunk fits in a byte, which lets the loop take many bytes at a time.
    const CHUNK: usize = 128;
    let count = |(chunk, following): (&[u8], &[u8])| {
        chunk.iter().zip(following).fold(0u8, |count, (&byte, &next)| {
            count + u8::from((byte == b'\n') | ((byte == b'\r') & (next != b'\n')))
        })
    };
    let following = bytes.get(1..).unwrap_or_default();
    bytes.chunks(CHUNK).zip(following.chunks(CHUNK)).map(|it| u32::from(count(it))).sum()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_line_ending_counts_once() {
        for ending in ["\n", "\r\n", "\r"] {
            let text = format!("ab{ending}").repeat(1000) + "éx";
            let file = SourceFile::new("a", text.clone());
            assert_eq!(file.position(text.len() as u32 - 1), Position { line: 1001, column: 2 });
        }
    }
}
