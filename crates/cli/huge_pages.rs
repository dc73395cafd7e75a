//! Chooses between the speed and the memory of huge pages.
//!
//! The allocator asks for them, which spares a fifth of the time of `check`. They also round up
//! its many part-filled blocks, by some 10 MB in all: much of what a typical model needs.

/// For a data file this large, that waste hardly matters.
pub const LARGE_TEXT: usize = 64 << 20;

/// Turns huge pages on or off for what is allocated from now on.
#[cfg(target_os = "linux")]
pub fn allow(is_allowed: bool) {
    // If the kernel refuses, the program only uses more memory.
    let _ = rustix::thread::disable_transparent_huge_pages(!is_allowed);
}

#[cfg(not(target_os = "linux"))]
pub fn allow(_: bool) {}
