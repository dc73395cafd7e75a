//! `:check`, and the warning that points to it.

use expressc::Severity;
use expressc::unstable::words::{count, quoted_list};

use crate::output::text::Text;
use crate::output::{Job, Reporter};
use crate::repl::console::PromptError;
use crate::repl::shell::Shell;
use crate::status::Status;
use crate::waivers::{self, Waived};

pub fn check(shell: &mut Shell, _: &str) -> Result<(), PromptError> {
    let mut found = shell.session.check();
    found.extend(shell.session.population().schemas().unused_errata());
    let mut waived = Waived::new();
    waivers::apply(&shell.waivers, &mut found, &mut waived);
    if found.iter().any(|it| it.severity() == Severity::Error) {
        shell.status = shell.status.max(Status::Errors);
    }
    let mut text = Text::new(shell.console.color, Job::Check);
    text.schemas(&found, &waived).and_then(|()| text.finish())?;
    shell.has_quit = text.is_closed();
    Ok(())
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
