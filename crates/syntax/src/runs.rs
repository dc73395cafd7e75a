//! Where a run of space or of word characters ends, tested sixteen bytes at a time.

use wide::u8x16;

use crate::delimited::is_word_byte;

/// The end of the ASCII white space at `from`.
#[inline]
pub(crate) fn space_end(bytes: &[u8], from: usize) -> usize {
    let spaces = |chunk: u8x16| chunk.simd_eq(u8x16::splat(b' ')) | within(chunk, b'\t', b'\r');
    run_end(bytes, from, spaces, |byte| matches!(byte, b' ' | b'\t'..=b'\r'))
}

#[inline]
pub(crate) fn word_end(bytes: &[u8], from: usize) -> usize {
    let word_bytes = |chunk: u8x16| {
        within(chunk | u8x16::splat(0x20), b'a', b'z')
            | within(chunk, b'0', b'9')
            | chunk.simd_eq(u8x16::splat(b'_'))
    };
    run_end(bytes, from, word_bytes, is_word_byte)
}

#[inline]
fn run_end(
    bytes: &[u8],
    mut at: usize,
    members: impl Fn(u8x16) -> u8x16,
    is_member: impl Fn(u8) -> bool,
) -> usize {
    while let Some(chunk) = bytes.get(at..).and_then(<[u8]>::first_chunk) {
        let length = members(u8x16::from_array(*chunk)).to_bitmask().trailing_ones() as usize;
        if length < chunk.len() {
            return at + length;
        }
        at += chunk.len();
    }
    at + bytes.iter().skip(at).take_while(|byte| is_member(**byte)).count()
}

/// All ones for each byte of `chunk` that lies in the range.
#[inline]
fn within(chunk: u8x16, low: u8, high: u8) -> u8x16 {
    chunk.max(u8x16::splat(low)).min(u8x16::splat(high)).simd_eq(chunk)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_byte_in_every_place_ends_a_run_only_if_it_is_a_stranger() {
        for (byte, place) in (0..=u8::MAX).flat_map(|byte| (0..20).map(move |place| (byte, place)))
        {
            let run = |filler| {
                let mut bytes = [filler; 20];
                bytes[place] = byte;
                bytes
            };
            let end = |is_member| if is_member { 20 } else { place };
            assert_eq!(word_end(&run(b'z'), 0), end(is_word_byte(byte)));
            assert_eq!(
                space_end(&run(b' '), 0),
                end(byte.is_ascii() && char::from(byte).is_whitespace())
            );
        }
    }
}
