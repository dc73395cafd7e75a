//! Reads a word as what was evidently meant: a keyword as a name, or a misspelling as a keyword.

use expressc_source::{TextRange, words};
use expressc_syntax::{Lexeme, Token};

use super::{Repair, is_name, is_one_of, spelling};
use crate::block::{BlockKind, OpenBlock, Origin, Role, starts_statement};
use crate::log::Lookback;
use crate::messages::keywords;

/// The keywords that a name may follow at the start of a phrase.
const LEADERS: &[Token] = {
    use Token::*;
    &[
        Constant,
        Type,
        Entity,
        SubtypeConstraint,
        Function,
        Procedure,
        Rule,
        Local,
        Derive,
        Inverse,
        Unique,
        Where,
        Repeat,
    ]
};

impl Repair<'_, '_> {
    pub(super) fn mend_word(&mut self) {
        let Lexeme { token, range } = self.current;
        if token.is_keyword() && self.is_meant_as_name() {
            if !self.misused.contains(&token) {
                self.misused.push(token);
                self.log.report_fault(
                    Lookback::Phrase,
                    crate::messages::keyword_as_name(self.log, range),
                );
            }
            self.current.token = Token::Name(self.lexer.name(range));
        } else if let Some((meant, range)) = self.meant_keyword() {
            if self
                .blocks
                .last()
                .is_some_and(|it| it.origin != Origin::Written && it.kind.closer() == meant)
            {
                // The head has been reported, so neither this closer nor a missing `;` after it is.
                let next = self.log.token_at(range.end);
                self.log.report_nothing_until(if next.token == Token::Semicolon {
                    range.start
                } else {
                    next.range.start
                });
            } else {
                self.log
                    .report_fault(Lookback::Token, keywords::wrong_word(self.log, range, meant));
            }
            self.log.contain(range);
            if range != self.current.range {
                self.advance();
            }
            self.current = Lexeme { token: meant, range };
        }
    }

    fn is_meant_as_name(&self) -> bool {
        use Token::*;
        let (previous, token, next) = (self.previous.token, self.current.token, self.next.token);
        let names_declaration = BlockKind::opened_by(previous)
            .is_some_and(|kind| kind.is_declaration() && kind.has_head());
        if names_declaration {
            return matches!(
                next,
                Semicolon | Equal | OpenParen | Colon | For | Abstract | Supertype | Subtype
            ) && !matches!(token, For | Abstract);
        }
        if matches!(previous, Dot | Backslash) {
            return !self.starts_line() && !is_name(next);
        }
        let is_closer = token != End && BlockKind::closed_by(token).is_some();
        if is_closer
            || token.is_value()
            || matches!(token, Else | Otherwise | Generic | Aggregate)
            || self.blocks.is_empty()
        {
            return false;
        }
        let starts_item = !self.in_phrase
            || matches!(previous, OpenParen | Comma | ParameterSeparator | Var | Repeat);
        let is_declared = match next {
            // A keyword alone on its line starts a section, whose first name is missing.
            Colon if Role::of(token).is_some() && self.ends_line() => false,
            Colon | Assign => {
                Role::of(token).is_none()
                    || !self.starts_line()
                    || !self.in_phrase
                    || self.brackets > 0
            }
            Comma | Among => true,
            CloseParen => self.in_phrase,
            _ => false,
        };
        if starts_item && is_declared {
            return true;
        }
        // After `type : STRING`, every `type` that stands as an operand is read as that name too.
        let could_be_type = token.ends_type()
            && matches!(next, Semicolon | CloseParen | Assign | ParameterSeparator);
        let awaits_operand = previous.is_binary_operator() && !(previous == Equal && could_be_type)
            || matches!(previous, Colon | Of | Optional)
                && !could_be_type
                && !(next == Semicolon && starts_statement(token))
            || matches!(
                previous,
                OpenParen | OpenBracket | Comma | Assign | Not | If | Case | To | Bar | Among | For
            )
            || !self.in_phrase && matches!(next, Dot | Backslash);
        let ends_operand = next.is_binary_operator() && !matches!(next, Plus | Minus)
            || matches!(
                next,
                Semicolon | Comma | CloseParen | CloseBracket | Dot | Backslash | Then | Bar
            )
            || matches!(next, Plus | Minus) && Role::of(token).is_none();
        self.misused.contains(&token) && awaits_operand && ends_operand
    }

    /// The keyword meant by `ENDIF`, `END IF` or a misspelling by one letter, and the words it replaces.
    fn meant_keyword(&self) -> Option<(Token, TextRange)> {
        let (Lexeme { token, range }, next) = (self.current, self.next);
        let block = self.blocks.last().filter(|_| !self.in_phrase)?;
        let closer = Some(block.kind.closer()).filter(|closer| block.admits(*closer));
        if let Some(found) = closer.zip(self.foreign_closer(block)) {
            return Some(found);
        }
        if token == Token::End && next.token == block.kind.opener() {
            let is_one_phrase = self.log.token_at(next.range.end).token == Token::Semicolon;
            return closer
                .filter(|_| is_one_phrase)
                .map(|closer| (closer, range.cover(next.range)));
        }
        let word = self.log.scanner.slice(range);
        let is_near =
            |keyword: &Token| words::nearest_within(word, 1, [spelling(*keyword)]).is_some();
        let meant = match next.token {
            _ if !is_name(token) => None,
            Token::Semicolon => closer.filter(|closer| *closer != Token::End).filter(is_near),
            next if is_name(next) => {
                LEADERS.iter().copied().filter(|keyword| block.admits(*keyword)).find(is_near)
            }
            _ => None,
        };
        meant.map(|keyword| (keyword, range))
    }

    /// The range of another language's closer for `block`: `END_FOR`, `ENDWHILE` or `END LOOP`.
    fn foreign_closer(&self, block: &OpenBlock) -> Option<TextRange> {
        let (Lexeme { token, range }, next) = (self.current, self.next);
        let (range, name) = match token {
            Token::End if !self.ends_line() => {
                (range.cover(next.range), self.log.scanner.slice(next.range))
            }
            // These are also ordinary names, so they count only after a foreign head.
            Token::Name(_)
                if block.kind == BlockKind::Repeat
                    && block.origin != Origin::Written
                    && is_one_of(
                        self.log.scanner.slice(range),
                        &["DONE", "NEXT", "OD", "WEND"],
                    ) =>
            {
                (range, "LOOP")
            }
            Token::Name(_) => {
                let (start, rest) = self.log.scanner.slice(range).split_at_checked("END".len())?;
                start
                    .eq_ignore_ascii_case("END")
                    .then_some((range, rest.trim_start_matches('_')))?
            }
            _ => return None,
        };
        let follower = self.log.token_at(range.end).token;
        let is_whole_phrase =
            follower == Token::Semicolon || follower == Token::Word || Role::of(follower).is_some();
        let is_foreign = is_one_of(name, block.kind.foreign_words());
        (is_foreign && is_whole_phrase).then_some(range)
    }
}
