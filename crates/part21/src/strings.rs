//! The escapes in strings (6.4.3). One walk serves both to find a string's end and to decode it.

use encoding_rs::{
    Encoding, ISO_8859_2, ISO_8859_3, ISO_8859_4, ISO_8859_5, ISO_8859_6, ISO_8859_7, ISO_8859_8,
    WINDOWS_1252, WINDOWS_1254,
};

use crate::ignored::is_ignored;
use crate::runs::plain_text_end;

/// The parts of ISO 8859 that `\PA\` to `\PI\` choose. The two Windows pages equal parts 1 and 9
/// in the range that `\S\` reaches.
const PAGES: [&Encoding; 9] = [
    WINDOWS_1252,
    ISO_8859_2,
    ISO_8859_3,
    ISO_8859_4,
    ISO_8859_5,
    ISO_8859_6,
    ISO_8859_7,
    ISO_8859_8,
    WINDOWS_1254,
];

/// What a string holds that the standard does not allow.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct StringDeviations {
    pub lone_backslash: bool,
    pub broken_escape: bool,
    pub lower_case_digits: bool,
    pub control_character: bool,
}

pub(crate) struct Extent {
    /// The offset of the closing apostrophe.
    pub close: Option<usize>,
    pub deviations: StringDeviations,
}

/// Follows the string whose content begins at `start`.
pub(crate) fn measure(bytes: &[u8], start: usize) -> Extent {
    let mut walk = Walk::new(bytes, start, None);
    Extent { close: walk.run(), deviations: walk.deviations }
}

/// The value of the text between a string's apostrophes.
pub(crate) fn unescape(content: &str) -> String {
    let bytes = content.as_bytes();
    let mut value = Vec::with_capacity(bytes.len());
    let mut walk = Walk::new(bytes, 0, Some(&mut value));
    walk.run();
    if walk.deviations.lone_backslash {
        value.clear();
        Walk { is_path: true, ..Walk::new(bytes, 0, Some(&mut value)) }.run();
    }
    String::from_utf8(value).unwrap_or_else(|e| String::from_utf8_lossy(e.as_bytes()).into_owned())
}

/// The quick path for the commonest escape, one character as in `\X2\00E9\X0\`. Gives that and
/// the escape's length after its first backslash.
#[inline]
fn lone_code(rest: &[u8]) -> Option<(char, usize)> {
    let (digits, end) = rest.strip_prefix(br"X2\")?.split_first_chunk::<4>()?;
    let after = end.strip_prefix(br"\X0\")?;
    let code = digits.iter().try_fold(0, |code, &digit| match digit {
        b'0'..=b'9' => Some(code << 4 | u32::from(digit - b'0')),
        b'A'..=b'F' => Some(code << 4 | u32::from(digit - b'A' + 10)),
        _ => None,
    })?;
    Some((char::from_u32(code)?, rest.len() - after.len()))
}

struct Walk<'a> {
    bytes: &'a [u8],
    at: usize,
    page: &'static Encoding,
    deviations: StringDeviations,
    /// The writer did not double its backslashes, so a leading `\\` names a server, and `\N\`
    /// and `\F\` are folders.
    is_path: bool,
    value: Option<&'a mut Vec<u8>>,
}

impl<'a> Walk<'a> {
    fn new(bytes: &'a [u8], at: usize, value: Option<&'a mut Vec<u8>>) -> Self {
        Self {
            bytes,
            at,
            page: PAGES[0],
            deviations: StringDeviations::default(),
            is_path: false,
            value,
        }
    }

    fn run(&mut self) -> Option<usize> {
        loop {
            let (bytes, stop) = (self.bytes, plain_text_end(self.bytes, self.at));
            self.emit(bytes.get(self.at..stop)?);
            self.at = stop + 1;
            match *bytes.get(stop)? {
                b'\'' if self.eat(b"'") => self.emit(b"'"),
                b'\'' => return Some(stop),
                b'\\' => self.backslash(),
                b'\n' | b'\r' => {}
                _ => self.deviations.control_character = true,
            }
        }
    }

    fn backslash(&mut self) {
        let after = self.at;
        if let Some((character, length)) = lone_code(&self.bytes[after..]) {
            self.at += length;
            return self.emit(character.encode_utf8(&mut [0; 4]).as_bytes());
        }
        if self.eat(b"\\") {
            // In `folder\\X2\00E9\X0\` only the second backslash can belong to an escape.
            let mut ahead = Walk::new(self.bytes, self.at, None);
            let run_follows = ahead.eat(b"X2\\") && ahead.code_run(4).is_some_and(|run| run > 0);
            if run_follows {
                self.deviations.lone_backslash = true;
                self.at = after;
            } else if self.is_path && after == 1 {
                self.emit(b"\\");
            }
            return self.emit(b"\\");
        }
        let (deviations, length) =
            (self.deviations, self.value.as_ref().map_or(0, |value| value.len()));
        if self.directive().is_none() {
            (self.at, self.deviations) = (after, deviations);
            if let Some(value) = &mut self.value {
                value.truncate(length);
            }
            if self.eat(b"X2\\") || self.eat(b"X4\\") || self.eat(b"X0\\") {
                self.deviations.broken_escape = true;
            } else {
                self.deviations.lone_backslash |= !deviations.broken_escape;
            }
            self.at = after;
            self.emit(b"\\");
        }
    }

    fn directive(&mut self) -> Option<()> {
        match (self.next()?, self.next()?) {
            (b'S', b'\\') => {
                let code = [self.next().filter(|byte| (b' '..=b'~').contains(byte))? + 128];
                let text = self.page.decode_without_bom_handling_and_without_replacement(&code)?;
                self.emit(text.as_bytes());
            }
            (b'P', part @ b'A'..=b'I') if self.eat(b"\\") => {
                self.page = PAGES[usize::from(part - b'A')];
            }
            (b'X', b'\\') => {
                let code = self.hexadecimal(2)?;
                self.emit_code(code)?;
            }
            (b'X', b'2') if self.eat(b"\\") => _ = self.code_run(4)?,
            (b'X', b'4') if self.eat(b"\\") => _ = self.code_run(8)?,
            (letter @ (b'N' | b'F'), b'\\') if self.is_path => self.emit(&[b'\\', letter, b'\\']),
            (b'N' | b'F', b'\\') => {}
            _ => return None,
        }
        Some(())
    }

    /// Reads up to and over `\X0\`, and gives the number of characters.
    fn code_run(&mut self, digits: usize) -> Option<usize> {
        let mut count = 0;
        while !self.eat(b"\\X0\\") {
            let mut code = self.hexadecimal(digits)?;
            if (0xD800..0xDC00).contains(&code) {
                let low = self.hexadecimal(digits).filter(|low| (0xDC00..0xE000).contains(low))?;
                code = 0x10000 + ((code - 0xD800) << 10) + (low - 0xDC00);
            }
            self.emit_code(code)?;
            count += 1;
        }
        Some(count)
    }

    #[inline]
    fn hexadecimal(&mut self, digits: usize) -> Option<u32> {
        (0..digits).try_fold(0, |code, _| {
            let digit = self.next()?;
            self.deviations.lower_case_digits |= digit.is_ascii_lowercase();
            Some(code << 4 | char::from(digit).to_digit(16)?)
        })
    }

    /// A line may break anywhere, even inside an escape (5.2).
    fn next(&mut self) -> Option<u8> {
        loop {
            let byte = *self.bytes.get(self.at)?;
            self.at += 1;
            if !is_ignored(byte) {
                return Some(byte);
            }
        }
    }

    #[inline]
    fn eat(&mut self, expected: &[u8]) -> bool {
        let before = self.at;
        let found = expected.iter().all(|byte| self.next() == Some(*byte));
        if !found {
            self.at = before;
        }
        found
    }

    #[inline]
    fn emit(&mut self, text: &[u8]) {
        if let Some(value) = &mut self.value {
            value.extend_from_slice(text);
        }
    }

    fn emit_code(&mut self, code: u32) -> Option<()> {
        self.emit(char::from_u32(code)?.encode_utf8(&mut [0; 4]).as_bytes());
        Some(())
    }
}
