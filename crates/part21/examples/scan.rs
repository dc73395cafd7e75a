//! Reads a Part 21 file and only cuts it into tokens: a lower bound on any validator's time.

use std::io::{self, Write};

fn main() -> io::Result<()> {
    let path = std::env::args_os().nth(1).ok_or_else(|| io::Error::other("usage: scan FILE"))?;
    writeln!(io::stdout(), "{} tokens", expressc_part21::scan_only(&std::fs::read_to_string(path)?))
}
