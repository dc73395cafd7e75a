//! Runs the generated parser: once on the text as it stands, and again with repairs if need be.

use std::iter::from_fn;

use expressc_source::{Code, Diagnostic, FileId, TextRange, words};
use expressc_syntax::ast::{Damage, Tree};
use expressc_syntax::{Lexeme, Lexer, Scanner, Token};
use lalrpop_util::ParseError;

use crate::actions::{Builder, Root};
use crate::express::{RootParser, automaton};
use crate::html::without_markup;
use crate::log::{Halt, Log};
use crate::messages::open_preface;
use crate::mode::{Goal, Pass};
use crate::nesting::OpenNesting;
use crate::repair::Repair;
use crate::{Fragment, MAX_NESTING, Parsed, quick};

/// The lexer reads this many tokens at a time, which is faster than taking turns with the parser at
/// each one.
const BATCH: usize = 512;

/// Gives the next few tokens, and after the last one the end of the input for ever.
type Feed<'f> = &'f mut dyn FnMut() -> Vec<Lexeme>;

pub fn parse(file: FileId, text: &str, goal: Goal) -> Fragment<Option<Root>> {
    let outcome = match attempt(file, text, goal, Pass::Quick) {
        Err(Halt::TooDeep(_)) => attempt(file, text, goal, Pass::Strict),
        outcome => outcome,
    };
    outcome.unwrap_or_else(|halt| match halt {
        Halt::SyntaxError(_) => parse_faulty(file, text, goal),
        Halt::TooDeep(_) => refused(file, text, halt),
    })
}

fn parse_faulty(file: FileId, text: &str, goal: Goal) -> Fragment<Option<Root>> {
    let repaired = |text: &str| {
        attempt(file, text, goal, Pass::Repairing).unwrap_or_else(|halt| refused(file, text, halt))
    };
    let Some((error, plain)) = (goal == Goal::File).then(|| without_markup(file, text)).flatten()
    else {
        return repaired(text);
    };
    let mut parsed = attempt(file, &plain, goal, Pass::Strict).unwrap_or_else(|_| repaired(&plain));
    // Their edits would be of the plain text, and might cut through an escape in the file.
    parsed.diagnostics.iter_mut().for_each(|it| it.fixes.clear());
    parsed.diagnostics.insert(0, error);
    parsed.diagnostics.sort_by_key(|it| it.span.range.start);
    parsed
}

fn attempt(
    file: FileId,
    text: &str,
    goal: Goal,
    pass: Pass,
) -> Result<Fragment<Option<Root>>, Halt> {
    let scanner = if goal == Goal::File { Scanner::for_file(text) } else { Scanner::new(text) };
    let log = Log::new(file, scanner, pass);
    if let Some(warning) = open_preface::warning(file, &log.scanner) {
        log.warn(warning);
    }
    run(log, goal)
}

fn refused(file: FileId, text: &str, halt: Halt) -> Fragment<Option<Root>> {
    let whole = TextRange::from(0..Scanner::new(text).text().len());
    Fragment {
        tree: Tree { damage: vec![Damage { range: whole, contained: false }], ..Tree::default() },
        root: None,
        diagnostics: vec![refusal(file, halt)],
        unfinished: false,
    }
}

fn run(log: Log, goal: Goal) -> Result<Fragment<Option<Root>>, Halt> {
    let mut lexer = Lexer::new(log.scanner.clone());
    let mut builder = Builder::new(&log, goal, log.scanner.text().len());
    let root = match log.pass {
        Pass::Quick | Pass::Strict => {
            let mut feed = || lexer.next_lexemes(BATCH);
            drive(&mut builder, &log, goal, &mut feed)
        }
        Pass::Repairing => {
            // One token at a time, because the log must know which token the parser is at.
            let mut repair = Repair::new(&mut lexer, &log, goal);
            drive(&mut builder, &log, goal, &mut || vec![repair.next_lexeme()])
        }
    }?;
    let mut tree = builder.into_tree();
    let (diagnostics, unfinished) = log.finish(lexer, &mut tree);
    Ok(Fragment { tree, root: Some(root), diagnostics, unfinished })
}

/// Parses one piece of a file. `SCHEMA name;` is put before it if it `lacks_start`, and
/// `END_SCHEMA;` after it if it `lacks_end`. The tree is sized for `room` bytes of text. `None` if
/// it has an error, or may be nested too deeply.
pub fn parse_piece(
    file: FileId,
    scanner: Scanner,
    lacks_start: bool,
    lacks_end: bool,
    room: usize,
) -> Option<Parsed> {
    let [start, end] = [scanner.offset(), scanner.text().len()].map(|at| TextRange::from(at..at));
    let log = Log::new(file, scanner, Pass::Quick);
    let (mut lexer, mut builder) =
        (Lexer::new(log.scanner.clone()), Builder::new(&log, Goal::File, room));
    let mut head = lacks_start.then(|| {
        [Token::Schema, Token::Name(lexer.name(start)), Token::Semicolon]
            .map(|token| Lexeme { token, range: start })
    });
    let tail = [Token::EndSchema, Token::Semicolon, Token::EndOfInput]
        .map(|token| Lexeme { token, range: end });
    let mut feed = || {
        if let Some(head) = head.take() {
            return head.to_vec();
        }
        let mut batch = lexer.next_lexemes(BATCH);
        let is_over = |lexeme: &Lexeme| matches!(lexeme.token, Token::EndOfInput);
        if lacks_end && batch.last().is_some_and(is_over) {
            batch.retain(|lexeme| !is_over(lexeme));
            batch.extend(tail);
        }
        batch
    };
    drive(&mut builder, &log, Goal::File, &mut feed).ok()?;
    let mut tree = builder.into_tree();
    let (diagnostics, _) = log.finish(lexer, &mut tree);
    (!diagnostics.iter().any(Diagnostic::is_error)).then_some(Parsed { tree, diagnostics })
}

fn drive(builder: &mut Builder, log: &Log, goal: Goal, feed: Feed) -> Result<Root, Halt> {
    let marker = match goal {
        Goal::File => Token::StartFile,
        Goal::Expression => Token::StartExpression,
        Goal::Statements => Token::StartStatements,
        Goal::Declarations => Token::StartDeclarations,
    };
    let first = Lexeme { token: marker, range: TextRange::default() };
    if log.pass == Pass::Quick {
        return quick::parse(automaton(builder), first, feed);
    }
    let mut nesting = OpenNesting::default();
    let mut batch = vec![first].into_iter();
    let tokens = from_fn(|| {
        if batch.len() == 0 {
            batch = next_batch(feed, &mut nesting, log).into_iter();
            if let Some(halt) = log.halted() {
                return Some(Err(halt));
            }
        }
        let Lexeme { token, range } = batch.next()?;
        (!matches!(token, Token::EndOfInput)).then_some(Ok((range.start, token, range.end)))
    });
    let result = RootParser::new().parse(builder, tokens);
    match (log.halted(), result) {
        (Some(halt), _) | (None, Err(ParseError::User { error: halt })) => Err(halt),
        (None, Err(error)) => Err(Halt::SyntaxError(crate::messages::position(&error))),
        (None, Ok(root)) => Ok(root),
    }
}

/// Out of line, so that taking a token from the batch stays a few instructions.
#[inline(never)]
fn next_batch(feed: Feed, nesting: &mut OpenNesting, log: &Log) -> Vec<Lexeme> {
    let batch = feed();
    if let Some(lexeme) = batch.iter().find(|lexeme| !nesting.admits(lexeme.token)) {
        log.halt(Halt::TooDeep(lexeme.range));
    }
    batch
}

fn refusal(file: FileId, halt: Halt) -> Diagnostic {
    match halt {
        Halt::TooDeep(range) => {
            let message =
                format!("this is nested more than {} deep", words::count(MAX_NESTING, "level"));
            Diagnostic::new(Code::Limit, file.span(range), message)
                .with_label("the limit is passed here")
                .with_note("each operator of a chain such as `a + b + c` counts as a level")
        }
        Halt::SyntaxError(at) => Diagnostic::new(
            Code::Syntax,
            file.span(TextRange::new(at, at)),
            "the text cannot be read as EXPRESS from here on",
        ),
    }
}
