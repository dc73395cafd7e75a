//! Chooses between the speed and the memory of huge pages.
//!
//! The allocator asks for them, which spares a fifth of the time of `check`. They also round up
//! its many part-filled blocks, by some 10 MB in all: much of what a typical model needs. So
//! `validate` has them only for the text and the records of a large file.

use std::fs::File;
use std::io::Read;

/// For a data file this large, that waste hardly matters.
const LARGE_TEXT: u64 = 64 << 20;

/// Turns them off for `validate`. This must come before the first allocation, which takes a huge
/// page, so it reads the command line without one.
pub fn start() {
    let mut line = [0; 512];
    if cfg!(target_os = "linux")
        && File::open("/proc/self/cmdline").and_then(|mut it| it.read(&mut line)).is_ok()
        && line.split(|byte| *byte == 0).nth(1) == Some(b"validate")
    {
        allow(false);
    }
}

/// Turns huge pages on for what is allocated from now on if a text of `size` is large, and
/// otherwise off.
pub fn suit(size: u64) {
    allow(size > LARGE_TEXT);
}

#[cfg(target_os = "linux")]
pub fn allow(is_allowed: bool) {
    // If the kernel refuses, the program only uses more memory.
    let _ = rustix::thread::disable_transparent_huge_pages(!is_allowed);
}

#[cfg(not(target_os = "linux"))]
pub fn allow(_: bool) {}
