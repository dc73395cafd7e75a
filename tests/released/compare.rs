//! The library still does for `program.rs` what the last release did.

use std::process::Command;

#[test]
fn the_released_program_prints_what_it_printed() {
    let output = Command::new(env!("CARGO_BIN_EXE_released-program")).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    let (printed, expected) =
        (str::from_utf8(&output.stdout).unwrap(), include_str!("program.txt"));
    for (number, (printed, expected)) in (1..).zip(printed.lines().zip(expected.lines())) {
        assert_eq!(printed, expected, "line {number} of program.txt");
    }
    assert_eq!(printed, expected);
}
