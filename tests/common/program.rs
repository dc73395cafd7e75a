//! The program under test.

use std::process::{Command, Stdio};

/// It sees neither the tester's schemas nor their terminal. Its mirror is no URL, so it cannot
/// download anything until a test gives it a server.
pub fn expressc() -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_expressc"));
    command.env_remove("EXPRESS_PATH").stdin(Stdio::null());
    command.env("EXPRESSC_HOME", concat!(env!("CARGO_TARGET_TMPDIR"), "/no-store"));
    command.env("EXPRESSC_MIRROR", "none");
    command
}
