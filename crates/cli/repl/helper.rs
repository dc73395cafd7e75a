//! What the line editor asks while a line is typed.

use std::borrow::Cow;
use std::cell::RefCell;
use std::rc::Rc;
use std::sync::atomic::Ordering;

use expressc::Style;
use rustyline::completion::{Completer, FilenameCompleter, Pair};
use rustyline::highlight::{CmdKind, Highlighter};
use rustyline::validate::{ValidationContext, ValidationResult, Validator};

use super::commands::{self, Argument};
use super::console::{TextStyle, highlighted, paint};
use super::shell::Shell;
use crate::output::printable;

pub struct Helper {
    pub shell: Rc<RefCell<Shell>>,
    /// The earlier lines of an unfinished input, each with its line break.
    pub pending: String,
    pub style: Style,
}

impl Helper {
    fn candidates(&self, line: &str) -> (usize, Vec<String>) {
        let session = &self.shell.borrow().session;
        let typed = line.trim_start();
        match (commands::argument_of(line), typed.starts_with(':')) {
            (None, true) if !typed.contains(char::is_whitespace) => {
                let names = commands::names().filter(|it| it.starts_with(typed));
                (line.len() - typed.len(), names.map(|it| format!("{it} ")).collect())
            }
            (Some((Argument::Rule, text)), _) => {
                let (start, words) = commands::rule_completions(session, text);
                (line.len() - text.len() + start, words)
            }
            (Some((_, text)), _) => {
                let (start, words) = session.completions(text);
                (line.len() - text.len() + start, words)
            }
            (None, _) => {
                let (start, words) = session.completions(&format!("{}{line}", self.pending));
                (start.saturating_sub(self.pending.len()), words)
            }
        }
    }
}

impl Completer for Helper {
    type Candidate = Pair;

    fn complete(
        &self,
        line: &str,
        cursor: usize,
        _: &rustyline::Context,
    ) -> rustyline::Result<(usize, Vec<Pair>)> {
        let before = &line[..cursor];
        if let Some((Argument::Paths, _)) = commands::argument_of(before) {
            let (start, mut paths) = FilenameCompleter::new().complete_path(line, cursor)?;
            paths.retain(|it| printable(&it.replacement) == it.replacement);
            return Ok((start, paths));
        }
        let pair = |word: String| Pair { display: word.trim_end().to_owned(), replacement: word };
        // At the start of a continuation line, Tab indents.
        if before.rsplit('\n').next().is_some_and(|it| it.trim().is_empty()) {
            return Ok((cursor, vec![pair("  ".to_owned())]));
        }
        let (start, words) = self.candidates(before);
        Ok((start, words.into_iter().map(pair).collect()))
    }
}

impl Highlighter for Helper {
    fn highlight<'l>(&self, line: &'l str, _: usize) -> Cow<'l, str> {
        let Some((argument, text)) = commands::argument_of(line) else {
            return highlighted(&format!("{}{line}", self.pending), self.pending.len(), self.style)
                .into();
        };
        let style = if argument == Argument::Paths { Style::Plain } else { self.style };
        let command = paint(&line[..line.len() - text.len()], TextStyle::Bold, self.style);
        (command + &highlighted(text, 0, style)).into()
    }

    fn highlight_prompt<'b, 's: 'b, 'p: 'b>(&'s self, prompt: &'p str, _: bool) -> Cow<'b, str> {
        paint(prompt, TextStyle::Bold, self.style).into()
    }

    fn highlight_char(&self, _: &str, _: usize, kind: CmdKind) -> bool {
        self.style == Style::Colored && kind == CmdKind::Other
    }
}

impl Validator for Helper {
    /// Clears the interruption flag on Enter. The line editor still reads Ctrl-C as a key at this
    /// point, so no signal that is meant for this input can be lost.
    fn validate(&self, _: &mut ValidationContext) -> rustyline::Result<ValidationResult> {
        self.shell.borrow().interruption.store(false, Ordering::Relaxed);
        Ok(ValidationResult::Valid(None))
    }
}

impl rustyline::hint::Hinter for Helper {
    type Hint = String;
}

impl rustyline::Helper for Helper {}
