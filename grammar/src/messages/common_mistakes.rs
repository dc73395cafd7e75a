//! Recognises the common mistakes behind an unexpected token.

use expressc_source::{Diagnostic, Edit, Fix, TextRange, words};
use expressc_syntax::{Lexeme, Token};

use super::{UnexpectedToken, describe, fixes};
use crate::block::{BlockKind, Role};

/// The first that applies explains the fault.
const COMMON_MISTAKES: &[fn(&UnexpectedToken) -> Option<Diagnostic>] = &[
    quoted_name,
    chained_operators,
    wrong_equals,
    return_without_parentheses,
    misplaced_qualifier,
    unbalanced_bracket,
    glued_token,
    reserved_word,
    misspelt_keyword,
    missing_semicolon,
];

pub(super) fn explain(fault: &UnexpectedToken) -> Diagnostic {
    COMMON_MISTAKES.iter().find_map(|recognise| recognise(fault)).unwrap_or_else(|| {
        let error = fault.plain();
        Diagnostic { help: reminder(fault).map(str::to_owned), ..error }
    })
}

/// A name in quotes, as in `ENUMERATION OF ('idle', 'busy')`. The fix mends the whole list.
fn quoted_name(fault: &UnexpectedToken) -> Option<Diagnostic> {
    use Token::*;
    const LONGEST_LIST: usize = 4096;
    let is_string = |it: &Lexeme| matches!(it.token, StringLiteral | EncodedLiteral);
    let (first, rest) = match fault.preceding[..] {
        // The label of a rule, which the parser took for the rule's expression.
        [_, label] if is_string(&label) && fault.found.token == Colon => (label, 0),
        _ if is_string(&fault.found)
            && fault.expected.has("name")
            && !fault.expected.has_expression() =>
        {
            (fault.found, LONGEST_LIST)
        }
        _ => return None,
    };
    let ends_list = |token| matches!(token, Semicolon | Assign) || Role::of(token).is_some();
    let later = fault.log.scanner.at(first.range.end).code().take(rest);
    let later = later.take_while(|it| !ends_list(it.token)).filter(is_string);
    let unquote = |string: Lexeme| {
        let name = fault.log.scanner.slice(fault.log.quoted_name(string)?);
        let is_free = Token::keyword(name).is_none_or(|_| fault.expected.has("INTEGER"));
        is_free.then(|| Edit { span: fault.log.span(string.range), replacement: name.to_owned() })
    };
    let error = fault.log.error(first.range, "a name is written without quotes");
    let error = error.with_label("expected a name, found a string");
    Some(match std::iter::once(first).chain(later).map(unquote).collect() {
        Some(edits) => error.with_fix(Fix { title: "remove the quotes".to_owned(), edits }),
        None => error.with_note(
            "a name is a letter and then letters, digits and `_`, and is no reserved word",
        ),
    })
}

/// Comparisons and `**` do not chain, and unary operators do not stack (12.1).
fn chained_operators(fault: &UnexpectedToken) -> Option<Diagnostic> {
    use Token::*;
    let found = fault.found.token;
    if matches!(found, Plus | Minus | Not) && fault.expected.has_expression() {
        let error = fault.error("one unary operator cannot follow another");
        return Some(error.with_help("put this one and its operand in parentheses"));
    }
    if !fault.expected.has_operator() {
        return None;
    }
    if found == Power {
        let error = fault.error("`**` cannot be chained");
        return Some(error.with_help("say which is meant: `(a ** b) ** c` or `a ** (b ** c)`"));
    }
    let (bracket, level) = fault.level();
    if !found.is_comparison() || bracket.is_some_and(|bracket| bracket.token == OpenBrace) {
        return None;
    }
    let mut since = level.rsplit(|it| it.token.is_comparison() || matches!(it.token, Comma | Bar));
    let between = since.next()?;
    let first = *level.iter().rev().nth(between.len()).filter(|it| it.token.is_comparison())?;
    let error = fault.error("comparisons cannot be chained").with_label("the second comparison");
    let error = error.with_related(fault.log.span(first.range), "the first comparison");
    Some(
        match between
            .iter()
            .find(|it| matches!(it.token, And | Or | Xor))
            .and_then(|it| it.token.spelling())
        {
            Some(word) => {
                let [first, second] =
                    [first.token, found].map(|it| it.spelling().unwrap_or_default());
                error.with_note(format!("`{word}` binds more tightly than a comparison")).with_help(
                    format!(
                        "put each comparison in parentheses: `(a {first} b) {word} (c {second} d)`"
                    ),
                )
            }
            None => error.with_help("write `(a < b) AND (b < c)`, or the interval `{a < b < c}`"),
        },
    )
}

fn wrong_equals(fault: &UnexpectedToken) -> Option<Diagnostic> {
    use Token::*;
    let (expected, found) = (&fault.expected, fault.found);
    let (range, meant, purpose) = match (fault.previous(), found.token) {
        (_, Colon) if expected.has(":=") && fault.next().token == Equal => {
            (found.range.cover(fault.next().range), ":=", "with no space in it")
        }
        (_, Equal) if expected.has(":=") => (found.range, ":=", "to give a value"),
        (_, Assign) if expected.has("=") && expected.has_operator() => {
            (found.range, "=", "to compare")
        }
        (_, Assign | Colon) if expected.has("=") && !expected.has_operator() => {
            (found.range, "=", "to declare a type")
        }
        (Some(Equal), Less | Greater) => {
            let meant = if found.token == Less { "<=" } else { ">=" };
            (fault.preceding.last()?.range.cover(found.range), meant, "to compare")
        }
        _ => return None,
    };
    let written = words::excerpt(fault.log.scanner.slice(range), 20);
    let error = fault.log.error(range, format!("expected `{meant}`, found `{written}`"));
    Some(
        error
            .with_label(format!("write `{meant}` {purpose}"))
            .with_fix(fixes::replace(fault.log, range, meant)),
    )
}

fn return_without_parentheses(fault: &UnexpectedToken) -> Option<Diagnostic> {
    let is_outside = fault.preceding.first()?.token == Token::Return && fault.level().0.is_none();
    let goes_on = fault.preceding.len() == 1 || fault.found.token.is_binary_operator();
    (is_outside && goes_on && fault.found.token != Token::EndOfInput).then(|| {
        fault
            .error("the value of `RETURN` must stand in parentheses")
            .with_help("write `RETURN (value);`")
    })
}

fn misplaced_qualifier(fault: &UnexpectedToken) -> Option<Diagnostic> {
    use Token::*;
    (matches!(fault.found.token, Dot | Backslash | OpenBracket) && fault.expected.has_operator())
        .then(|| {
            let error = fault.plain();
            error.with_note(
                "a qualifier cannot follow a literal, an expression in brackets or a `QUERY`",
            )
        })
}

fn unbalanced_bracket(fault: &UnexpectedToken) -> Option<Diagnostic> {
    use Token::*;
    let found = fault.found.token;
    let is_closing = matches!(found, CloseParen | CloseBracket | CloseBrace);
    let Some(bracket) = fault.level().0 else {
        return is_closing.then(|| {
            let error =
                fault.error(format!("this {} closes nothing", describe(fault.log, fault.found)));
            error.with_label(format!("expected {}", fault.expected.describe()))
        });
    };
    let closer = match bracket.token {
        OpenParen => ")",
        OpenBracket => "]",
        _ => "}",
    };
    let ends_phrase =
        matches!(found, Semicolon | Then | Of | EndOfInput) || is_closer_keyword(found);
    (fault.expected.has(closer) && (is_closing || ends_phrase)).then(|| {
        fault
            .error(format!("missing `{closer}` before {}", describe(fault.log, fault.found)))
            .with_label(format!("expected `{closer}`"))
            .with_related(
                fault.log.span(bracket.range),
                format!("this `{}` is still open", fault.text(bracket)),
            )
    })
}

fn is_closer_keyword(token: Token) -> bool {
    BlockKind::closed_by(token).is_some()
}

/// Two tokens with no space between them, which the author meant as one: `flow-meter`, `3d_point`.
fn glued_token(fault: &UnexpectedToken) -> Option<Diagnostic> {
    use Token::*;
    let (found, next) = (fault.found, fault.next());
    let glued = |left: Lexeme, right: Lexeme| left.range.end == right.range.start;
    let before = fault
        .preceding
        .last()
        .copied()
        .filter(|before| glued(*before, found))
        .map(|before| before.token);
    let help = match (before, found.token) {
        (Some(StringLiteral), Word) if fault.text(*fault.preceding.last()?) == "''" => {
            "one quote too many may have ended the string before its text"
        }
        (Some(StringLiteral), Word) => {
            "an apostrophe in a string is written twice, as in `'it''s'`"
        }
        (Some(BinaryLiteral), IntegerLiteral) => "a binary literal has only the digits 0 and 1",
        (Some(Word), Minus) if glued(found, next) && next.token == Word => {
            "a name cannot hold `-`; write `_`"
        }
        (_, IntegerLiteral) if glued(found, next) && next.token == Word => {
            "a name must start with a letter"
        }
        _ => return None,
    };
    Some(fault.plain().with_help(help))
}

fn reserved_word(fault: &UnexpectedToken) -> Option<Diagnostic> {
    let is_lower_case = fault.text(fault.found).bytes().any(|byte| byte.is_ascii_lowercase());
    (fault.found.token.is_keyword() && is_lower_case && fault.expected.has("name")).then(|| {
        fault.plain().with_note(format!(
            "`{}` is a reserved word in any letter case",
            fault.text(fault.found)
        ))
    })
}

fn misspelt_keyword(fault: &UnexpectedToken) -> Option<Diagnostic> {
    let word = Some(fault.found).filter(|found| found.token == Token::Word)?;
    let meant = words::nearest(fault.text(word), fault.expected.keywords())?;
    let diagnostic = fault.plain();
    let span = diagnostic.span;
    Some(diagnostic.with_suggestion(span, Some(meant)))
}

fn missing_semicolon(fault: &UnexpectedToken) -> Option<Diagnostic> {
    let last =
        fault.preceding.last().filter(|_| fault.expected.has(";") && fault.preceding.len() > 1)?;
    let space = TextRange::new(last.range.end, fault.found.range.start);
    let starts_line = fault.log.scanner.slice(space).contains(['\n', '\r']);
    starts_line.then(|| {
        fault.plain().with_related(fault.log.span(last.range), "a `;` may be missing after this")
    })
}

/// The rule of the language that the author seems not to know.
fn reminder(fault: &UnexpectedToken) -> Option<&'static str> {
    use Token::*;
    let (expected, block) = (&fault.expected, fault.log.position.get().block);
    let is_in_head = |keyword| fault.preceding.first().is_some_and(|it| it.token == keyword);
    Some(match (fault.previous(), fault.found.token) {
        (Some(Integer | Number), OpenParen) => {
            "only `REAL` takes a precision, and only `STRING` and `BINARY` a width"
        }
        (Some(GenericEntity), Select) => "write `EXTENSIBLE GENERIC_ENTITY SELECT`",
        (Some(Colon), List | Array) if block == Some(BlockKind::Entity) && expected.has("SET") => {
            "an inverse attribute is an entity, or a `SET` or `BAG` of one"
        }
        (_, Semicolon)
            if is_in_head(Function) && expected.has(":") && fault.level().0.is_none() =>
        {
            "a `FUNCTION` needs the type of its result, as in `: BOOLEAN;`"
        }
        (_, Colon) if is_in_head(Procedure) && fault.level().0.is_none() => {
            "a `PROCEDURE` has no result; use a `FUNCTION` or a `VAR` parameter"
        }
        (_, Plus | Minus) if expected.has(":=") && fault.next().token == Equal => {
            "write the assignment out, as in `n := n + 1;`"
        }
        (Some(Word), Dot)
            if expected.has(";")
                && !expected.has_operator()
                && !is_in_head(Use)
                && !is_in_head(Reference) =>
        {
            "a type from another schema is named alone, after a `USE FROM` or `REFERENCE FROM`"
        }
        (Some(Of | For), Word) if expected.has("(") && !expected.has("name") => {
            "the list stands in parentheses, even if it has one name"
        }
        (_, Not) if matches!(fault.next().token, In | Like) => {
            "write the `NOT` in front: `NOT (a IN b)`"
        }
        (_, Bar) if expected.has_operator() => {
            "the logical operators are `AND`, `OR`, `XOR` and `NOT`"
        }
        (_, In | Less | Colon) if expected.has("<*") => {
            "a query is written `QUERY(item <* source | condition)`"
        }
        (_, Greater | GreaterEqual) if expected.has("<") => {
            "an interval runs upwards, as in `{low <= item < high}`"
        }
        (_, Comma) if expected.has("parameter separator") => {
            "parameters of different types are separated by `;`"
        }
        (Some(Comma), CloseParen | CloseBracket) => "remove the last `,`",
        (Some(Semicolon), Semicolon) => "remove this `;`",
        (Some(OpenParen), CloseParen) if expected.has("name") && !expected.has_expression() => {
            "a list cannot be empty; leave out the parentheses too"
        }
        (_, Var) => "only a `PROCEDURE` may have `VAR` parameters",
        (_, Enumeration | Select) if expected.has("INTEGER") => {
            "declare it as a `TYPE` of its own, and use that name here"
        }
        (Some(Of), Optional) => "only the elements of an `ARRAY` may be `OPTIONAL`",
        (Some(Of), Unique) => "only the elements of an `ARRAY` or a `LIST` may be `UNIQUE`",
        (Some(CloseParen), Abstract | Supertype) => {
            "`ABSTRACT` and `SUPERTYPE` must come before `SUBTYPE OF`"
        }
        (_, Else) if expected.has("END_CASE") => "the default of a `CASE` is `OTHERWISE :`",
        (_, Entity | Type | Function | Procedure | Rule) if expected.has("SCHEMA") => {
            "declarations stand between `SCHEMA name;` and `END_SCHEMA;`"
        }
        _ => return None,
    })
}
