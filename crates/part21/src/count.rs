//! Counts tokens and keeps nothing: a lower bound on the time that reading takes.

use crate::scanner::Scanner;

/// A token other than a string counts twice if a line break splits it.
pub fn scan_only(text: &str) -> usize {
    let bytes = text.as_bytes();
    let mut scanner = Scanner::new(bytes, 0);
    let mut count = 0;
    while let Some(found) = memchr::memchr2(b'\'', b'/', &bytes[scanner.at..]) {
        count += plain_tokens(&bytes[scanner.at..][..found]);
        scanner.at += found;
        match scanner.comment_end(scanner.at) {
            Some(end) => scanner.at = end,
            None => count += scanner.token().map_or(0, |_| 1),
        }
    }
    count + plain_tokens(&bytes[scanner.at..])
}

const BLANK: u8 = 0;
const WORD: u8 = 1;
const PUNCTUATION: u8 = 2;

static CLASSES: [u8; 256] = {
    let mut classes = [BLANK; 256];
    let mut byte = b'!' as usize;
    while byte < classes.len() {
        let is_punctuation = matches!(byte as u8, b'(' | b')' | b',' | b';' | b'=');
        classes[byte] = if is_punctuation { PUNCTUATION } else { WORD };
        byte += 1;
    }
    classes
};

/// Without strings and comments, a byte and the one before it tell whether a token starts.
fn plain_tokens(bytes: &[u8]) -> usize {
    let mut before = BLANK;
    let starts = bytes.iter().map(|byte| {
        let class = CLASSES[usize::from(*byte)];
        let starts_word = class & !std::mem::replace(&mut before, class) & WORD;
        usize::from(starts_word + class / PUNCTUATION)
    });
    starts.sum()
}
