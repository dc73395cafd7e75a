//! Byte offsets, and the protocol's positions, whose columns count UTF-16 code units.

use expressc::unstable::editor::ide::TextRange;
use lsp_types::{Position, Range};
use ropey::Rope;

/// A position past the end of its line means the end of that line.
pub fn offset(text: &Rope, position: Position) -> u32 {
    let Some(line) = text.get_line(position.line as usize) else { return text.len_bytes() as u32 };
    let ending =
        line.chars_at(line.len_chars()).reversed().take_while(|it| matches!(it, '\n' | '\r'));
    let units = (line.len_utf16_cu() - ending.count()).min(position.character as usize);
    (text.line_to_byte(position.line as usize) + line.char_to_byte(line.utf16_cu_to_char(units)))
        as u32
}

pub fn position(text: &Rope, offset: u32) -> Position {
    let offset = text.len_bytes().min(offset as usize);
    let line = text.byte_to_line(offset);
    let start = text.line_to_byte(line);
    let units = |offset| text.char_to_utf16_cu(text.byte_to_char(offset));
    let is_ascii = text.len_bytes() == text.len_chars();
    let character = if is_ascii { offset - start } else { units(offset) - units(start) };
    Position { line: line as u32, character: character as u32 }
}

pub fn range(text: &Rope, bytes: TextRange) -> Range {
    Range { start: position(text, bytes.start), end: position(text, bytes.end) }
}

/// A range that ends before it starts is turned round.
pub fn bytes(text: &Rope, range: Range) -> TextRange {
    let (start, end) = (offset(text, range.start), offset(text, range.end));
    TextRange::new(start.min(end), start.max(end))
}

/// The bytes of a diagnostic's location, whose columns count characters.
pub fn bytes_of(text: &Rope, location: &expressc::Location) -> TextRange {
    let offset = |line: u32, column: u32| {
        let start = text.line_to_char((line as usize - 1).min(text.len_lines()));
        text.char_to_byte((start + column as usize - 1).min(text.len_chars())) as u32
    };
    let start = offset(location.line(), location.column());
    TextRange::new(start, offset(location.end_line(), location.end_column()))
}
