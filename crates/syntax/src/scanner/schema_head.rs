//! Recognises `SCHEMA name;` without parsing.

use super::Scanner;
use crate::delimited::is_word_byte;
use crate::{Lexeme, Token};

pub(crate) const WORD: &[u8] = b"schema";
/// How far the name and what follows it may lie from the keyword. With no bound, each "schema"
/// in front of an unclosed remark would cost a pass over the text.
const LONGEST_HEAD: usize = 4096;

/// Whether `SCHEMA name` starts at `offset`, and is followed as in a schema.
pub(crate) fn is_schema_head(scanner: &Scanner, offset: u32) -> bool {
    let rest = scanner.text().get(offset as usize..).unwrap_or_default();
    if !starts_with_schema(rest.as_bytes()) {
        return false;
    }
    let mut head = Scanner::new(&rest[..rest.floor_char_boundary(LONGEST_HEAD)]);
    head.next_code().token == Token::Schema
        && is_name(head.next_code())
        && matches!(
            head.next_code().token,
            Token::Semicolon | Token::StringLiteral | Token::EncodedLiteral
        )
}

pub(crate) fn is_name(lexeme: Lexeme) -> bool {
    lexeme.token == Token::Word || lexeme.token.is_new_in_edition_2()
}

pub(crate) fn starts_with_schema(bytes: &[u8]) -> bool {
    bytes.get(..WORD.len()).is_some_and(|start| start.eq_ignore_ascii_case(WORD))
        && !bytes.get(WORD.len()).copied().is_some_and(is_word_byte)
}
