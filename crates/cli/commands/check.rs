//! `expressc check`.

use std::io::{self, Write};

use expressc::{Diagnostic, Error};

use crate::arguments::Check;
use crate::status::Status;
use crate::waivers::{self, Waived, Waiver};
use crate::{inputs, output};

pub fn run(arguments: &Check) -> io::Result<Status> {
    let mut reporter = output::reporter(&arguments.report, output::Job::Check);
    for waiver in &arguments.report.waivers {
        if let Waiver::Rule(name) = waiver {
            let reason = "`check` runs no rules; give a code, such as `contradictory-rules`";
            let _ = writeln!(io::stderr(), "warning: `--allow {name}` has no effect: {reason}");
        }
    }
    let mut status = Status::Clean;
    match diagnostics(arguments) {
        Ok(mut diagnostics) => {
            let mut waived = Waived::new();
            diagnostics.retain(|it| {
                let waiver = waivers::covering(&arguments.report.waivers, it.code(), || None);
                waiver.map(|name| *waived.entry(name).or_default() += 1).is_none()
            });
            let statuses = diagnostics
                .iter()
                .map(|it| Status::of(it.severity(), it.code(), arguments.report.deny_warnings));
            status = statuses.max().unwrap_or(status);
            reporter.schemas(&diagnostics, &waived)?;
        }
        Err(error) => {
            status = Status::Failed;
            reporter.failure(&error)?;
        }
    }
    reporter.finish().map(|()| status)
}

fn diagnostics(arguments: &Check) -> Result<Vec<Diagnostic>, Error> {
    let compiler = inputs::compiler(&arguments.input, &arguments.paths)?;
    if arguments.syntax_only {
        return compiler.check_syntax();
    }
    let schemas = compiler.compile()?;
    let diagnostics = schemas.check();
    // The process is about to end, and freeing these would take a tenth of its running time.
    std::mem::forget((compiler, schemas));
    Ok(diagnostics)
}
