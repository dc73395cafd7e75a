//! The loop that runs the generated automaton over a valid text.
//!
//! LALRPOP's own loop is ready to recover at any token, and so passes each one through several
//! layers of `Result`. This one stops at the first syntax error instead.

use expressc_source::TextRange;
use expressc_syntax::{Lexeme, Token};
use lalrpop_util::state_machine::{ParserAction, ParserDefinition};

use crate::actions::Root;
use crate::log::Halt;
use crate::nesting::NestingBound;

/// The tables and actions that LALRPOP makes of the grammar.
pub trait Automaton: ParserDefinition<Token = Token, Location = u32, Success = Root> {}

impl<T: ParserDefinition<Token = Token, Location = u32, Success = Root>> Automaton for T {}

/// Parses `first`, and then the batches from `feed` up to the end of the input.
/// [`Halt::TooDeep`] only means that the text may be nested too deeply.
pub fn parse(
    mut automaton: impl Automaton,
    first: Lexeme,
    feed: &mut dyn FnMut() -> Vec<Lexeme>,
) -> Result<Root, Halt> {
    let mut state = automaton.start_state();
    let (mut states, mut symbols) = (vec![state], Vec::new());
    let (mut batch, mut bound) = (vec![first], NestingBound::default());
    let end = 'text: loop {
        if !bound.admits(states.len(), &batch) {
            return Err(Halt::TooDeep(TextRange::default()));
        }
        for &Lexeme { token, range: TextRange { start, end } } in &batch {
            let Some(terminal) = automaton.token_to_index(&token) else {
                match token {
                    Token::EndOfInput => break 'text start,
                    _ => return Err(Halt::SyntaxError(start)),
                }
            };
            state = loop {
                let action = automaton.action(state, terminal);
                if let Some(next) = action.as_shift() {
                    break next;
                }
                let rule = action.as_reduce().ok_or(Halt::SyntaxError(start))?;
                match (automaton.reduce(rule, Some(&start), &mut states, &mut symbols), &*states) {
                    (None, &[.., top]) => state = top,
                    _ => return Err(Halt::SyntaxError(start)),
                }
            };
            states.push(state);
            symbols.push((start, automaton.token_to_symbol(terminal, token), end));
        }
        batch = feed();
    };
    while let Some(rule) = states.last().and_then(|&top| automaton.eof_action(top).as_reduce()) {
        if let Some(outcome) = automaton.reduce(rule, None, &mut states, &mut symbols) {
            return outcome.map_err(|_| Halt::SyntaxError(end));
        }
    }
    Err(Halt::SyntaxError(end))
}
