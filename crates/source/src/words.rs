//! Small pieces of English for messages.

use std::fmt::Display;

/// A longer word gets no suggestion, since the edit distance costs the product of the lengths.
const LONGEST_COMPARED: usize = 200;

/// The candidate that `word` is most likely a misspelling of, ignoring case.
pub fn nearest<'a>(word: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    nearest_within(word, (word.len() / 3).clamp(1, 3), candidates)
}

/// The nearest candidate at most `edits` away. Ties go to the first in alphabetical order, so
/// the order of the candidates does not matter.
pub fn nearest_within<'a>(
    word: &str,
    edits: usize,
    candidates: impl IntoIterator<Item = &'a str>,
) -> Option<&'a str> {
    if word.len() > LONGEST_COMPARED {
        return None;
    }
    let word = word.to_ascii_lowercase();
    let word_letters = letter_counts(&word);
    candidates
        .into_iter()
        .filter(|candidate| candidate.len().abs_diff(word.len()) <= edits)
        // A cheap filter before the edit distance: one edit changes at most two letter counts.
        .filter(|candidate| {
            let counts = letter_counts(candidate).into_iter().zip(word_letters);
            counts.map(|(a, b)| usize::from(a.abs_diff(b))).sum::<usize>() <= 2 * edits
        })
        .map(|candidate| (strsim::osa_distance(&word, &candidate.to_ascii_lowercase()), candidate))
        .filter(|(distance, _)| *distance <= edits && *distance < word.len())
        .min()
        .map(|(_, candidate)| candidate)
}

fn letter_counts(word: &str) -> [u8; 32] {
    let mut counts = [0u8; 32];
    for byte in word.bytes() {
        let count = &mut counts[usize::from(byte % 32)];
        *count = count.saturating_add(1);
    }
    counts
}

/// "1 value", "12,000 values".
pub fn count(number: usize, noun: &str) -> String {
    format!("{} {noun}{}", grouped(number as u64), if number == 1 { "" } else { "s" })
}

/// "12,000".
pub fn grouped(number: u64) -> String {
    let mut digits = number.to_string();
    for at in (1..digits.len()).rev().skip(2).step_by(3) {
        digits.insert(at, ',');
    }
    digits
}

/// "a, b or c", cut short after a few.
pub fn list<T: Display>(items: impl IntoIterator<Item = T>, conjunction: &str) -> String {
    const SHOWN: usize = 8;
    let mut items = items.into_iter();
    let mut words: Vec<String> = items.by_ref().take(SHOWN).map(|item| item.to_string()).collect();
    match items.count() {
        0 => {}
        rest => words.push(format!("{} more", grouped(rest as u64))),
    }
    match words.split_last() {
        Some((last, [])) => last.clone(),
        Some((last, others)) => format!("{} {conjunction} {last}", others.join(", ")),
        None => String::new(),
    }
}

/// Like [`list`], with each item in backticks.
pub fn quoted_list<T: Display>(items: impl IntoIterator<Item = T>, conjunction: &str) -> String {
    list(items.into_iter().map(|item| format!("`{item}`")), conjunction)
}

/// "a `pump`", "an `inlet`". A `u` gets "a", as in "a `unit`".
pub fn with_article(name: &str) -> String {
    let starts_with_vowel = name.starts_with(|it: char| "aeio".contains(it.to_ascii_lowercase()));
    format!("{} `{name}`", if starts_with_vowel { "an" } else { "a" })
}

/// `text` on one line, cut to about `width` characters.
pub fn excerpt(text: &str, width: usize) -> String {
    let words = text.split_whitespace().flat_map(|word| word.chars().chain([' ']));
    let line: String = words.take(width + 2).collect();
    let line = line.trim_end();
    match line.char_indices().nth(width) {
        Some((cut, _)) => format!("{}…", &line[..cut]),
        None => line.to_owned(),
    }
}

/// The system's message in lower case, without its number and what follows that.
pub fn io_reason(error: &std::io::Error) -> String {
    let reason = match error.kind() {
        // Rust's own words for it are "entity not found".
        std::io::ErrorKind::NotFound => "no such file or directory".to_owned(),
        _ => error.to_string(),
    };
    reason.split(" (os error").next().unwrap_or(&reason).to_lowercase()
}

/// Whether a terminal might act on `character`, or reorder text for it, instead of showing it.
pub fn is_unprintable(character: char) -> bool {
    character.is_control() || matches!(character, '\u{2028}'..='\u{202E}' | '\u{2066}'..='\u{2069}')
}

/// `text` with a visible stand-in for each character that a terminal might act on.
pub fn printable(text: &str) -> String {
    let stand_in = |character: char| match u32::from(character) {
        _ if !is_unprintable(character) => character,
        0x09 => ' ',
        control @ ..0x20 => char::from_u32(0x2400 + control).unwrap_or(char::REPLACEMENT_CHARACTER),
        _ => char::REPLACEMENT_CHARACTER,
    };
    text.chars().map(stand_in).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_misspelling_finds_its_word_and_another_word_finds_none() {
        assert_eq!(nearest("PUPM", ["valve", "pump"]), Some("pump"));
        assert_eq!(nearest("site", ["valve", "pump"]), None);
    }

    #[test]
    fn numbers_are_grouped_in_threes() {
        assert_eq!([999, 1000, 1234567].map(grouped), ["999", "1,000", "1,234,567"]);
    }
}
