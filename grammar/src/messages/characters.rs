//! Explains text that is not a token of EXPRESS, such as `!=` or an unclosed string.

use expressc_source::{Diagnostic, TextRange, words};
use expressc_syntax::Token;

use super::{UnexpectedToken, fixes};

pub(super) fn explain(fault: &UnexpectedToken) -> Option<Diagnostic> {
    let text = fault.text(fault.found);
    match fault.found.token {
        Token::UnclosedString => Some(unclosed_string(fault)),
        Token::MalformedReal => Some(malformed_real(fault, text)),
        Token::Invalid => {
            Some(foreign_symbol(fault, text).unwrap_or_else(|| stray_character(fault, text)))
        }
        _ => None,
    }
}

fn unclosed_string(fault: &UnexpectedToken) -> Diagnostic {
    let start = fault.found.range.start;
    if !fault.log.scanner.text()[start as usize + 1..].contains('\'') {
        fault.log.note_open_ending(start);
    }
    fault
        .log
        .error(TextRange::new(start, start + 1), "this string is never closed")
        .with_label("no `'` matches this")
        .with_note("an apostrophe in a string is written twice, as in `'it''s'`")
}

fn malformed_real(fault: &UnexpectedToken, text: &str) -> Diagnostic {
    let (message, mended) = match text.find(['e', 'E']) {
        Some(exponent) if !text.starts_with('.') => (
            "a real number needs a point before its exponent",
            format!("{}.0{}", &text[..exponent], &text[exponent..]),
        ),
        _ => ("a real number needs a digit before its point", format!("0{text}")),
    };
    fault
        .error(message)
        .with_label(format!("write `{}`", words::excerpt(&mended, 40)))
        .with_fix(fixes::replace(fault.log, fault.found.range, &mended))
}

fn foreign_symbol(fault: &UnexpectedToken, text: &str) -> Option<Diagnostic> {
    let own = match text {
        "==" => "=",
        "!=" | "≠" => "<>",
        "&&" | "&" => "AND",
        "!" => "NOT",
        "^" => "**",
        "%" if fault.expected.has_operator() => "MOD",
        "≤" => "<=",
        "≥" => ">=",
        "−" | "–" => "-",
        _ => return None,
    };
    Some(
        fault
            .error(format!("`{text}` is not an operator of EXPRESS"))
            .with_label(format!("write `{own}`"))
            .with_fix(fixes::replace(fault.log, fault.found.range, own)),
    )
}

fn stray_character(fault: &UnexpectedToken, text: &str) -> Diagnostic {
    let character = text.chars().next().unwrap_or_default();
    let help = match text {
        "*)" => {
            return fault.error("this `*)` closes no remark").with_label("no `(*` matches this");
        }
        "//" | "/*" => {
            let error = fault.error(format!("`{text}` does not start a remark in EXPRESS"));
            return error.with_label(if text == "//" {
                "write `--`"
            } else {
                "write `(*`, and end it with `*)`"
            });
        }
        "\"" | "‘" | "’" | "“" | "”" | "`" | "´" => {
            Some("strings are written in plain single quotes: `'text'`")
        }
        "_" => Some("a name must start with a letter"),
        "%" => Some("a binary literal is `%` and then the digits 0 and 1"),
        "$" => Some("the indeterminate value is written `?`"),
        _ if character.is_alphanumeric() => {
            Some("names are made of the letters A to Z, digits and `_`")
        }
        _ => None,
    };
    let code = u32::from(character);
    let name = match character {
        _ if character.is_control() => format!("U+{code:04X}"),
        _ if character.is_ascii() => format!("`{character}`"),
        _ => format!("`{character}` (U+{code:04X})"),
    };
    let error = fault.error(format!("unexpected character {name}"));
    Diagnostic {
        help: help.map(str::to_owned),
        ..error.with_label(format!("expected {}", fault.expected.describe()))
    }
}
