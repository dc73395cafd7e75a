//! Finds comments whose `*/` was forgotten, so that they run on to the end of a later comment.
//!
//! ```text
//! /* doors
//! #12=DOOR();
//! /* walls */
//! ```
//!
//! That is valid, but #12 is not read. Comments do not nest, so records that someone has commented
//! out on purpose have no second `/*` among them.

use std::ops::Range;

use memchr::{memchr_iter, memmem};

use crate::deviation::{Deviation, Deviations};
use crate::scanner::Scanner;

const SHORTEST: usize = "/*#1=A();/**/".len();

/// Notes each such comment in a `gap` before, between or after the records.
#[inline]
pub(crate) fn note_in(text: &str, gap: Range<usize>, found: &mut Deviations) {
    if gap.len() >= SHORTEST {
        search(Scanner::new(&text.as_bytes()[..gap.end], gap.start), found);
    }
}

#[inline(never)]
fn search(mut scanner: Scanner, found: &mut Deviations) {
    while scanner.at < scanner.bytes.len() {
        let at = scanner.at;
        if let Some(close) = scanner.comment_end(at) {
            if swallows_records(&scanner.bytes[at + 2..close]) {
                found.note(Deviation::OpenComment, at..close);
            }
            scanner.at = close;
        } else if scanner.byte(at) <= b' ' {
            scanner.at += 1;
        } else {
            scanner.token();
        }
    }
}

fn swallows_records(content: &[u8]) -> bool {
    let Some(second) = memmem::rfind(content, b"/*") else { return false };
    let scanner = Scanner::new(&content[..second], 0);
    memchr_iter(b'#', scanner.bytes).any(|at| scanner.is_label(at))
}
