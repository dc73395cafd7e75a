//! The command line, through the binary.

#![cfg(test)]

mod fixes;
mod help;
mod imports;
mod json;
mod manual;
#[path = "../common/outcome.rs"]
mod outcome;
mod paths;
#[path = "../common/program.rs"]
mod program;
#[cfg(unix)]
mod progress;
mod sarif;
mod saved_forms;
mod scratch;
mod search;
mod status;
mod text;
mod waivers;
