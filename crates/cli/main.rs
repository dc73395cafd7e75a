//! The `expressc` program. It imports only the `expressc` library, and none of the crates behind it.

mod allocator;
mod arguments;
mod baseline;
mod codes;
mod commands;
mod folders;
mod huge_pages;
mod inputs;
mod lsp;
mod markdown;
mod output;
mod platform;
mod progress;
mod repl;
mod settings;
mod status;
mod store;
mod waivers;

use std::io::Write;
use std::process::ExitCode;

use arguments::{Arguments, Command, Eval, Fmt};
use clap::Parser;
use output::Job;
use status::Status;

/// That of each thread which the program starts.
const STACK_SIZE: usize = 16 << 20;

fn main() -> ExitCode {
    huge_pages::start();
    platform::enable_colors();
    let Arguments { mut command } = Arguments::parse_from(platform::arguments());
    if let Some(misuse) = inputs::misuse_of_standard_input(&command) {
        let _ = writeln!(std::io::stderr(), "error: {misuse}");
        return ExitCode::from(Status::Failed as u8);
    }
    let threads = match &command {
        Command::Validate(validate) => validate.threads.map(usize::from),
        _ => None,
    };
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads.unwrap_or(0));
    let pool = match command {
        // The server's main thread must stay free to answer.
        Command::Lsp { .. } => pool.stack_size(STACK_SIZE),
        // This thread is one of the pool, so that a small job never waits for another to wake.
        _ => pool.stack_size(STACK_SIZE).use_current_thread(),
    };
    let outcome = pool.build_global().map_err(std::io::Error::other).and_then(|()| {
        match settings::apply(&mut command) {
            Ok(()) => run(command),
            Err(errors) => refuse(&command, &errors).map(|()| Status::Failed),
        }
    });
    let status = outcome.unwrap_or_else(|error| {
        let _ = writeln!(std::io::stderr(), "error: {error}");
        Status::Failed
    });
    // A plain exit would have the allocator go through all its pages first.
    let _ = std::io::stdout().flush();
    signal_hook::low_level::exit(status as i32)
}

fn run(command: Command) -> std::io::Result<Status> {
    match command {
        Command::Check(arguments) => commands::check::run(&arguments),
        Command::Validate(arguments) => commands::validate::run(&arguments),
        Command::Eval(arguments) => repl::run(&arguments),
        Command::Fmt(arguments) => commands::fmt::run(&arguments),
        Command::Lsp { .. } => lsp::run(),
        Command::Schemas { command } => commands::schemas::run(command.as_ref()),
        Command::Explain { code } => commands::explain::run(code),
        Command::Completions { shell } => commands::completions::run(shell),
    }
}

/// Says why `command` cannot start, in the format of its report.
fn refuse(command: &Command, errors: &[expressc::Diagnostic]) -> std::io::Result<()> {
    match command {
        Command::Check(it) => output::report_failure(&it.report, Job::Check, errors),
        Command::Validate(it) => output::report_failure(&it.report, Job::of(it), errors),
        Command::Eval(Eval { color, .. }) | Command::Fmt(Fmt { color, .. }) => {
            output::tell(errors, *color);
            Ok(())
        }
        _ => Ok(()),
    }
}
