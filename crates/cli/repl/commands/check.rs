//! `:check`, and the warning that points to it.

use std::io::Write;

use expressc::unstable::words::{count, list, printable, quoted_list};
use expressc::{Diagnostic, Severity};

use crate::repl::console::PromptError;
use crate::repl::shell::Shell;
use crate::status::Status;

pub fn check(shell: &mut Shell, _: &str) -> Result<(), PromptError> {
    let mut found = shell.session.check();
    found.extend(shell.session.population().schemas().unused_errata());
    if found.iter().any(|it| it.severity() == Severity::Error) {
        shell.status = shell.status.max(Status::Errors);
    }
    // A long form has hundreds of notes, so they come first and take a line each.
    let (notes, graver): (Vec<_>, Vec<_>) =
        found.iter().partition(|it| it.severity() == Severity::Note);
    for note in notes {
        writeln!(shell.console.output, "{note}")?;
        if let Some(help) = note.help() {
            writeln!(shell.console.output, "  help: {}", printable(help))?;
        }
    }
    for diagnostic in graver {
        shell.check_interruption()?;
        writeln!(shell.console.output, "{}", diagnostic.render(shell.console.style))?;
    }
    Ok(writeln!(shell.console.output, "{}", totals(&found))?)
}

/// As in "no errors, 2 warnings and 1 note".
fn totals(found: &[Diagnostic]) -> String {
    let total =
        |severity: Severity| match found.iter().filter(|it| it.severity() == severity).count() {
            0 => (severity == Severity::Error).then(|| "no errors".to_owned()),
            number => Some(count(number, severity.name())),
        };
    list([Severity::Error, Severity::Warning, Severity::Note].into_iter().filter_map(total), "and")
}

/// Tells what may mislead in the files that were just loaded. A schema's errors take one line.
pub fn warn_of_faults(shell: &Shell) {
    const CODE: &str = "faulty-schema";
    let errors = shell.session.schema_errors();
    let warnings = shell.session.warnings();
    for warning in warnings.iter().filter(|it| errors.is_empty() || it.code().name() != CODE) {
        shell.console.draw(warning);
    }
    let mut files: Vec<&str> = errors.iter().filter_map(|it| Some(it.location()?.file())).collect();
    files.dedup();
    if !errors.is_empty() {
        let verb = if files.len() == 1 { "has" } else { "have" };
        let (files, errors) = (quoted_list(files, "and"), count(errors.len(), "error"));
        shell.console.warn_as(CODE, &format!("{files} {verb} {errors}; see `:check`"));
    }
}
