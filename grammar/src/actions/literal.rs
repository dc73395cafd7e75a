//! Reads the values of literals (7.5).

use expressc_source::{Code, Diagnostic, Fix, TextRange, words};
use expressc_syntax::Token;
use expressc_syntax::ast::ExprKind;

use super::Builder;
use crate::block::BlockKind;
use crate::mode::Goal;

/// An encoded string gives each character as four octets (7.5.4).
const DIGITS_PER_CHARACTER: usize = 8;

impl Builder<'_> {
    pub fn integer(&self, range: TextRange) -> ExprKind {
        self.text(range).parse().map(ExprKind::Integer).unwrap_or_else(|_| {
            let error = self.log.error(range, "this integer is too large");
            let error = error.with_label(format!("the largest is {}", i64::MAX));
            self.refuse(error.with_help("with a `.` after it, it is a REAL"))
        })
    }

    pub fn real(&self, range: TextRange) -> ExprKind {
        match self.text(range).parse() {
            Ok(value) if f64::is_finite(value) => ExprKind::Real(value),
            _ => {
                let error = self.log.error(range, "this real number is too large");
                self.refuse(error.with_label(format!("the largest is {:E}", f64::MAX)))
            }
        }
    }

    pub fn binary(&self, range: TextRange) -> ExprKind {
        ExprKind::Binary(self.text(range).bytes().skip(1).map(|digit| digit == b'1').collect())
    }

    pub fn instance(&self, range: TextRange) -> ExprKind {
        let message = match self.text(range).trim_start_matches('#').parse() {
            _ if self.goal == Goal::File => "a schema cannot refer to an instance by its number",
            Ok(number) => return ExprKind::Instance(number),
            Err(_) => "this instance number is too large",
        };
        self.refuse(self.log.error(range, message))
    }

    pub fn simple_string(&self, range: TextRange) -> Box<str> {
        let text = self.unquoted(range);
        if memchr::memchr3(b'\'', b'\r', b'\n', text.as_bytes()).is_none() {
            return text.into();
        }
        if self.goal == Goal::File && text.contains(['\r', '\n']) {
            let message = "this string runs over more than one line";
            let warning = Diagnostic::new(Code::Nonstandard, self.log.span(range), message)
                .with_label("the line break and the indentation are part of its value")
                .with_help("end it on each line and join the parts with `+`; a line break is `\"0000000A\"`");
            self.log.warn(warning);
        }
        // The value must not depend on how the file's lines end.
        text.replace("''", "'").replace("\r\n", "\n").replace('\r', "\n").into()
    }

    pub fn encoded_string(&self, range: TextRange) -> Option<Box<str>> {
        let digits = self.unquoted(range);
        if self.is_quoted_label(range) {
            return None;
        }
        let error = if digits.is_empty() || !digits.bytes().all(|digit| digit.is_ascii_hexdigit()) {
            let simple = words::excerpt(digits, 40).replace('\'', "''");
            let quoted = format!("'{}'", digits.replace('\'', "''"));
            self.log
                .error(range, "strings are written in single quotes")
                .with_note("double quotes hold an encoded string, such as `\"000000E9\"`")
                .with_help(format!("write `'{simple}'`"))
                .with_fix(Fix::new("use single quotes", self.log.span(range), quoted))
        } else if !digits.len().is_multiple_of(DIGITS_PER_CHARACTER) {
            self.log
                .error(range, "an encoded string needs eight hexadecimal digits for each character")
                .with_label(format!("this has {}", words::count(digits.len(), "digit")))
                .with_help("if this is plain text, put it in single quotes")
        } else {
            let characters = (0..digits.len()).step_by(DIGITS_PER_CHARACTER).map(|at| {
                let code = &digits[at..at + DIGITS_PER_CHARACTER];
                u32::from_str_radix(code, 16).ok().and_then(char::from_u32).ok_or(code)
            });
            match characters.collect::<Result<String, _>>() {
                Ok(text) => return Some(text.into()),
                Err(code) => self.log.error(range, format!("no character has the code `{code}`")),
            }
        };
        self.refuse(error);
        None
    }

    /// Whether it is the `"wr1"` of `"wr1" : a > 0`, which gets its error at the `:`.
    fn is_quoted_label(&self, string: TextRange) -> bool {
        let position = self.log.position.get();
        matches!(position.block, Some(BlockKind::Entity | BlockKind::Type | BlockKind::Rule))
            && self.log.token_at(string.end).token == Token::Colon
            && self.log.token_at(self.log.token_at(position.phrase).range.end).range == string
    }

    fn unquoted(&self, range: TextRange) -> &str {
        self.text(TextRange::new(range.start + 1, range.end - 1))
    }

    fn refuse(&self, error: Diagnostic) -> ExprKind {
        self.log.contain(error.span.range);
        self.log.report(error);
        ExprKind::Error
    }
}
