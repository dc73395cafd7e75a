//! Gathers lines into whole inputs.

use std::collections::VecDeque;

use expressc::unstable::{Session, TokenKind};

use super::commands;

const OTHER_BLOCKS: [&str; 6] = ["ALIAS", "BEGIN", "CASE", "IF", "REPEAT", "SCHEMA"];

/// In bytes.
const LONG_INPUT: usize = 500;

pub struct Line {
    pub text: String,
    pub is_utf8: bool,
}

#[derive(Debug, PartialEq)]
pub enum Input {
    /// A line that starts with `:`.
    Command(String),
    Express(String),
    /// It was not UTF-8, so its strings would be wrong.
    Undecoded(String),
    /// The lines ran out inside it.
    Unfinished(String),
}

impl Input {
    pub fn of(text: String) -> Self {
        if text.trim_start().starts_with(':') { Self::Command(text) } else { Self::Express(text) }
    }

    pub fn unfinished(self) -> Option<String> {
        if let Self::Unfinished(text) = self { Some(text) } else { None }
    }

    /// Its text and the name that it declares first, if it is declarations.
    fn declaration(&self) -> Option<(&str, &str)> {
        let Self::Express(text) = self else { return None };
        let mut words = words(text);
        words.next().filter(|it| is_one_of(it, &Session::DECLARATION_KEYWORDS))?;
        Some((text, words.next()?))
    }
}

pub struct Script<Lines> {
    lines: Lines,
    lines_ahead: VecDeque<Line>,
    inputs_ahead: VecDeque<Input>,
}

impl<Lines: Iterator<Item = Line>> Script<Lines> {
    pub fn new(lines: Lines) -> Self {
        Self { lines, lines_ahead: VecDeque::new(), inputs_ahead: VecDeque::new() }
    }

    /// The text of `first` and the declarations straight after it, up to one that redefines any of
    /// them, and the number of inputs that this adds. `None` if no declaration follows.
    pub fn peek_declarations(&mut self, first: &Input) -> Option<(String, usize)> {
        let (text, name) = first.declaration()?;
        let (mut joined, mut names) = (text.to_owned(), vec![name.to_ascii_lowercase()]);
        let mut taken = 0;
        loop {
            if taken == self.inputs_ahead.len() {
                let next = self.gather();
                self.inputs_ahead.extend(next);
            }
            let Some(input @ Input::Express(text)) = self.inputs_ahead.get(taken) else { break };
            match input.declaration().map(|it| it.1.to_ascii_lowercase()) {
                Some(name) if !names.contains(&name) => names.push(name),
                None if words(text).next().is_none() => {}
                _ => break,
            }
            joined = joined + "\n" + text;
            taken += 1;
        }
        (names.len() > 1).then_some((joined, taken))
    }

    fn line(&mut self) -> Option<Line> {
        self.lines_ahead.pop_front().or_else(|| self.lines.next())
    }

    /// The line that goes on from `text`. A command ends any input, so that `:quit` always works.
    fn continuation(&mut self, text: &str) -> Option<Line> {
        let line = self.line()?;
        let is_in_prose = || {
            let probe = format!("{text}\n:");
            Session::tokens(&probe).last().is_some_and(|it| it.0 != TokenKind::Other)
        };
        if commands::is_command(&line.text) && !is_in_prose() {
            self.lines_ahead.push_front(line);
            return None;
        }
        Some(line)
    }

    fn gather(&mut self) -> Option<Input> {
        let mut input = self.line()?;
        if !input.text.trim_start().starts_with(':') {
            self.add_block(&mut input);
            // Parsing a long list again at each of its lines would take quadratic time.
            let is_amid_list =
                |text: &str| text.len() > LONG_INPUT && text.trim_end().ends_with(',');
            while is_amid_list(&input.text) || Session::is_unfinished(&input.text) {
                match self.continuation(&input.text) {
                    Some(line) => input.add(&line),
                    None if self.lines_ahead.is_empty() && input.is_utf8 => {
                        return Some(Input::Unfinished(input.text));
                    }
                    None => break,
                }
            }
        }
        Some(if input.is_utf8 { Input::of(input.text) } else { Input::Undecoded(input.text) })
    }

    /// If `input` opens a block that a later line closes, takes all up to that line. Otherwise a
    /// syntax error in a function would let the rest of its body run.
    fn add_block(&mut self, input: &mut Line) {
        let opens = |word: &&str| {
            is_one_of(word, &Session::DECLARATION_KEYWORDS) || is_one_of(word, &OTHER_BLOCKS)
        };
        let Some(opener) = words(&input.text).next().filter(opens) else { return };
        let (mut block, mut taken) = (Block::new(opener), Vec::new());
        let mut whole = Line { text: input.text.clone(), ..*input };
        while !block.is_closed_in(&whole.text) {
            let Some(line) = self.continuation(&whole.text) else {
                taken.into_iter().rev().for_each(|line| self.lines_ahead.push_front(line));
                return;
            };
            whole.add(&line);
            taken.push(line);
        }
        *input = whole;
    }
}

impl<Lines: Iterator<Item = Line>> Iterator for Script<Lines> {
    type Item = Input;

    fn next(&mut self) -> Option<Input> {
        self.inputs_ahead.pop_front().or_else(|| self.gather())
    }
}

impl Line {
    fn add(&mut self, next: &Line) {
        self.text.extend(["\n", &next.text]);
        self.is_utf8 &= next.is_utf8;
    }
}

/// Follows the nesting of one keyword through a growing text, reading each line about once.
struct Block {
    opener: String,
    closer: String,
    depth: isize,
    scanned: usize,
}

impl Block {
    fn new(opener: &str) -> Self {
        let opener = opener.to_ascii_uppercase();
        let closer = if opener == "BEGIN" { "END".to_owned() } else { format!("END_{opener}") };
        Self { opener, closer, depth: 0, scanned: 0 }
    }

    fn is_closed_in(&mut self, text: &str) -> bool {
        let (start, rest) = (self.scanned, &text[self.scanned..]);
        for (kind, range) in Session::tokens(rest) {
            let may_go_on = matches!(kind, TokenKind::Remark | TokenKind::String);
            self.scanned = start + if may_go_on { range.start } else { range.end };
            if rest[range.clone()].eq_ignore_ascii_case(&self.opener) {
                self.depth += 1;
            } else if rest[range].eq_ignore_ascii_case(&self.closer) {
                self.depth -= 1;
            }
        }
        self.depth <= 0
    }
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    Session::tokens(text).filter(|it| it.0 != TokenKind::Remark).map(|it| &text[it.1])
}

fn is_one_of(word: &str, keywords: &[&str]) -> bool {
    keywords.iter().any(|it| it.eq_ignore_ascii_case(word))
}
