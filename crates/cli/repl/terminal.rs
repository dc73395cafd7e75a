//! The prompt on a terminal.

use std::cell::RefCell;
use std::io::{self, IsTerminal};
use std::path::PathBuf;
use std::rc::Rc;

use expressc::Style;
use rustyline::error::ReadlineError;
use rustyline::history::FileHistory;
use rustyline::{Behavior, ColorMode, CompletionType, Config, Editor};

use super::helper::Helper;
use super::script::{Input, Line, Script};
use super::shell::Shell;
use super::{commands, history};
use crate::output;

const PROMPT: &str = "express> ";
const CONTINUATION: &str = "    ...> ";
const HISTORY_ENTRIES: usize = 5000;

struct Terminal {
    editor: Editor<Helper, FileHistory>,
    shell: Rc<RefCell<Shell>>,
    /// `None` if the history is not kept.
    history: Option<PathBuf>,
}

pub fn run(shell: Shell) -> io::Result<()> {
    signal_hook::flag::register(signal_hook::consts::SIGINT, shell.interruption.clone())?;
    shell.console.confirm(&commands::summary(&shell));
    shell.console.confirm("`:help` lists the commands, and Ctrl-D leaves.");
    let mut terminal = Terminal::new(shell).map_err(io::Error::other)?;
    // The lines of an unfinished input, each with its line break.
    let mut pending = String::new();
    while !terminal.shell.borrow().is_over() {
        match terminal.read(&pending) {
            Ok(line) => pending = terminal.enter(&(pending + &line))?,
            Err(ReadlineError::Eof) if pending.is_empty() => {
                terminal.shell.borrow_mut().run(&Input::Command(":quit".to_owned()))?;
            }
            Err(ReadlineError::Eof | ReadlineError::Interrupted) => {
                terminal.remember(&std::mem::take(&mut pending));
            }
            Err(ReadlineError::Io(error)) if error.kind() == io::ErrorKind::InvalidData => {
                terminal.shell.borrow().console.warn("the line is dropped, since it is not UTF-8");
            }
            Err(error) => {
                return Err(io::Error::other(format!("cannot read the terminal: {error}")));
            }
        }
    }
    Ok(())
}

impl Terminal {
    fn new(shell: Shell) -> rustyline::Result<Self> {
        let style = output::style(shell.console.color, &io::stdin());
        let config = Config::builder()
            .max_history_size(HISTORY_ENTRIES)?
            .completion_type(CompletionType::List)
            .completion_show_all_if_ambiguous(true)
            .color_mode(if style == Style::Colored {
                ColorMode::Forced
            } else {
                ColorMode::Disabled
            })
            // The prompt stays out of a file that the answers go to.
            .behavior(if io::stdout().is_terminal() {
                Behavior::Stdio
            } else {
                Behavior::PreferTerm
            })
            .build();
        let (mut editor, shell) = (Editor::with_config(config)?, Rc::new(RefCell::new(shell)));
        editor.set_helper(Some(Helper { shell: shell.clone(), pending: String::new(), style }));
        let mut terminal = Self { editor, shell, history: history::path() };
        terminal.with_history(|editor, path| match path.exists() {
            true => editor.load_history(path),
            false => Ok(path.parent().map_or(Ok(()), std::fs::create_dir_all)?),
        });
        Ok(terminal)
    }

    fn read(&mut self, pending: &str) -> rustyline::Result<String> {
        if let Some(helper) = self.editor.helper_mut() {
            pending.clone_into(&mut helper.pending);
        }
        self.editor.readline(if pending.is_empty() { PROMPT } else { CONTINUATION })
    }

    /// Runs the whole inputs in `text`, of which a paste may hold many, and gives what is left.
    fn enter(&mut self, text: &str) -> io::Result<String> {
        let lines = || text.split('\n').map(|it| Line { text: it.to_owned(), is_utf8: true });
        // The input is saved to the history before it runs, since it may end the program.
        let unfinished =
            Script::new(lines()).last().and_then(|it| it.unfinished()).unwrap_or_default();
        self.remember(&text[..text.len() - unfinished.len()]);
        let mut shell = self.shell.borrow_mut();
        if let (Some(columns), Some((width @ 1.., _))) =
            (&mut shell.console.columns, self.editor.dimensions())
        {
            *columns = width.into();
        }
        Ok(shell.run_script(Script::new(lines()))?.map(|it| it + "\n").unwrap_or_default())
    }

    fn remember(&mut self, input: &str) {
        if self.editor.add_history_entry(input.trim()).is_ok_and(|is_new| is_new) {
            self.with_history(|editor, path| editor.append_history(path));
        }
    }

    /// If the history file cannot be used, this warns once and stops using it.
    fn with_history(
        &mut self,
        action: impl FnOnce(&mut Editor<Helper, FileHistory>, &PathBuf) -> rustyline::Result<()>,
    ) {
        let Some(path) = &self.history else { return };
        if let Err(error) = action(&mut self.editor, path) {
            let message = format!("the history is not kept in `{}`: {error}", path.display());
            self.shell.borrow().console.warn(&message);
            self.history = None;
        }
    }
}
