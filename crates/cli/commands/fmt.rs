//! `expressc fmt`.

use std::collections::HashSet;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::time::Duration;

use expressc::unstable::words::{count, printable};
use expressc::unstable::{DEFAULT_WIDTH, FormattedFile, express_files, write_file};
use expressc::{Error, ErrorKind};
use rayon::prelude::*;
use similar::TextDiff;

use crate::arguments::Fmt;
use crate::inputs;
use crate::output::{self, Output};
use crate::status::Status;

/// After this long, the rest of a diff is still right but no longer the shortest.
const DIFF_TIME: Duration = Duration::from_secs(1);

/// What became of one file.
struct Outcome {
    is_changed: bool,
    /// For standard output: the formatted text, the diff, or the line that names the file.
    printed: Vec<u8>,
}

pub fn run(arguments: &Fmt) -> io::Result<Status> {
    let files = files(arguments);
    let outcomes: Vec<_> =
        files.into_par_iter().map(|path| format_file(&path?, arguments)).collect();
    let mut output = Output::new();
    let mut status = Status::Clean;
    let (mut changed, mut unchanged, mut refused) = (0, 0, 0);
    for outcome in outcomes {
        match outcome {
            Ok(Outcome { is_changed, printed }) => {
                output.write_all(&printed)?;
                *if is_changed { &mut changed } else { &mut unchanged } += 1;
            }
            Err(error) => {
                output.flush()?;
                output::tell(error.diagnostics(), arguments.color);
                refused += 1;
                status = status.max(match error.kind() {
                    ErrorKind::InvalidSchema => Status::Errors,
                    _ => Status::Failed,
                });
            }
        }
    }
    if changed > 0 && !arguments.writes() {
        status = status.max(Status::Errors);
    }
    let prints_text = arguments.writes() && arguments.paths.iter().any(|it| is_stream(it));
    if !prints_text && !arguments.diff {
        let verb = if arguments.check { "would be formatted" } else { "formatted" };
        write!(output, "{} {verb}, {unchanged} unchanged", count(changed, "file"))?;
        if refused > 0 {
            write!(output, ", {refused} left alone because of errors")?;
        }
        writeln!(output)?;
    }
    output.flush().map(|()| status)
}

/// The files that the paths stand for. One that has several names comes only once.
fn files(arguments: &Fmt) -> Vec<Result<PathBuf, Error>> {
    let below = |path: &PathBuf| {
        if inputs::is_standard_input(path) || !path.is_dir() {
            return vec![Ok(path.clone())];
        }
        match express_files(path, &arguments.read_options()) {
            Ok(files) => files.into_iter().map(Ok).collect(),
            Err(error) => vec![Err(error)],
        }
    };
    let mut seen = HashSet::new();
    let is_new = |file: &Result<PathBuf, Error>| match file {
        Ok(path) if !is_stream(path) => path.canonicalize().map_or(true, |it| seen.insert(it)),
        _ => true,
    };
    arguments.paths.iter().flat_map(below).filter(is_new).collect()
}

/// Whether `path` is standard input or a pipe, whose text cannot be written back.
fn is_stream(path: &Path) -> bool {
    inputs::is_standard_input(path) || path.metadata().is_ok_and(|it| !it.is_file() && !it.is_dir())
}

fn format_file(path: &Path, arguments: &Fmt) -> Result<Outcome, Error> {
    let (name, options) = (inputs::name(path), arguments.read_options());
    let width = arguments.width.unwrap_or(DEFAULT_WIDTH);
    let file = match inputs::is_standard_input(path) {
        true => FormattedFile::read(&name, io::stdin().lock(), &options, width)?,
        false => FormattedFile::open(path, &options, width)?,
    };
    let is_changed = file.is_changed();
    let printed = if arguments.writes() && is_stream(path) {
        file.bytes
    } else if !is_changed {
        Vec::new()
    } else if arguments.diff {
        diff(&file).into_bytes()
    } else if arguments.check {
        format!("would format {}\n", printable(&name)).into_bytes()
    } else {
        write_file(path, &file.bytes)?;
        Vec::new()
    };
    Ok(Outcome { is_changed, printed })
}

fn diff(file: &FormattedFile) -> String {
    let name = printable(file.source.name());
    let diff = TextDiff::configure().timeout(DIFF_TIME).diff_lines(file.source.text(), &file.text);
    diff.unified_diff().header(&name, &name).to_string()
}
