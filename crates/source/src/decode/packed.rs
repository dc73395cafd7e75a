//! The bytes of an archive, with a count of how many have been read.

use std::cell::Cell;
use std::io::{self, BufRead, Cursor, Read, Seek, SeekFrom};
use std::rc::Rc;

/// Its clones share the count, which can thus be watched while a decoder owns the reader.
#[derive(Clone)]
pub(super) struct Packed<'a> {
    cursor: Cursor<&'a [u8]>,
    consumed: Rc<Cell<u64>>,
}

impl<'a> Packed<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        Self { cursor: Cursor::new(bytes), consumed: Rc::default() }
    }

    pub fn whole(&self) -> &'a [u8] {
        self.cursor.get_ref()
    }

    pub fn consumed(&self) -> u64 {
        self.consumed.get()
    }

    /// Passes over bytes without counting them, and gives the next one.
    pub fn skip_while(&mut self, is_skipped: impl Fn(u8) -> bool) -> io::Result<Option<u8>> {
        let rest = self.cursor.fill_buf()?;
        let count = rest.iter().take_while(|byte| is_skipped(**byte)).count();
        let next = rest.get(count).copied();
        self.cursor.consume(count);
        Ok(next)
    }
}

impl Read for Packed<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.fill_buf()?.read(buffer)?;
        self.consume(count);
        Ok(count)
    }
}

impl BufRead for Packed<'_> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        self.cursor.fill_buf()
    }

    fn consume(&mut self, count: usize) {
        self.cursor.consume(count);
        self.consumed.update(|it| it + count as u64);
    }
}

impl Seek for Packed<'_> {
    fn seek(&mut self, position: SeekFrom) -> io::Result<u64> {
        self.cursor.seek(position)
    }
}
