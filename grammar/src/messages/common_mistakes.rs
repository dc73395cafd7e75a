//! Recognises the usual slips behind an unexpected token.

use expressc_source::{Diagnostic, TextRange, words};
use expressc_syntax::{Lexeme, Token};

use super::{UnexpectedToken, describe};
use crate::block::BlockKind;

/// The first that applies explains the fault.
const COMMON_MISTAKES: &[fn(&UnexpectedToken) -> Option<Diagnostic>] = &[
    else_if,
    chained_operators,
    wrong_equals,
    return_without_parentheses,
    unlabelled_statement,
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

/// The advice for a phrase that would be sound after a keyword that the text lacks.
pub(super) fn missing_section(fault: &UnexpectedToken) -> Option<&'static str> {
    use Token::*;
    let (found, block) = (fault.found.token, fault.log.position.get().block?);
    let phrase: Vec<Token> = fault.preceding.iter().skip(1).map(|lexeme| lexeme.token).collect();
    let ends_type = fault.expected.has(";") && !fault.expected.has_operator();
    let follows_computed_attributes =
        fault.expected.has("FOR") || fault.expected.has(":=") && found != Equal;
    let is_qualified_type = || fault.log.token_at(fault.next().range.end).token == Semicolon;
    match (block, &phrase[..]) {
        (BlockKind::Entity, [_, _, _, ..]) if ends_type && found == Assign => {
            Some("a derived attribute must come after `DERIVE`")
        }
        (BlockKind::Entity, [_, _, _, ..]) if found == For && !fault.expected.has_operator() => {
            Some("an inverse attribute must come after `INVERSE`")
        }
        (BlockKind::Entity, [Word, Colon, Word])
            if (ends_type || follows_computed_attributes)
                && (found.is_comparison()
                    || found == OpenParen
                    || found == Dot && !is_qualified_type()) =>
        {
            Some("a rule must come after `WHERE`")
        }
        (BlockKind::Entity, [Word, Colon])
            if fault.expected.has("SET")
                && matches!(found, Not | OpenParen | OpenBrace | SelfValue | StringLiteral) =>
        {
            Some("a rule must come after `WHERE`")
        }
        (BlockKind::Type, []) if found == Word && fault.next().token == Colon => {
            Some("a rule must come after `WHERE`")
        }
        (BlockKind::Rule, [Word])
            if found == Colon && fault.expected.has(".") && fault.next().token != Equal =>
        {
            Some("a rule must come after `WHERE`, and a variable between `LOCAL` and `END_LOCAL;`")
        }
        (BlockKind::Function | BlockKind::Procedure, [Word])
            if matches!(found, Colon | Comma)
                && fault.expected.has(".")
                && fault.next().token != Equal =>
        {
            Some("variables are declared between `LOCAL` and `END_LOCAL;`")
        }
        _ => None,
    }
}

fn else_if(fault: &UnexpectedToken) -> Option<Diagnostic> {
    let word = *fault.preceding.get(1)?;
    let text = fault.text(word);
    ["elsif", "elseif", "elif"].iter().any(|it| it.eq_ignore_ascii_case(text)).then(|| {
        let error = fault.log.error(word.range, format!("EXPRESS has no `{text}`"));
        error
            .with_label("write `ELSE IF`")
            .with_note("the inner `IF` needs an `END_IF;` of its own")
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
    Some(error.with_label(format!("write `{meant}` {purpose}")))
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

fn unlabelled_statement(fault: &UnexpectedToken) -> Option<Diagnostic> {
    use Token::*;
    let starts_statement =
        matches!(fault.found.token, If | Case | Repeat | Alias | Begin | Return | Escape | Skip);
    let is_unlabelled = starts_statement && fault.expected.has("END_CASE");
    is_unlabelled.then(|| {
        fault.plain().with_help("put several statements for one label between `BEGIN` and `END;`")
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

/// Two tokens with no space between them, which the author took for one.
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
        (_, While | For) if expected.has("IF") => {
            "every loop is a `REPEAT`, as in `REPEAT i := 1 TO n WHILE condition;`"
        }
        (_, Else) if expected.has("END_CASE") => "the default of a `CASE` is `OTHERWISE :`",
        (_, Entity | Type | Function | Procedure | Rule) if expected.has("SCHEMA") => {
            "declarations stand between `SCHEMA name;` and `END_SCHEMA;`"
        }
        _ => return None,
    })
}
