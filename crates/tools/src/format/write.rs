//! Writes the tokens and remarks in their order, with the white space that the other steps chose.

use std::iter::repeat_n;

use super::INDENT;
use super::chunks::Chunk;
use super::gap::{Gap, Remark, Space, end_column, first_line_end};
use super::phrases::{Kind, Phrase};
use super::tokens::Tokens;
use super::wrap::LineBreak;

/// A remark is not aligned under one that starts further right than this.
const FURTHEST_ALIGNED: usize = 200;

pub(super) fn text(
    tokens: &Tokens,
    phrases: &[Phrase],
    breaks: &[LineBreak],
    chunk: &Chunk,
) -> String {
    let source = tokens.source;
    let mut writer = Writer {
        tokens,
        out: String::with_capacity(source.len() + source.len() / 8),
        line_end: chunk.line_end,
    };
    let mut breaks = breaks.iter().peekable();
    for phrase in phrases {
        writer.start_phrase(phrase);
        writer.token(phrase.run.start);
        for index in phrase.run.clone().skip(1) {
            match breaks.next_if(|it| it.before == index) {
                Some(line_break) => writer.continue_on_next_line(index, line_break.indent),
                None => writer.continue_line(index),
            }
            writer.token(index);
        }
    }
    if chunk.shared == 0 { writer.finish() } else { writer.out }
}

struct Writer<'t> {
    tokens: &'t Tokens<'t>,
    out: String,
    /// The last one that was met in the source, so that a file with several kinds keeps them.
    line_end: &'static str,
}

impl Writer<'_> {
    fn token(&mut self, index: usize) {
        let start = self.out.len();
        self.out.push_str(self.tokens.text(index));
        if self.tokens.entries[index].is_reserved {
            self.out[start..].make_ascii_uppercase();
        }
    }

    fn spaces(&mut self, count: usize) {
        self.out.extend(repeat_n(' ', count));
    }

    /// Ends the line in place of `space`. Nothing goes before the first line.
    fn end_line(&mut self, space: Space, adds_blank_line: bool) {
        self.line_end = space.line_end().unwrap_or(self.line_end);
        if !self.out.is_empty() {
            let count = 1 + usize::from(adds_blank_line || space.has_blank_line());
            self.out.extend(repeat_n(self.line_end, count));
        }
    }

    fn remarks_after_token(&mut self, remarks: &[Remark]) {
        for remark in remarks {
            self.out.extend([" ", remark.text]);
        }
    }

    fn remarks_before_token(&mut self, remarks: &[Remark]) {
        for remark in remarks {
            self.out.extend([remark.text, " "]);
        }
    }

    /// A remark within a line belongs to the operand before it if there is one: `a (* mm *), b`.
    /// Otherwise it belongs to the token after it: `f((* mm *) a)`.
    fn continue_line(&mut self, index: usize) {
        let spaces = usize::from(self.tokens.entries[index].spaces);
        if !self.tokens.has_wide_gap(index) {
            return self.spaces(spaces);
        }
        let remarks = self.tokens.gap(index).remarks;
        if self.tokens.follows_operand(index) {
            self.remarks_after_token(&remarks);
            self.spaces(spaces);
        } else {
            self.spaces(spaces);
            self.remarks_before_token(&remarks);
        }
    }

    fn continue_on_next_line(&mut self, index: usize, indent: usize) {
        let gap = self.tokens.gap(index);
        let leading = match self.tokens.must_start_line(index) {
            false if self.tokens.follows_operand(index) => &[],
            _ => gap.leading(),
        };
        let (others, leading) = gap.remarks.split_at(gap.remarks.len() - leading.len());
        let trailing = gap.split_at_line_end().0.len().min(others.len());
        self.remarks_on_lines(others.split_at(trailing), false, |_| indent);
        self.end_line(leading.first().map_or(gap.last_space, |it| it.space_before), false);
        self.spaces(indent);
        self.remarks_before_token(leading);
    }

    fn start_phrase(&mut self, phrase: &Phrase) {
        let gap = self.tokens.gap(phrase.run.start);
        let (trailing, own_line) = self.split(&gap);
        let lacks_blank_line = phrase.starts_paragraph && !gap.has_blank_line();
        // Before END_IF or WHERE, only the author's indentation tells which side a remark is on.
        let keyword_column = (phrase.kind == Kind::Divider && gap.last_space.has_line_end())
            .then(|| end_column(gap.last_space.indentation()));
        let indent = |remark: &Remark| {
            let column = end_column(remark.space_before.indentation());
            let is_inside =
                keyword_column.map_or(phrase.kind == Kind::Divider, |keyword| column > keyword);
            phrase.indent + if is_inside { INDENT } else { 0 }
        };
        let lacks_blank_line =
            self.remarks_on_lines((trailing, own_line), lacks_blank_line, indent);
        self.end_line(gap.last_space, lacks_blank_line);
        self.spaces(phrase.indent);
    }

    /// At the start of the text there is no token for a remark to trail.
    fn split<'g, 'a>(&self, gap: &'g Gap<'a>) -> (&'g [Remark<'a>], &'g [Remark<'a>]) {
        if self.out.is_empty() { (&[], &gap.remarks) } else { gap.split_at_line_end() }
    }

    /// Writes the remarks that end the current line, and then those that have lines of their own.
    /// If a blank line is lacking it goes before those. Returns whether it is lacking still.
    fn remarks_on_lines(
        &mut self,
        (trailing, own_line): (&[Remark], &[Remark]),
        mut lacks_blank_line: bool,
        indent: impl Fn(&Remark) -> usize,
    ) -> bool {
        self.remarks_after_token(trailing);
        let continued = self.continuation(trailing, own_line);
        let (continuation, rest) = own_line.split_at(continued.map_or(0, |(count, _)| count));
        for remark in continuation {
            self.end_line(remark.space_before, false);
            self.spaces(continued.map_or(0, |(_, column)| column));
            self.out.push_str(remark.text);
        }
        for remark in rest {
            if self.out.is_empty() || remark.space_before.has_line_end() {
                self.end_line(remark.space_before, std::mem::take(&mut lacks_blank_line));
                if remark.spans_lines() {
                    // Its other lines cannot move, so its first line stays in line with them.
                    self.out.extend(remark.space_before.indentation().matches([' ', '\t']));
                } else {
                    self.spaces(indent(remark));
                }
            } else {
                self.out.push(' ');
            }
            self.out.push_str(remark.text);
        }
        lacks_blank_line
    }

    /// How many of `own_line` continue the trailing remark that was just written, and its column.
    ///
    /// ```text
    /// flow : REAL; -- In litres
    ///              -- a second.
    /// ```
    fn continuation(&self, trailing: &[Remark], own_line: &[Remark]) -> Option<(usize, usize)> {
        let first = trailing.last().filter(|it| it.is_tail && !own_line.is_empty())?;
        let old_column = self.tokens.column_of(first);
        let continues = |it: &&Remark| {
            it.is_tail
                && !it.space_before.has_blank_line()
                && end_column(it.space_before.indentation()) == old_column
        };
        let new_column = end_column(&self.out[..self.out.len() - first.text.len()]);
        (new_column <= FURTHEST_ALIGNED)
            .then(|| (own_line.iter().take_while(continues).count(), new_column))
    }

    /// Writes what follows the last token of the whole text.
    fn finish(mut self) -> String {
        let gap = self.tokens.gap(self.tokens.len());
        self.remarks_on_lines(self.split(&gap), false, |_| 0);
        let padding = self.tokens.padding();
        if !self.out.is_empty() {
            self.out.push_str(first_line_end(padding).map_or(self.line_end, |it| it.0));
        }
        self.out.extend(padding.chars().filter(|it| !it.is_whitespace()));
        if self.tokens.source.starts_with('\u{FEFF}') {
            self.out.insert(0, '\u{FEFF}');
        }
        self.out
    }
}
