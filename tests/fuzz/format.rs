//! Any text, formatted. If it parses, it keeps its tokens and remarks, and the result is stable.

#![no_main]

use expressc_tools::format::{Contents, FormatError, format};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let text = String::from_utf8_lossy(bytes);
    let width = bytes.len() % 130;
    for contents in [Contents::Schemas, Contents::Declarations] {
        match format(&text, contents, width) {
            Ok(once) => assert_eq!(format(&once, contents, width).expect("it still parses"), once),
            Err(FormatError::Syntax(_) | FormatError::WebPage) => {}
            Err(FormatError::Altered(offset)) => panic!("the text is altered at {offset}"),
        }
    }
});
