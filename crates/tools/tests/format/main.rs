//! The formatter.

#![cfg(test)]

mod extremes;
mod layout;
mod properties;
mod remarks;

use expressc_tools::format::{Contents, format};

/// Every construct of the language, as it is laid out at [`WIDTH`].
const EVERY_CONSTRUCT: &str = include_str!("every_construct.exp");
const WIDTH: usize = 80;

/// Also asserts that formatting the result changes nothing.
fn stable(text: &str, contents: Contents, width: usize) -> String {
    let once = format(text, contents, width).unwrap_or_else(|it| panic!("{it:?} in\n{text}"));
    let twice = format(&once, contents, width).unwrap_or_else(|it| panic!("{it:?} in\n{once}"));
    assert!(once == twice, "at width {width}:\n{text}\nonce:\n{once}\ntwice:\n{twice}");
    once
}

/// `before` and `after` are declarations.
#[track_caller]
fn check(before: &str, after: &str) {
    let formatted = stable(before, Contents::Declarations, WIDTH);
    assert!(formatted == after, "expected:\n{after}\nformatted:\n{formatted}\n{formatted:?}");
}
