//! Finds strings with characters outside ASCII. Only edition 3 lets them stand unescaped (5.2).

use std::ops::Range;

use crate::deviation::{Deviation, Deviations};
use crate::records::Records;
use crate::scanner::Scanner;

/// Notes each such string in a statement, at the first run of those characters.
pub(crate) fn note_in(text: &str, statement: Range<usize>, found: &mut Deviations) {
    let bytes = &text.as_bytes()[..statement.end];
    if bytes[statement.start..].is_ascii() {
        return;
    }
    let mut scanner = Scanner::new(bytes, statement.start);
    while let Some((_, token)) = scanner.token() {
        let word = &bytes[token.clone()];
        if word.starts_with(b"'")
            && let Some(first) = word.iter().position(|byte| !byte.is_ascii())
        {
            let length = word[first..].iter().take_while(|byte| !byte.is_ascii()).count();
            found.note(Deviation::RawText, token.start + first..token.start + first + length);
        }
    }
}

/// A text that is all ASCII costs one quick pass. Otherwise only the records concerned are scanned.
pub(crate) fn note_in_records(text: &str, records: &Records, found: &mut Deviations) {
    if text.is_ascii() {
        return;
    }
    let mut in_record = Deviations::default();
    for index in 0..records.count() {
        let range = records.range(index).bytes();
        if !text.as_bytes()[range.clone()].is_ascii() {
            note_in(text, range, &mut in_record);
            found.take_from(&mut in_record, Some(records.id(index, text)));
        }
    }
}

/// `\X2\00E9\X0\` for `é`.
pub(crate) fn escaped(characters: &str) -> String {
    let is_wide = characters.chars().any(|it| u32::from(it) > 0xFFFF);
    let (directive, width) = if is_wide { (4, 8) } else { (2, 4) };
    let digits = characters.chars().map(|it| format!("{:0width$X}", u32::from(it)));
    format!(r"\X{directive}\{}\X0\", digits.collect::<String>())
}
