//! `expressc eval`.

mod commands;
mod console;
mod execute;
mod files;
mod helper;
mod history;
mod script;
mod shell;
mod show;
mod terminal;
mod unsaved;

use std::io::{self, BufRead, IsTerminal};

use console::Console;
use script::{Input, Line, Script};
use shell::Shell;

use crate::arguments::Eval;
use crate::status::Status;

pub fn run(arguments: &Eval) -> io::Result<Status> {
    let is_interactive = arguments.expressions.is_empty() && io::stdin().is_terminal();
    let console = Console::new(arguments.color, is_interactive);
    let mut shell = match files::Files::open(arguments) {
        Ok((files, session)) => {
            Shell::new(session, files, console, arguments.input.project_waivers.clone())
        }
        Err(error) => return console.tell(error).map(|()| Status::Failed),
    };
    commands::warn_of_faults(&shell);
    if is_interactive {
        return terminal::run(shell).map(|()| Status::Clean);
    }
    if arguments.expressions.is_empty() {
        run_piped(&mut shell)?;
    }
    for text in &arguments.expressions {
        if !shell.is_over() {
            shell.run(&Input::of(text.clone()))?;
        }
    }
    Ok(shell.status)
}

fn run_piped(shell: &mut Shell) -> io::Result<()> {
    let mut failure = None;
    let lines = io::stdin().lock().split(b'\n').map_while(|line| {
        let line = line.map_err(|error| failure = Some(error)).ok()?;
        let text = String::from_utf8_lossy(&line).trim_matches(['\u{feff}', '\r']).to_owned();
        Some(Line { text, is_utf8: str::from_utf8(&line).is_ok() })
    });
    let rest = shell.run_script(Script::new(lines))?;
    match failure {
        Some(error) => Err(io::Error::other(format!("cannot read standard input: {error}"))),
        None => rest.map_or(Ok(()), |unfinished| shell.run(&Input::Express(unfinished))),
    }
}
