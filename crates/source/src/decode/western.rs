//! Recognises Western text in Windows-1252 by its words.
//!
//! That code page has its curly quotes and dashes where Shift-JIS has lead bytes, so `l’étage` is
//! also valid as `l帝tage`. Only the letters around such bytes tell the two apart.

const APOSTROPHE: u8 = 0x92;
/// `„ ‘ “ « ¡ ¿`
const OPENING: &[u8] = b"\x84\x91\x93\xAB\xA1\xBF";
/// `’ “ ” » … ™ ® €`
const CLOSING: &[u8] = b"\x92\x93\x94\xBB\x85\x99\xAE\x80";
/// `– —`
const DASHES: &[u8] = b"\x96\x97";
/// `’ – — …` and the no-break space.
const JOINING: &[u8] = b"\x92\x96\x97\x85\xA0";

/// Whether `sample` has bytes that only Windows-1252 adds to Latin-1, and reads as words in it.
pub(super) fn is_western(sample: &[u8]) -> bool {
    let count = |marks: &[u8]| sample.iter().filter(|byte| marks.contains(byte)).count();
    let are_quotes_closed =
        count(b"\x93") <= count(b"\x94\x84") && count(b"\x91") <= count(&[APOSTROPHE]);
    // From `@` on, an ASCII byte may be the second of a Shift-JIS character.
    let mut words = sample.split(|byte| *byte < b'@');
    sample.iter().any(|byte| (0x80..0xA0).contains(byte)) && are_quotes_closed && words.all(is_word)
}

fn is_word(word: &[u8]) -> bool {
    let mut above_ascii = word.iter().filter(|byte| !byte.is_ascii());
    // A sign that stands alone, or one letter or sign of Latin-1, as in `°C`.
    if word.len() == 1
        || (above_ascii.next().is_none_or(|it| *it >= 0xA0) && above_ascii.count() == 0)
    {
        return true;
    }
    let start = word.iter().take_while(|byte| OPENING.contains(byte)).count();
    let closing = word[start..].iter().rev().take_while(|byte| CLOSING.contains(byte)).count();
    let core = &word[start..word.len() - closing];
    let plain_letters = core.iter().filter(|byte| byte.is_ascii_alphabetic()).count();
    let is_quoted = start > 0 && closing > 0;
    let is_elision = matches!(core, [b'a'..=b'z' | b'D' | b'L', APOSTROPHE, _]);
    let are_dashes_between_words = !core.iter().any(|byte| DASHES.contains(byte))
        || core.split(|byte| DASHES.contains(byte)).all(|part| part.len() >= 3);
    plain_letters >= if is_quoted || is_elision { 1 } else { 2 }
        && are_dashes_between_words
        && core.split(|byte| JOINING.contains(byte)).all(is_spelling)
}

fn is_spelling(letters: &[u8]) -> bool {
    // `Œ` and `œ` are lead bytes too, but as letters they stand before `u` or `i`.
    let is_letter = |(at, byte): (usize, &u8)| match byte {
        0x8C | 0x9C => letters.get(at + 1).is_some_and(|next| b"uiUI".contains(next)),
        _ => !(0x80..0xC0).contains(byte),
    };
    // An accented capital starts a longer word: `A’Ê` is rather `A通`.
    let is_fragment = matches!(letters, [] | [0x80..0xE0] | [0x80..0xE0, _]);
    !is_fragment
        && letters.iter().enumerate().all(is_letter)
        && letters.split(u8::is_ascii).all(|run| run.len() <= 2)
}
