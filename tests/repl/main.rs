//! `expressc eval`, through pipes and through a pseudo-terminal.

#![cfg(test)]

mod commands;
mod completion;
mod files;
mod folder;
mod manual;
#[path = "../common/outcome.rs"]
mod outcome;
mod piped;
#[path = "../common/program.rs"]
mod program;
#[cfg(unix)]
mod pty;
mod schema_errors;
#[cfg(unix)]
mod terminal;
mod unsaved;
