//! Warns of a file whose first remark is never closed, since remarks nest (7.1.6.1):
//!
//! ```text
//! (*$revision$)
//! (* pumps *)
//! SCHEMA plant;
//! ```
//!
//! Published files start like this. They are read as a page of prose is, from the last `*)` on.

use expressc_source::{Code, Diagnostic, FileId, Fix, TextRange};
use expressc_syntax::{Scanner, Token};

pub fn warning(file: FileId, scanner: &Scanner) -> Option<Diagnostic> {
    let preface = scanner.is_annotated().then(|| &scanner.text()[..scanner.offset()])?;
    let start = unclosed_remark(preface)?;
    let opening = file.span(TextRange::new(start, start + 2));
    let warning = Diagnostic::new(Code::Nonstandard, opening, "this remark is never closed")
        .with_label("no `*)` matches this")
        .with_note("remarks nest, so each `(*` in a remark needs a `*)` of its own")
        .with_note("it is taken to end before SCHEMA, but other compilers may refuse the file");
    Some(warning.with_fixes(closing(file, preface, start as usize + 2)))
}

fn unclosed_remark(text: &str) -> Option<u32> {
    let first = Scanner::new(text).next_code();
    (first.token == Token::UnclosedRemark).then_some(first.range.start)
}

/// Closes the remark before the next one opens, if that is enough.
fn closing(file: FileId, preface: &str, inside: usize) -> Option<Fix> {
    let next = inside + preface[inside..].find("(*")?;
    let end = preface[..next].trim_end().len();
    let mended = format!("{} *){}", &preface[..end], &preface[end..]);
    let is_mended = Scanner::new(&mended).next_code().token == Token::EndOfInput;
    is_mended.then(|| Fix::new("insert `*)`", file.span((end..end).into()), " *)"))
}
