//! Where the prompt's answers and errors go.

use std::io::{self, IsTerminal, Write};

use expressc::unstable::{Session, TokenKind};
use expressc::{Diagnostic, Error, ErrorKind, Style};

use crate::arguments::Color;
use crate::output::{self, Output, printable};

/// Why one input failed.
pub enum PromptError {
    Library(Error),
    /// A command was misused.
    Usage {
        message: String,
        help: String,
    },
    Interrupted,
    /// A command would lose these changes, and runs only if it is repeated.
    Unconfirmed(String),
    /// Standard output has failed, which ends the program.
    Output(io::Error),
}

impl PromptError {
    pub fn usage(message: impl Into<String>, help: impl Into<String>) -> Self {
        Self::Usage { message: message.into(), help: help.into() }
    }
}

impl From<Error> for PromptError {
    fn from(error: Error) -> Self {
        if error.kind() == ErrorKind::Cancelled { Self::Interrupted } else { Self::Library(error) }
    }
}

impl From<io::Error> for PromptError {
    fn from(error: io::Error) -> Self {
        Self::Output(error)
    }
}

/// The parameters of an ANSI "select graphic rendition".
#[derive(Clone, Copy)]
pub enum TextStyle {
    Bold = 1,
    Faint = 2,
    Red = 31,
    Green = 32,
    Yellow = 33,
    Magenta = 35,
    Cyan = 36,
}

pub fn paint(text: &str, text_style: TextStyle, style: Style) -> String {
    match style {
        Style::Colored if !text.is_empty() => format!("\x1b[{}m{text}\x1b[0m", text_style as u8),
        _ => text.to_owned(),
    }
}

/// `text` from the byte `from` on, with its tokens in colour.
pub fn highlighted(text: &str, from: usize, style: Style) -> String {
    let (mut out, mut done) = (String::new(), from);
    for (kind, range) in Session::tokens(text).filter(|it| it.1.end > from) {
        let text_style = match kind {
            TokenKind::Keyword => TextStyle::Magenta,
            TokenKind::Number => TextStyle::Cyan,
            TokenKind::String => TextStyle::Green,
            TokenKind::Remark => TextStyle::Faint,
            _ => continue,
        };
        let start = range.start.max(from);
        out += &text[done..start];
        out += &paint(&text[start..range.end], text_style, style);
        done = range.end;
    }
    out + &text[done..]
}

pub struct Console {
    pub output: Output,
    pub color: Color,
    /// Of standard output.
    pub style: Style,
    /// Whether a person is typing.
    pub is_interactive: bool,
    /// The width of the screen, if answers are laid out for one and not in EXPRESS notation.
    pub columns: Option<usize>,
}

impl Console {
    pub fn new(color: Color, is_interactive: bool) -> Self {
        let style = output::style(color, &io::stdout());
        let columns = (is_interactive && io::stdout().is_terminal()).then_some(80);
        Self { output: Output::new(), color, style, is_interactive, columns }
    }

    pub fn paint(&self, text: &str, text_style: TextStyle) -> String {
        paint(&printable(text), text_style, self.style)
    }

    /// One line of EXPRESS, highlighted and with control characters replaced.
    pub fn code(&self, text: &str) -> String {
        highlighted(&printable(text), 0, self.style)
    }

    /// Prints `message`, but only at an interactive prompt.
    pub fn confirm(&self, message: &str) {
        if self.is_interactive {
            let _ = writeln!(io::stderr(), "{}", printable(message));
        }
    }

    pub fn warn(&self, message: &str) {
        self.warn_under("warning", message);
    }

    /// One line, under a diagnostic's code.
    pub fn warn_as(&self, code: &str, message: &str) {
        self.warn_under(&format!("warning[{code}]"), message);
    }

    fn warn_under(&self, heading: &str, message: &str) {
        let heading = paint(heading, TextStyle::Yellow, self.error_style());
        let _ = writeln!(io::stderr(), "{heading}: {}", printable(message));
    }

    pub fn warn_briefly(&self, diagnostic: &Diagnostic) {
        let help = diagnostic.help().map(|it| format!("; {it}")).unwrap_or_default();
        self.warn(&format!("{}{help}", diagnostic.message()));
    }

    pub fn draw(&self, diagnostic: &Diagnostic) {
        let _ = write!(io::stderr(), "{}", diagnostic.render(self.error_style()));
    }

    /// Fails only for [`PromptError::Output`].
    pub fn tell(&self, error: PromptError) -> io::Result<()> {
        match error {
            PromptError::Library(error) => output::tell(error.diagnostics(), self.color),
            PromptError::Usage { message, help } => {
                let heading = paint("error", TextStyle::Red, self.error_style());
                let _ = writeln!(io::stderr(), "{heading}: {}", printable(&message));
                self.help(&help);
            }
            PromptError::Unconfirmed(unsaved) => {
                self.warn(&unsaved);
                self.help("`:save FILE` keeps the changes; do the same again to drop them");
            }
            // The terminal has echoed `^C` where the line starts.
            PromptError::Interrupted => drop(writeln!(io::stderr(), "\rinterrupted")),
            PromptError::Output(error) => return Err(error),
        }
        Ok(())
    }

    fn help(&self, help: &str) {
        let title = paint("= help:", TextStyle::Cyan, self.error_style());
        let _ = writeln!(io::stderr(), "{title} {}", printable(help));
    }

    fn error_style(&self) -> Style {
        output::style(self.color, &io::stderr())
    }
}
