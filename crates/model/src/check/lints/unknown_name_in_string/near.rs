//! Finds the near name among thousands, for hundreds of strings, in a millisecond or so.

use expressc_source::words::nearest_within;

/// One edit, a swap of neighbours included, takes at most this many pairs of letters from a word.
const PAIRS_PER_EDIT: usize = 3;

/// These bound the work on generated names, which may all be near one another.
const MOST_SIFTED: usize = 4096;
const MOST_COMPARED: usize = 16;

/// Names in order of length, each with a bit for every pair of adjacent letters in it.
pub(super) struct NearNames<'m> {
    names: Vec<(u128, &'m str)>,
}

impl<'m> NearNames<'m> {
    pub fn new(names: impl Iterator<Item = &'m str>) -> Self {
        let mut names: Vec<_> = names.map(|name| (pairs(name), name)).collect();
        names.sort_unstable_by_key(|it| (it.1.len(), it.0));
        Self { names }
    }

    pub fn nearest(&self, word: &str, edits: usize) -> Option<&'m str> {
        let start = self.names.partition_point(|it| it.1.len() + edits < word.len());
        let end = self.names.partition_point(|it| it.1.len() <= word.len() + edits);
        let wanted = pairs(word);
        let is_close = |lost: u128| lost.count_ones() as usize <= PAIRS_PER_EDIT * edits;
        let close = self.names[start..end]
            .iter()
            .take(MOST_SIFTED)
            .filter(|(pairs, _)| is_close(wanted & !pairs) && is_close(pairs & !wanted));
        nearest_within(word, edits, close.take(MOST_COMPARED).map(|it| it.1))
    }
}

/// Letter case is ignored.
fn pairs(word: &str) -> u128 {
    let bit = |pair: &[u8]| (u32::from(pair[0] % 32) * 37 + u32::from(pair[1] % 32)) % 128;
    word.as_bytes().windows(2).fold(0, |bits, pair| bits | 1 << bit(pair))
}
