//! The few rows of a text that a label shows. A data file may be one line of a gigabyte.

use std::ops::Range;

use expressc_source::TextRange;

use crate::errata::is_erratum;

/// The characters in one row.
const WIDTH: usize = 100;
/// The characters kept before a label that starts far along its line.
const LEAD: usize = 40;
const MOST_ROWS: usize = 8;
/// The reader cannot open a built-in erratum, so more of one is shown.
const MOST_ROWS_OF_ERRATUM: usize = 40;
/// A long line is folded this often while the label lasts, and then cut.
const MOST_FOLDS: usize = 4;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Snippet {
    pub rows: Vec<Row>,
    /// Where the label starts in the first row and ends in the last, in characters.
    pub columns: Range<usize>,
    /// Whether each row is a line from its start, so that labels can share rows.
    pub is_aligned: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Row {
    /// `None` if the row continues a folded line.
    pub line: Option<u32>,
    pub text: String,
}

fn is_line_end(character: char) -> bool {
    matches!(character, '\n' | '\r')
}

impl Snippet {
    /// `line` is the one on which `range` starts.
    pub fn new(text: &str, range: TextRange, mut line: u32) -> Snippet {
        let most_rows = if is_erratum(text) { MOST_ROWS_OF_ERRATUM } else { MOST_ROWS };
        let start = text.floor_char_boundary(range.start as usize);
        let end = text.floor_char_boundary(range.end as usize).max(start);
        let mut before: Vec<char> =
            text[..start].chars().rev().take_while(|&it| !is_line_end(it)).take(WIDTH).collect();
        let is_far = text[start..end].chars().take_while(|&it| !is_line_end(it)).take(LEAD).count()
            + before.len()
            >= WIDTH;
        if is_far {
            before.truncate(LEAD);
            before.push('…');
        }
        let (mut row, mut width) =
            (Row { line: Some(line), text: before.iter().rev().collect() }, before.len());
        let mut snippet = Snippet { rows: Vec::new(), columns: width..width, is_aligned: !is_far };
        let mut characters =
            text[start..].char_indices().map(|(at, it)| (start + at, it)).peekable();
        let mut folds = 0;
        while let Some(&(at, character)) = characters.peek() {
            let is_at_break =
                width + 15 >= WIDTH && row.text.ends_with([' ', ',']) && at + 15 < end;
            let next_line = if is_line_end(character) {
                characters.next();
                let last = characters
                    .next_if(|next| character == '\r' && next.1 == '\n')
                    .map_or(at, |next| next.0);
                if last + 1 >= end {
                    break;
                }
                (line, folds) = (line + 1, 0);
                Some(line)
            } else if width >= WIDTH || is_at_break {
                folds += 1;
                None
            } else {
                row.text.push(character);
                width += 1;
                if at < end {
                    snippet.columns.end = width;
                }
                characters.next();
                continue;
            };
            if at >= end || folds > MOST_FOLDS || snippet.rows.len() + 1 == most_rows {
                row.text.push('…');
                break;
            }
            snippet.is_aligned &= next_line.is_some();
            snippet
                .rows
                .push(std::mem::replace(&mut row, Row { line: next_line, text: String::new() }));
            (width, snippet.columns.end) = (0, 0);
        }
        snippet.rows.push(row);
        snippet
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn rows(snippet: &Snippet) -> Vec<(Option<u32>, &str)> {
        snippet.rows.iter().map(|row| (row.line, row.text.as_str())).collect()
    }

    #[test]
    fn a_label_far_along_a_line_keeps_its_surroundings() {
        let text = format!("{}wrong{}", "a".repeat(5000), "b".repeat(5000));
        let snippet = Snippet::new(&text, TextRange::new(5000, 5005), 1);
        let shown: Vec<char> = snippet.rows[0].text.chars().collect();
        assert_eq!(String::from_iter(&shown[snippet.columns]), "wrong");
        assert_eq!((shown[0], shown[WIDTH], shown.len()), ('…', '…', WIDTH + 1));
    }

    #[test]
    fn every_line_ending_parts_rows() {
        let snippet = Snippet::new("x\r\nab\r\ncd\ref\ngh", TextRange::new(4, 11), 2);
        assert_eq!(rows(&snippet), [(Some(2), "ab"), (Some(3), "cd"), (Some(4), "ef")]);
        assert_eq!((snippet.columns.start, snippet.columns.end), (1, 1));
    }

    #[test]
    fn a_long_label_is_folded_and_then_cut() {
        let text = "x".repeat(100 * WIDTH);
        let snippet = Snippet::new(&text, (0..text.len()).into(), 7);
        let lines: Vec<_> = snippet.rows.iter().map(|row| row.line).collect();
        assert_eq!(lines, [Some(7), None, None, None, None]);
        assert!(snippet.rows[MOST_FOLDS].text.ends_with('…'));
    }
}
