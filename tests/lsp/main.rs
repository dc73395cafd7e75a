//! The language server, through the binary and the real protocol.

#![cfg(test)]

mod client;
mod completion;
mod data;
mod diagnostics;
mod hover;
mod navigation;
mod neovim;
#[path = "../common/outcome.rs"]
mod outcome;
mod outline;
#[path = "../common/program.rs"]
mod program;
mod protocol;
mod published;
mod rename;
#[path = "../common/server.rs"]
mod server;
mod text;
