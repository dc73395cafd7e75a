//! `expressc check`.

use std::io;

use expressc::{Diagnostic, Error};

use crate::arguments::Check;
use crate::status::Status;
use crate::waivers::{self, Waived, Waiver};
use crate::{inputs, output};

pub fn run(arguments: &Check) -> io::Result<Status> {
    for waiver in &arguments.report.waivers {
        match waiver {
            Waiver::Code(_) => {}
            Waiver::Subject(name) if !name.contains(['.', '-']) => {
                return Err(io::Error::other(waivers::no_such_code(name)));
            }
            _ => {
                let reason = "`check` runs no rules; give a code, such as `contradictory-rules`";
                let message = format!("`--allow {waiver}` has no effect: {reason}");
                output::tell_plainly("warning", &message, None);
            }
        }
    }
    let mut reporter = output::reporter(&arguments.report, output::Job::Check);
    let mut status = Status::Clean;
    match diagnostics(arguments) {
        Ok(mut diagnostics) => {
            let mut waived = Waived::new();
            waivers::apply(
                &arguments.report.all_waivers(&arguments.input),
                &mut diagnostics,
                &mut waived,
            );
            let statuses = diagnostics
                .iter()
                .map(|it| Status::of(it.severity(), it.code(), arguments.report.deny_warnings));
            status = statuses.max().unwrap_or(status);
            reporter.schemas(&diagnostics, &waived)?;
        }
        Err(error) => {
            status = Status::Failed;
            reporter.failure(error.diagnostics())?;
        }
    }
    reporter.finish().map(|()| status)
}

fn diagnostics(arguments: &Check) -> Result<Vec<Diagnostic>, Error> {
    let compiler = inputs::compiler(&arguments.input, &arguments.paths)?;
    if arguments.syntax_only {
        return compiler.check_syntax();
    }
    // No rule runs here, so applying the built-in errata would only cost time.
    let compiler =
        inputs::with_errata(compiler.as_published(), &arguments.input, &arguments.errata)?;
    let schemas = compiler.compile()?;
    let mut diagnostics = schemas.check();
    let unused = schemas.unused_errata().into_iter();
    diagnostics.extend(
        unused.filter(|it| !inputs::is_for_other_schema(it, &arguments.input.project_errata)),
    );
    // The process is about to end, and freeing these would take a tenth of its running time.
    std::mem::forget((compiler, schemas));
    Ok(diagnostics)
}
