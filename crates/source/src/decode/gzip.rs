//! Reads a gzip file, which is a series of members (RFC 1952, 2.2).

use std::io::{self, Read};

use flate2::bufread::GzDecoder;

use super::packed::Packed;

/// The content of all members. Padding after a member, as left by tapes and by programs that write
/// whole blocks, is passed over. Anything else may be a damaged member, and is an error.
pub(super) struct Gzip<'a>(GzDecoder<Packed<'a>>);

impl<'a> Gzip<'a> {
    pub fn new(bytes: Packed<'a>) -> Self {
        Self(GzDecoder::new(bytes))
    }
}

impl Read for Gzip<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            let count = self.0.read(buffer)?;
            if count > 0 || buffer.is_empty() {
                return Ok(count);
            }
            let rest = self.0.get_mut();
            let is_padding =
                |byte: u8| matches!(byte, 0 | 0x1A | 0xFF) || byte.is_ascii_whitespace();
            match rest.skip_while(is_padding)? {
                None => return Ok(0),
                Some(0x1F) => self.0 = GzDecoder::new(rest.clone()),
                Some(_) => return Err(io::Error::other("other data follows its end")),
            }
        }
    }
}
