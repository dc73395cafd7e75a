//! Finds the schemas that a text declares, without parsing it.
//!
//! It runs on every file of a library at each start, so it must be fast. It searches for the word
//! SCHEMA, and tracks remarks and strings only up to the last likely `SCHEMA name;`, which is
//! usually near the top.

use expressc_source::TextRange;

use crate::Scanner;
use crate::delimited::is_word_byte;
use crate::scanner::schema_head::{WORD, is_name, is_schema_head, starts_with_schema};

/// The name of each schema in `text`, as written, and its location.
pub fn declared_schemas(text: &str) -> Vec<(&str, TextRange)> {
    let mut scanner = Scanner::for_file(text);
    let first = scanner.clone().next_code().range.start;
    let mut schemas = Vec::new();
    for_each_schema_word(scanner.text().as_bytes(), |start| {
        let is_likely = start >= scanner.offset()
            && (start as u32 == first || is_schema_head(&scanner, start as u32));
        if is_likely && reaches_as_code(&mut scanner, start) {
            let name = scanner.at((start + WORD.len()) as u32).next_code();
            if is_name(name) {
                schemas.push((scanner.slice(name.range), name.range));
            }
        }
    });
    schemas
}

/// Moves `scanner` to `target`, or past it if it lies in a remark or string.
fn reaches_as_code(scanner: &mut Scanner, target: usize) -> bool {
    let bytes = scanner.text().as_bytes();
    let mut at = scanner.offset();
    while at < target
        && let Some(found) = memchr::memchr3(b'\'', b'-', b'*', &bytes[at..target])
    {
        let follows_parenthesis = found > 0 && bytes[at + found - 1..].starts_with(b"(*");
        *scanner = scanner.at((at + found - usize::from(follows_parenthesis)) as u32);
        scanner.next();
        at = scanner.offset();
    }
    *scanner = scanner.at(at.max(target) as u32);
    at <= target
}

/// Visits the offset of each whole word SCHEMA, in any letter case.
fn for_each_schema_word(bytes: &[u8], mut visit: impl FnMut(usize)) {
    const BLOCK: usize = 32;
    for block in (0..bytes.len()).step_by(BLOCK) {
        let window = bytes[block..].first_chunk::<{ BLOCK + WORD.len() }>();
        // With no branch in it, this test compiles to a few vector instructions.
        let is_possible = window.is_none_or(|window| {
            let has = |at: usize, letter: usize| window[at + letter] | 0x20 == WORD[letter];
            (0..BLOCK).fold(false, |any, at| any | (has(at, 0) & has(at, 2) & has(at, 4)))
        });
        if !is_possible {
            continue;
        }
        for start in block..bytes.len().min(block + BLOCK) {
            if bytes[start] | 0x20 == WORD[0]
                && starts_with_schema(&bytes[start..])
                && (start == 0 || !is_word_byte(bytes[start - 1]))
            {
                visit(start);
            }
        }
    }
}
