//! What a Unix shell and terminal do for a program, and Windows leaves to it.

use std::ffi::OsString;

/// The command line. On Windows, a wildcard outside quotes is expanded here: `models\*.ifc`.
pub fn arguments() -> impl Iterator<Item = OsString> {
    wild::args_os()
}

/// The classic Windows console prints escape sequences as text until it is told to obey them.
pub fn enable_colors() {
    if cfg!(windows) {
        // Asking turns them on. Each stream is asked, since the other may go to a file.
        for stream in [console::Term::stdout(), console::Term::stderr()] {
            stream.features().colors_supported();
        }
    }
}
