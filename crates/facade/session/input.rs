//! Tells what kind of input a text is, and whether it is complete.

use std::ops::Range;

use expressc_grammar::{Fragment, parse_declarations, parse_expression, parse_statements};
use expressc_model::{AlgorithmKind, Declaration, Model};
use expressc_source::FileId;
use expressc_source::decode::MAX_TEXT_BYTES;
use expressc_syntax::{BuiltinProcedure, is_built_in, token_classes};

use super::{Session, TokenKind};

const STATEMENT_KEYWORDS: [&str; 8] =
    ["ALIAS", "BEGIN", "CASE", "ESCAPE", "IF", "REPEAT", "RETURN", "SKIP"];

impl Session {
    /// The words that start a declaration. Each is closed by `END_` and itself.
    pub const DECLARATION_KEYWORDS: [&str; 7] =
        ["CONSTANT", "ENTITY", "FUNCTION", "PROCEDURE", "RULE", "SUBTYPE_CONSTRAINT", "TYPE"];

    /// The tokens of `input` and their bytes, for highlighting. Only white space lies between them.
    /// The names of built-in functions and procedures count as keywords.
    ///
    /// ```
    /// use expressc::unstable::{Session, TokenKind};
    ///
    /// let tokens: Vec<_> = Session::tokens("NOT 'ope").collect();
    /// assert_eq!(tokens, [(TokenKind::Keyword, 0..3), (TokenKind::String, 4..8)]);
    /// ```
    pub fn tokens(input: &str) -> impl Iterator<Item = (TokenKind, Range<usize>)> {
        let readable = usize::try_from(MAX_TEXT_BYTES).unwrap_or(usize::MAX);
        token_classes(&input[..input.floor_char_boundary(readable)]).map(|(class, range)| {
            let is_reserved = class == TokenKind::Name && is_built_in(&input[range.bytes()]);
            (if is_reserved { TokenKind::Keyword } else { class }, range.bytes())
        })
    }

    /// Whether `input` is sound so far, but needs another line.
    pub fn is_unfinished(input: &str) -> bool {
        if input.len() as u64 > MAX_TEXT_BYTES {
            return false;
        }
        match InputKind::of(input) {
            InputKind::Nothing => false,
            InputKind::Records => expressc_part21::is_unfinished(&completed_record(input)),
            InputKind::Declarations => parse_completed(input, parse_declarations).unfinished,
            InputKind::Statements => parse_completed(input, parse_statements).unfinished,
            InputKind::Expression => parse_expression(FileId::INPUT, input).unfinished,
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum InputKind {
    Nothing,
    Records,
    Declarations,
    Statements,
    Expression,
}

impl InputKind {
    /// By its form alone, so a call of a procedure is taken for an expression.
    fn of(text: &str) -> Self {
        let first = words(text).next();
        let is_one_of = |keywords: &[&str]| {
            first.is_some_and(|first| keywords.iter().any(|it| it.eq_ignore_ascii_case(first)))
        };
        match first {
            None if text.matches("(*").count() <= text.matches("*)").count() => Self::Nothing,
            _ if is_record(text) => Self::Records,
            _ if is_one_of(&Session::DECLARATION_KEYWORDS) => Self::Declarations,
            _ if is_one_of(&STATEMENT_KEYWORDS) || words(text).any(|word| word == ":=") => {
                Self::Statements
            }
            _ => Self::Expression,
        }
    }

    /// With the names of `model` known: `p(x)` may call a procedure, and `#1=f(#2);` a function.
    pub fn within(text: &str, model: &Model) -> Self {
        let algorithm = |name: &str| match model.find(name)? {
            Declaration::Algorithm(id) => Some(&model[id].kind),
            _ => None,
        };
        let is_function = |name| matches!(algorithm(name), Some(AlgorithmKind::Function { .. }));
        let is_procedure = |name| {
            BuiltinProcedure::from_name(name).is_some()
                || matches!(algorithm(name), Some(AlgorithmKind::Procedure))
        };
        match Self::of(text) {
            Self::Records if record_keyword(text).is_some_and(is_function) => Self::Expression,
            Self::Expression if words(text).next().is_some_and(is_procedure) => Self::Statements,
            kind => kind,
        }
    }
}

/// Help for input that people try and that the prompt does not accept.
pub(super) fn advice(text: &str) -> Option<&'static str> {
    let first = words(text).next()?.to_ascii_uppercase();
    if ["SCHEMA", "END_SCHEMA", "USE", "REFERENCE"].contains(&first.as_str()) {
        Some("declarations stand alone here, and see every schema; load a whole schema as a file")
    } else if first.starts_with('#') && InputKind::of(text) == InputKind::Statements {
        Some("to change an instance, write its whole record again")
    } else {
        None
    }
}

/// The text of each token that is no remark.
pub(super) fn words(text: &str) -> impl Iterator<Item = &str> {
    token_classes(text).filter(|it| it.0 != TokenKind::Remark).map(|it| &text[it.1.bytes()])
}

/// The `A` of `#1=A(` or `#1=(A`.
fn record_keyword(text: &str) -> Option<&str> {
    match words(text).take(4).collect::<Vec<_>>()[..] {
        [number, "=", keyword, "("] | [number, "=", "(", keyword] => {
            let is_word = keyword.starts_with(|it: char| it.is_ascii_alphabetic());
            (number.starts_with('#') && is_word && !is_built_in(keyword)).then_some(keyword)
        }
        _ => None,
    }
}

/// `#1 = point(0.0)` is a comparison. It is a record if it ends in `;`, is written `#1=point(0.0)`,
/// or is not a valid expression, as in `#1 = point($)`.
fn is_record(text: &str) -> bool {
    let text = text.trim();
    let is_tight = || text.split_once('=').is_some_and(|it| !it.0.ends_with(char::is_whitespace));
    let is_no_expression = || {
        let fragment = parse_expression(FileId::INPUT, text);
        !fragment.unfinished && !fragment.diagnostics.is_empty()
    };
    let starts_with_comment = text.starts_with("/*");
    starts_with_comment
        || record_keyword(text).is_some()
            && (text.ends_with(';') || is_tight() || is_no_expression())
}

/// Turns a typed record into Part 21: removes `--` remarks, and adds the last `;` if it was left
/// out.
pub(super) fn completed_record(text: &str) -> String {
    let (mut record, mut rest) = (String::new(), text);
    // The depth of brackets since the last `;`, and `None` until the first bracket.
    let mut depth: Option<i64> = None;
    while let Some(first) = rest.chars().next() {
        let through = |start: usize, end: &str| Some(start + rest[start..].find(end)? + end.len());
        let length = match first {
            '\'' => through(1, "'"),
            '/' if rest.starts_with("/*") => through(2, "*/"),
            '-' if rest.starts_with("--") => Some(rest.find('\n').unwrap_or(rest.len())),
            _ => Some(first.len_utf8()),
        };
        let Some((piece, after)) = length.map(|it| rest.split_at(it)) else { return record + rest };
        depth = match first {
            '(' => Some(depth.unwrap_or(0) + 1),
            ')' => Some(depth.unwrap_or(0) - 1),
            ';' => None,
            _ => depth,
        };
        record += if piece.starts_with("--") { " " } else { piece };
        rest = after;
    }
    if depth.is_some_and(|it| it <= 0) { record + ";" } else { record }
}

/// The last `;` may be left out.
pub(super) fn parse_completed<T>(
    text: &str,
    parse: impl Fn(FileId, &str) -> Fragment<T>,
) -> Fragment<T> {
    let fragment = parse(FileId::INPUT, text);
    let completed =
        (!fragment.diagnostics.is_empty()).then(|| parse(FileId::INPUT, &format!("{text}\n;")));
    completed.filter(|it| it.diagnostics.is_empty()).unwrap_or(fragment)
}
