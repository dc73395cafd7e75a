//! The command line, through the binary.

#![cfg(test)]

mod baselines;
mod causes;
mod damaged;
mod editions;
mod errata;
mod fixes;
mod fmt;
mod folders;
mod help;
mod html;
mod imports;
mod json;
mod keys;
mod manual;
#[path = "../common/outcome.rs"]
mod outcome;
mod paths;
#[path = "../common/program.rs"]
mod program;
#[cfg(unix)]
mod progress;
mod published;
mod sarif;
mod saved_forms;
mod scratch;
mod search;
#[path = "../common/server.rs"]
mod server;
mod settings;
mod short_names;
mod status;
mod store;
mod text;
mod waivers;
