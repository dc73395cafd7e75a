//! The groups and possible breaks of one phrase, and their passage through the `pretty` crate.
//!
//! `pretty` is given only the widths of the tokens, and what is kept of its output is where the
//! lines start. So no rule of layout can lose, repeat or reorder a token or a remark.

use std::fmt;

use pretty::{Arena, Doc, DocAllocator, RefDoc, Render, RenderAnnotated};

use super::LineBreak;
use crate::format::phrases::Phrase;
use crate::format::tokens::{Run, Tokens};
use crate::format::{INDENT, MAX_INDENT};

/// A flat list of these describes the phrase, so that no depth of nesting needs recursion here.
enum Piece {
    /// Tokens with no break between them.
    Text {
        first: usize,
        width: usize,
    },
    /// A line break, or this many spaces if its group fits on the line.
    Break {
        spaces: usize,
    },
    ForcedBreak,
    StartGroup,
    StartIndent(usize),
    /// The end of the innermost group or indentation.
    End,
}

pub(super) struct Document<'t> {
    pub tokens: &'t Tokens<'t>,
    pub width: usize,
    /// That of a line which would start here.
    pub indent: usize,
    pieces: Vec<Piece>,
    /// The tokens that are not yet among the pieces.
    rest: Run,
    /// Whether the break or the spaces before the first of them are.
    is_gap_placed: bool,
}

impl<'t> Document<'t> {
    pub fn new(tokens: &'t Tokens<'t>, phrase: &Phrase, width: usize) -> Self {
        let (indent, rest) = (phrase.indent, phrase.run.clone());
        let pieces =
            vec![Piece::StartIndent(indent), Piece::Text { first: rest.start, width: indent }];
        Self { tokens, width, indent, pieces, rest, is_gap_placed: true }
    }

    /// Adds the tokens before `end`. Where a remark forces a break, the next line is indented.
    pub fn text_until(&mut self, end: usize) {
        while self.rest.start < end.min(self.rest.end) {
            let index = self.rest.start;
            if self.awaits_forced_break(index) {
                self.indented(|document| {
                    document.break_before(index);
                    document.text_until(index + 1);
                });
                continue;
            }
            let spaces = if self.is_gap_placed { 0 } else { self.spaces_before(index) };
            let added = spaces + self.tokens.width(index..index + 1);
            match self.pieces.last_mut() {
                Some(Piece::Text { width, .. }) => *width += added,
                _ => self.pieces.push(Piece::Text { first: index, width: added }),
            }
            (self.rest.start, self.is_gap_placed) = (index + 1, false);
        }
    }

    fn spaces_before(&self, index: usize) -> usize {
        usize::from(self.tokens.entries[index].spaces)
    }

    /// Whether the token at `index` must start a line, and no break has been put before it yet.
    pub fn awaits_forced_break(&self, index: usize) -> bool {
        self.tokens.must_start_line(index) && !(self.rest.start == index && self.is_gap_placed)
    }

    /// A break that is taken if the innermost group does not fit on its line.
    pub fn break_before(&mut self, index: usize) {
        self.place_break(index, self.tokens.must_start_line(index));
    }

    pub fn force_break_before(&mut self, index: usize) {
        self.place_break(index, true);
    }

    fn place_break(&mut self, index: usize, is_forced: bool) {
        self.text_until(index);
        if self.rest.start == index && !self.rest.is_empty() && !self.is_gap_placed {
            let spaces = self.spaces_before(index);
            self.pieces.push(if is_forced { Piece::ForcedBreak } else { Piece::Break { spaces } });
            self.is_gap_placed = true;
        }
    }

    /// The break before an operator goes after it instead if a remark ends the line there.
    pub fn break_before_operator(&mut self, operator: usize) {
        self.break_before(self.unless_forced(operator, operator + 1));
    }

    /// The break after a comma goes before it instead if a remark ends the line there.
    pub fn break_after_separator(&mut self, separator: usize) {
        self.break_before(self.unless_forced(separator + 1, separator));
    }

    fn unless_forced(&self, usual: usize, other: usize) -> usize {
        let is_moved = self.tokens.must_start_line(other) && !self.tokens.must_start_line(usual);
        if is_moved { other } else { usual }
    }

    /// Makes a group of what `contents` adds.
    pub fn group(&mut self, contents: impl FnOnce(&mut Self)) {
        self.pieces.push(Piece::StartGroup);
        contents(self);
        self.pieces.push(Piece::End);
    }

    /// Indents the lines that start in what `contents` adds by one level.
    pub fn indented(&mut self, contents: impl FnOnce(&mut Self)) {
        self.indented_by(INDENT, contents);
    }

    pub fn indented_by(&mut self, columns: usize, contents: impl FnOnce(&mut Self)) {
        let columns = columns.min(MAX_INDENT - self.indent);
        self.pieces.push(Piece::StartIndent(columns));
        self.indent += columns;
        contents(self);
        self.indent -= columns;
        self.pieces.push(Piece::End);
    }

    pub fn line_breaks(mut self) -> Vec<LineBreak> {
        self.text_until(self.rest.end);
        self.pieces.push(Piece::End);
        let arena = Arena::new();
        let mut recorder = Recorder::default();
        // Only `Doc::Fail` gives an error, and none is made here.
        let _ = assemble(&arena, &self.pieces).render_raw(self.width, &mut recorder);
        recorder.breaks
    }
}

/// Each text is annotated with the index of its first token.
type PrettyDoc<'a> = RefDoc<'a, usize>;

/// Works backwards, so that each sequence leans to the right. `pretty` walks down the whole left
/// side of a sequence whenever it tests whether a group fits.
fn assemble<'a>(arena: &'a Arena<'a, usize>, pieces: &[Piece]) -> PrettyDoc<'a> {
    let (nil, empty) = (arena.alloc(Doc::Nil), arena.alloc(Doc::BorrowedText("")));
    let blank = |width| arena.alloc(Doc::RenderLen(width, empty));
    let (mut sequence, mut enclosing) = (nil, Vec::new());
    for piece in pieces.iter().rev() {
        let mut close = || std::mem::replace(&mut sequence, enclosing.pop().unwrap_or(nil));
        let doc = match *piece {
            Piece::Text { first, width } => Doc::Annotated(first, blank(width)),
            Piece::Break { spaces } => Doc::FlatAlt(arena.alloc(Doc::Hardline), blank(spaces)),
            Piece::ForcedBreak => Doc::Hardline,
            Piece::StartGroup => Doc::Group(close()),
            Piece::StartIndent(columns) => Doc::Nest(columns as isize, close()),
            Piece::End => {
                enclosing.push(std::mem::replace(&mut sequence, nil));
                continue;
            }
        };
        sequence = match *sequence {
            Doc::Nil => arena.alloc(doc),
            _ => arena.alloc(Doc::Append(arena.alloc(doc), sequence)),
        };
    }
    sequence
}

/// Takes `pretty`'s output, which is only line ends, indentation and annotations.
#[derive(Default)]
struct Recorder {
    breaks: Vec<LineBreak>,
    /// That of the current line, until its first token comes.
    indent: Option<usize>,
}

impl Render for Recorder {
    type Error = fmt::Error;

    fn write_str(&mut self, text: &str) -> Result<usize, fmt::Error> {
        self.indent = if text == "\n" { Some(0) } else { self.indent.map(|it| it + text.len()) };
        Ok(text.len())
    }

    fn fail_doc(&self) -> fmt::Error {
        fmt::Error
    }
}

impl RenderAnnotated<'_, usize> for Recorder {
    fn push_annotation(&mut self, &before: &usize) -> fmt::Result {
        self.breaks.extend(self.indent.take().map(|indent| LineBreak { before, indent }));
        Ok(())
    }

    fn pop_annotation(&mut self) -> fmt::Result {
        Ok(())
    }
}
