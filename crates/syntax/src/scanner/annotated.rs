//! Annotated EXPRESS: a page of a standard, which starts and ends inside a remark and has its
//! code between `*)` and `(*`.

use super::Scanner;
use super::schema_head::is_schema_head;
use crate::Token;
use crate::delimited::{Marker, leading_word, line_end, remark_markers};

/// The offset after the first `*)` of the code, if `text` is annotated.
pub(crate) fn code_start(text: &str) -> Option<usize> {
    let plain = Scanner::new(text);
    let first = plain.clone().next_code();
    if is_schema_head(&plain, first.range.start) {
        return None;
    }
    let start = memchr::memmem::find_iter(text.as_bytes(), "*)")
        .map(|marker| marker + 2)
        .find(|&end| is_schema_head(&plain, after_tail_remarks(text, end) as u32))?;
    // Prose may begin with the word "schema", but so does a schema whose head is faulty.
    let is_faulty_schema = first.token == Token::Schema && text[..start].contains("(*");
    // What an unclosed remark has swallowed is no prose if a schema ends in it.
    let hides_schema = first.token == Token::UnclosedRemark && has_end_of_schema(&text[..start]);
    (!is_faulty_schema && !hides_schema).then_some(start)
}

fn has_end_of_schema(text: &str) -> bool {
    let is_ending = |phrase: &str| {
        let last_word = phrase.split_whitespace().next_back().unwrap_or_default();
        Token::keyword(last_word) == Some(Token::EndSchema)
    };
    text.split(';').any(is_ending)
}

fn after_tail_remarks(text: &str, from: usize) -> usize {
    // With no bound, a long line full of `*)--` would be read once for each of them.
    const LOOKAHEAD_BYTES: usize = 1024;
    let end = text.floor_char_boundary(from + LOOKAHEAD_BYTES);
    let mut rest = text[from..end].trim_start();
    while rest.starts_with("--") {
        rest = rest[line_end(rest, 0)..].trim_start();
    }
    end - rest.len()
}

/// Whether the marker that ends at `end` has a line to itself.
pub(crate) fn stands_alone(text: &str, end: usize) -> bool {
    let before = text[..end - 2].trim_end_matches(is_blank);
    (before.is_empty() || before.ends_with(['\n', '\r'])) && ends_line(text, end)
}

fn ends_line(text: &str, end: usize) -> bool {
    let after = text[end..].trim_start_matches(is_blank);
    after.is_empty() || after.starts_with(['\n', '\r'])
}

fn is_blank(character: char) -> bool {
    character.is_whitespace() && character != '\n' && character != '\r'
}

/// Prose may have unpaired `(*` and `*)`. So it ends at a `*)` that has a line to itself, or at an
/// unnested one that ends its line or that a keyword follows.
pub(crate) fn prose_end(text: &str, from: usize) -> Option<usize> {
    let mut nested = 0_usize;
    remark_markers(text, from).find_map(|(marker, end)| {
        if marker == Marker::Open {
            nested += 1;
            return None;
        }
        let closes = stands_alone(text, end)
            || nested == 0 && (ends_line(text, end) || starts_code(&text[end..]));
        nested = nested.saturating_sub(1);
        closes.then_some(end)
    })
}

fn starts_code(rest: &str) -> bool {
    let word = leading_word(rest.trim_start());
    Token::keyword(word).and_then(Token::spelling) == Some(word)
}

/// Text copied from a web page may have the words of a tail remark on the line after its `--`. That
/// line counts as prose if it has a name followed by a name or a number, as in `Part 41`.
pub(crate) fn tail_remark_end(text: &str, from: usize) -> usize {
    let end = line_end(text, from);
    if !text[from..end].trim().is_empty() {
        return end;
    }
    let start = text.len() - text[end..].trim_start().len();
    let line = &text[start..line_end(text, start)];
    let tokens = Scanner::new(line).code().map(|lexeme| lexeme.token);
    let mut pairs = tokens.clone().zip(tokens.skip(1));
    let is_prose = !line.contains([';', '*'])
        && pairs.any(|pair| matches!(pair, (Token::Word, Token::Word | Token::IntegerLiteral)));
    if is_prose { start + line.len() } else { end }
}
