//! Finds the ends of short runs eight bytes at a time, which spares a branch for every byte.

const ONES: u64 = u64::MAX / 255;
const HIGH_BITS: u64 = ONES * 0x80;

/// Each is also exact as a real.
pub(crate) const POWERS_OF_TEN: [u64; 19] = {
    let (mut powers, mut exponent) = ([1; 19], 1);
    while exponent < powers.len() {
        powers[exponent] = 10 * powers[exponent - 1];
        exponent += 1;
    }
    powers
};

/// The eight bytes from `at`, with zeros past the end. Every run stops at a zero.
#[inline]
fn load(bytes: &[u8], at: usize) -> u64 {
    let rest = bytes.get(at..).unwrap_or_default();
    rest.first_chunk().map_or_else(|| load_last(rest), |word| u64::from_le_bytes(*word))
}

#[cold]
fn load_last(rest: &[u8]) -> u64 {
    rest.iter().rev().fold(0, |word, byte| word << 8 | u64::from(*byte))
}

/// Sets the high bit of each byte that is below `bound`. Bytes after the first such one may be set
/// wrongly.
#[inline]
fn below(word: u64, bound: u8) -> u64 {
    word.wrapping_sub(ONES * u64::from(bound)) & !word & HIGH_BITS
}

#[inline]
fn equal(word: u64, byte: u8) -> u64 {
    below(word ^ (ONES * u64::from(byte)), 1)
}

#[inline]
fn first_stop(bytes: &[u8], mut at: usize, stops: impl Fn(u64) -> u64) -> usize {
    loop {
        match stops(load(bytes, at)) {
            0 => at += 8,
            marks => return at + marks.trailing_zeros() as usize / 8,
        }
    }
}

/// The first apostrophe, backslash or control character.
#[inline]
pub(crate) fn plain_text_end(bytes: &[u8], at: usize) -> usize {
    first_stop(bytes, at, |word| below(word, b' ') | equal(word, b'\'') | equal(word, b'\\'))
}

/// The first byte below `0`, which is where a keyword or an enumeration item would end.
#[inline]
pub(crate) fn name_end(bytes: &[u8], at: usize) -> usize {
    first_stop(bytes, at, |word| below(word, b'0'))
}

/// A name that is padded with zeros, to be hashed and compared without a branch on its length.
pub(crate) type ShortName = [u64; 4];

/// The bytes up to [`name_end`], and that end, if they are few enough.
#[inline(always)]
pub(crate) fn short_name(bytes: &[u8], at: usize) -> Option<(ShortName, usize)> {
    let (words, _) = bytes.get(at..)?.first_chunk::<{ size_of::<ShortName>() }>()?.as_chunks();
    // `open` is all ones until the name has ended.
    let (mut name, mut end, mut open) = (ShortName::default(), at, u64::MAX);
    for (part, word) in name.iter_mut().zip(words) {
        let word = u64::from_le_bytes(*word);
        let marks = below(word, b'0') >> 7;
        let kept = marks.wrapping_sub(1) & !marks & open;
        *part = word & kept;
        end += ((kept & ONES).wrapping_mul(ONES) >> 56) as usize;
        open = (kept as i64 >> 63) as u64;
    }
    (open == 0).then_some((name, end))
}

/// The first byte that may end a word.
#[inline]
pub(crate) fn word_end(bytes: &[u8], at: usize) -> usize {
    first_stop(bytes, at, |word| {
        let [slash, semicolon, equals, open, close] = b"/;={}".map(|byte| equal(word, byte));
        below(word, b'-') | slash | semicolon | equals | open | close
    })
}

/// The value of a run of decimal digits, which wraps if it is too large, and the run's end.
#[inline(always)]
pub(crate) fn decimal(bytes: &[u8], at: usize) -> (u64, usize) {
    match leading_digits(load(bytes, at)) {
        (number, 8) => long_decimal(bytes, at + 8, number),
        (number, count) => (number, at + count),
    }
}

fn long_decimal(bytes: &[u8], mut at: usize, mut number: u64) -> (u64, usize) {
    loop {
        let (more, count) = leading_digits(load(bytes, at));
        number = number.wrapping_mul(POWERS_OF_TEN[count]).wrapping_add(more);
        at += count;
        if count < 8 {
            return (number, at);
        }
    }
}

/// Their value, and how many there are.
#[inline(always)]
fn leading_digits(word: u64) -> (u64, usize) {
    let digits = word ^ (ONES * u64::from(b'0'));
    let others = (digits.wrapping_add(ONES * (0x80 - 10)) | digits) & HIGH_BITS;
    let count = others.trailing_zeros() / 8;
    // With the digits moved to the top, join them in pairs, then in fours, then all eight.
    let digits = digits.unbounded_shl(64 - 8 * count);
    let pairs = (digits.wrapping_mul(1 + (10 << 8)) >> 8) & 0x00FF_00FF_00FF_00FF;
    let fours = (pairs.wrapping_mul(1 + (100 << 16)) >> 16) & 0x0000_FFFF_0000_FFFF;
    (fours.wrapping_mul(1 + (10_000 << 32)) >> 32, count as usize)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn bytewise_decimal(bytes: &[u8]) -> (u64, usize) {
        let digits = bytes.iter().take_while(|it| it.is_ascii_digit());
        digits.fold((0, 0), |(number, end), it| (number * 10 + u64::from(it - b'0'), end + 1))
    }

    #[test]
    fn runs_end_where_a_bytewise_search_ends_them() {
        for length in 0..19 {
            for follower in 0..=255u8 {
                let digits = &b"908172635445362718"[..length];
                let text = [digits, &[follower]].concat();
                let end = |stops: bool| if stops { length } else { length + 1 };
                assert_eq!(name_end(&text, 0), end(follower < b'0'));
                let padded = [&text[..], &[b'('; 32]].concat();
                let (name, name_length) = short_name(&padded, 0).unwrap();
                let mut expected = text[..end(follower < b'0')].to_vec();
                assert_eq!(name_length, expected.len());
                expected.resize(32, 0);
                assert_eq!(name.map(u64::to_le_bytes).concat(), expected);
                let ends_text = follower < b' ' || b"'\\".contains(&follower);
                assert_eq!(plain_text_end(&text, 0), end(ends_text));
                assert_eq!(decimal(&text, 0), bytewise_decimal(&text));
            }
        }
    }
}
