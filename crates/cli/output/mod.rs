//! Reports, in each format.

mod groups;
mod html;
mod identity;
mod json;
mod sarif;
pub mod summary;
pub mod text;

use std::io::{self, BufWriter, IsTerminal, Write};

pub use expressc::unstable::words::printable;
use expressc::{Diagnostic, Finding, Population, Style};

use crate::arguments::{Color, Format, Report, Validate};
use crate::baseline::Comparison;
use crate::waivers::Waived;

#[derive(Clone, Copy, PartialEq)]
pub enum Job {
    Check,
    Validate { explains_all: bool },
}

impl Job {
    pub fn of(arguments: &Validate) -> Self {
        Job::Validate { explains_all: arguments.all }
    }

    fn explains_all(self) -> bool {
        self == Job::Validate { explains_all: true }
    }
}

/// What validation found in one file.
pub struct FileReport<'a> {
    pub population: &'a Population,
    /// Without those that are waived, or accepted by the baseline.
    pub findings: &'a [Finding<'a>],
    pub report: &'a expressc::Report<'a>,
    pub waived: &'a Waived,
    pub baseline: Option<Comparison>,
}

/// A failure that the program finds, and not the library. It concerns a whole file or folder.
pub struct Refusal<'a> {
    pub path: &'a str,
    pub code: &'a str,
    pub message: &'a str,
    pub help: Option<&'a str>,
}

impl Refusal<'_> {
    fn tell(&self) {
        tell_plainly(&format!("error[{}]", self.code), self.message, self.help);
    }
}

/// Writes a message that has no location on standard error.
pub fn tell_plainly(heading: &str, message: &str, help: Option<&str>) {
    let help = help.map(|it| format!("  help: {}\n", printable(it))).unwrap_or_default();
    let _ = write!(io::stderr(), "{heading}: {}\n{help}", printable(message));
}

pub trait Reporter {
    /// What `check` found.
    fn schemas(&mut self, diagnostics: &[Diagnostic], waived: &Waived) -> io::Result<()>;
    fn file(&mut self, report: &FileReport) -> io::Result<()>;
    /// A warning about the whole run of `validate`.
    fn warning(&mut self, warning: &Diagnostic) -> io::Result<()>;
    /// A job that could not be done. In every format it is told on standard error too.
    fn failure(&mut self, errors: &[Diagnostic]) -> io::Result<()>;
    fn refusal(&mut self, refusal: &Refusal) -> io::Result<()>;
    fn count_unchecked_file(&mut self) {}
    /// A fact about the whole run that is no finding, such as where a baseline was written.
    fn remark(&mut self, text: &str) -> io::Result<()> {
        tell_plainly("note", text, None);
        Ok(())
    }
    fn finish(&mut self) -> io::Result<()>;
}

pub fn reporter(options: &Report, job: Job) -> Box<dyn Reporter> {
    match options.format {
        Format::Text => Box::new(text::Text::new(options.color, job)),
        Format::Json => Box::new(json::Json::new(options.color, job)),
        Format::Sarif => Box::new(sarif::Sarif::new(options.color, job)),
        Format::Html => Box::new(html::Html::new(options.color, job)),
    }
}

/// The whole report of a job that could not start.
pub fn report_failure(options: &Report, job: Job, errors: &[Diagnostic]) -> io::Result<()> {
    let mut reporter = reporter(options, job);
    reporter.failure(errors).and_then(|()| reporter.finish())
}

/// How to draw on `stream`. `NO_COLOR` and a dumb terminal turn automatic colours off.
pub fn style(color: Color, stream: &impl IsTerminal) -> Style {
    let is_unwanted = || {
        std::env::var_os("NO_COLOR").is_some_and(|it| !it.is_empty())
            || std::env::var_os("TERM").is_some_and(|it| it == "dumb")
    };
    match color {
        Color::Always => Style::Colored,
        Color::Auto if stream.is_terminal() && !is_unwanted() => Style::Colored,
        _ => Style::Plain,
    }
}

/// Draws `errors` on standard error. If that fails, there is nowhere left to report it.
pub fn tell(errors: &[Diagnostic], color: Color) {
    let style = style(color, &io::stderr());
    let _ = io::stderr()
        .write_all(errors.iter().map(|it| it.render(style)).collect::<String>().as_bytes());
}

/// Standard output, buffered. Once its reader has gone, the rest is dropped quietly, so that the
/// exit status is still that of the job.
pub struct Output {
    /// `None` once the pipe is closed.
    writer: Option<BufWriter<io::Stdout>>,
}

impl Output {
    pub fn new() -> Self {
        Self { writer: Some(BufWriter::with_capacity(64 << 10, io::stdout())) }
    }

    pub fn is_closed(&self) -> bool {
        self.writer.is_none()
    }

    fn unless_closed(
        &mut self,
        action: impl FnOnce(&mut BufWriter<io::Stdout>) -> io::Result<()>,
    ) -> io::Result<()> {
        match self.writer.as_mut().map(action) {
            Some(Err(error)) if error.kind() == io::ErrorKind::BrokenPipe => {
                self.writer = None;
                Ok(())
            }
            Some(Err(error)) => Err(io::Error::new(
                error.kind(),
                format!("cannot write to standard output: {error}"),
            )),
            _ => Ok(()),
        }
    }
}

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.unless_closed(|writer| writer.write_all(bytes)).map(|()| bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.unless_closed(Write::flush)
    }
}
