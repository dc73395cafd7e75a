//! The token that each word of a text stands for.

use expressc_source::TextRange;
use rustc_hash::FxHashMap;

use crate::Token;

/// Published schemas bring a new spelling of each of the two sizes about this often, in bytes.
const BYTES_PER_SPELLING: usize = 600;
const MOST_SPELLINGS_RESERVED: usize = 1 << 14;

const SHORT: usize = size_of::<u128>();

/// By the length of a word, the bits that hold its bytes.
const MASKS: [u128; SHORT + 1] = {
    let (mut masks, mut length) = ([0; SHORT + 1], 1);
    while length <= SHORT {
        masks[length] = masks[length - 1] << 8 | 0xFF;
        length += 1;
    }
    masks
};

/// Keyed by the spelling as written, so that letter case is folded once for each spelling.
pub(crate) struct Words<'a> {
    text: &'a str,
    /// Most words are short. Their bytes are the key, which is compared without a loop.
    short: FxHashMap<[u64; 2], Token>,
    long: FxHashMap<&'a str, Token>,
}

impl<'a> Words<'a> {
    pub fn new(text: &'a str) -> Self {
        let count = (text.len() / BYTES_PER_SPELLING).min(MOST_SPELLINGS_RESERVED);
        Self {
            text,
            short: FxHashMap::with_capacity_and_hasher(count, Default::default()),
            long: FxHashMap::with_capacity_and_hasher(count, Default::default()),
        }
    }

    /// The token for the word in `range`. `new` gives it for a spelling that is met first here.
    #[inline(always)]
    pub fn token(&mut self, range: TextRange, new: impl FnOnce(&str) -> Token) -> Token {
        let key = self.short_key(range);
        let known = match key {
            Some(key) => self.short.get(&key),
            None => self.long.get(self.word(range)),
        };
        match known {
            Some(&token) => token,
            None => self.add(range, new),
        }
    }

    #[inline(never)]
    fn add(&mut self, range: TextRange, new: impl FnOnce(&str) -> Token) -> Token {
        let token = new(self.word(range));
        match self.short_key(range) {
            Some(key) => self.short.insert(key, token),
            None => self.long.insert(self.word(range), token),
        };
        token
    }

    #[inline]
    fn word(&self, range: TextRange) -> &'a str {
        self.text.get(range.bytes()).unwrap_or_default()
    }

    /// The bytes of a short word, filled up with zeros.
    #[inline(always)]
    fn short_key(&self, range: TextRange) -> Option<[u64; 2]> {
        let length = Some(range.bytes().len()).filter(|it| *it <= SHORT)?;
        let rest = self.text.as_bytes().get(range.start as usize..)?;
        let bytes = match rest.first_chunk() {
            Some(chunk) => *chunk,
            None => std::array::from_fn(|at| rest.get(at).copied().unwrap_or(0)),
        };
        let word = u128::from_le_bytes(bytes) & MASKS[length];
        // The hash of a whole number hardly depends on its top bytes, so they are mixed into the
        // lower ones.
        Some([word as u64, (word >> 64) as u64].map(|half| half ^ (half >> 32)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_word_is_known_again_at_the_end_and_differs_from_a_longer_one() {
        for length in 1..2 * SHORT {
            let word = "a".repeat(length);
            let text = format!("{word}_ {word} {word}");
            let mut table = Words::new(&text);
            let mut token = |start: usize, length: usize, new| {
                table.token((start..start + length).into(), |_| new)
            };
            assert_eq!(token(0, length + 1, Token::If), Token::If);
            assert_eq!(token(length + 2, length, Token::Then), Token::Then);
            assert_eq!(token(2 * length + 3, length, Token::Else), Token::Then);
        }
    }
}
