//! Follows the phrases of the text, and finds where one ends without its `;`.

use expressc_syntax::{Lexeme, Token};

use super::{Repair, TokenAction, ends_operand, is_name, spelling};
use crate::block::{BlockKind, OpenBlock, Role, Section, Stage};
use crate::log::{Lookback, ParserPosition};
use crate::messages::fixes;
use crate::mode::Goal;

/// How many tokens after a `;` in brackets are searched for the closing bracket.
const LONGEST_BRACKET_TAIL: usize = 64;

impl Repair<'_, '_> {
    /// Updates the log's position. This runs one token late, when the parser is done with the
    /// previous token. No new phrase starts at a gap, or at an unexpected `;` in mid-line: either
    /// may be a wrong guess, and an error just after it should count as a follow-on error.
    pub(super) fn mark_phrase(&self) {
        let Lexeme { token, range } = self.previous;
        let mut position = ParserPosition { block: self.innermost(), ..self.log.position.get() };
        let role = Role::of(token);
        let is_doubtful = token == Token::Gap
            || token == Token::Semicolon
                && self.log.has_fault_since(range.start)
                && !self.starts_line();
        if !is_doubtful && (!self.in_phrase || role.is_some() && token != Token::Unique) {
            position.phrase = range.start;
        }
        if let Some(Role::Open(kind) | Role::Close(kind)) = role
            && kind.is_declaration()
        {
            position.declaration = range.start;
        }
        self.log.position.set(position);
    }

    /// Takes account of a token that is being passed on.
    pub(super) fn follow(&mut self, lexeme: Lexeme) {
        use Token::*;
        if !self.in_phrase {
            self.one_token_phrase = Some(lexeme.range.start);
        } else if lexeme.token != Semicolon {
            self.one_token_phrase = None;
        }
        let is_in_type = lexeme.token == Unique && self.in_phrase;
        match (lexeme.token, Role::of(lexeme.token).filter(|_| !is_in_type)) {
            (Semicolon | Gap, _) => self.end_phrase(),
            (Then | Of, _)
                if self.is_in_head_of(|kind| matches!(kind, BlockKind::If | BlockKind::Case)) =>
            {
                self.end_phrase();
            }
            (_, Some(Role::Open(kind))) => {
                if !kind.is_declaration() {
                    self.enter_stage(Stage::Body);
                }
                let stage = if kind.has_head() { Stage::Head } else { Stage::Front };
                let origin = std::mem::take(&mut self.next_origin);
                self.blocks.push(OpenBlock::new(kind, stage, Some(lexeme.range), origin));
                (self.in_phrase, self.brackets) = (kind.has_head(), 0);
            }
            (_, Some(Role::Close(_))) => {
                self.close_block(lexeme.range);
                self.in_phrase = true;
            }
            (token, Some(Role::Divide)) => {
                if matches!(token, Where | Else) {
                    self.enter_stage(Stage::Tail);
                }
                if let Some((block, section)) =
                    self.blocks.last_mut().zip(Section::started_by(token))
                {
                    block.section = section;
                }
            }
            (token, _) => {
                match token {
                    OpenParen | OpenBracket | OpenBrace => self.brackets += 1,
                    CloseParen | CloseBracket | CloseBrace => {
                        self.brackets = self.brackets.saturating_sub(1)
                    }
                    _ => {}
                }
                if !self.in_phrase {
                    self.enter_stage(Stage::Body);
                }
                self.in_phrase = token != EndOfInput;
            }
        }
        self.previous = lexeme;
    }

    fn end_phrase(&mut self) {
        (self.in_phrase, self.brackets) = (false, 0);
        self.enter_stage(Stage::Front);
    }

    fn enter_stage(&mut self, stage: Stage) {
        if let Some(block) = self.blocks.last_mut() {
            block.stage = block.stage.max(stage);
        }
    }

    /// Decides what a `;` is. One that does not end its phrase, as in `f(a; b)`, is not passed on
    /// as `;`, or the parser would resume in the middle of the phrase.
    pub(super) fn semicolon(&mut self) -> TokenAction {
        use Token::*;
        if self.brackets > 0 && self.is_in_head_of(BlockKind::is_algorithm) {
            return TokenAction::Take(
                if is_name(self.next.token) || self.next.token == Var || self.bracket_closes() {
                    ParameterSeparator
                } else {
                    Semicolon
                },
            );
        }
        if self.brackets > 0 && self.bracket_closes() {
            return TokenAction::Take(Invalid);
        }
        let phrase_goes_on = match self.next.token {
            And | Or | Xor | Combine => self.in_phrase && ends_operand(self.previous.token),
            Abstract | Supertype | Subtype => self.is_in_head_of(|kind| kind == BlockKind::Entity),
            Then => self.is_in_head_of(|kind| kind == BlockKind::If),
            Of => self.is_in_head_of(|kind| kind == BlockKind::Case),
            _ => false,
        };
        if !phrase_goes_on || self.next_is_misused() {
            return TokenAction::Take(Semicolon);
        }
        let message = format!("no `;` may stand before `{}`", spelling(self.next.token));
        self.log.report_fault(
            Lookback::Phrase,
            self.log
                .error(self.current.range, message)
                .with_label("remove this")
                .with_fix(fixes::remove(self.log, self.current.range)),
        );
        self.log.contain(self.current.range);
        TokenAction::Drop
    }

    /// Whether the token after this `;` is an attribute that is named like a keyword.
    fn next_is_misused(&self) -> bool {
        self.log.token_at(self.next.range.end).token == Token::Colon
    }

    fn bracket_closes(&self) -> bool {
        use Token::*;
        let mut open = 0_usize;
        let tail = self.ahead().code().take(LONGEST_BRACKET_TAIL).map(|lexeme| lexeme.token);
        for token in tail.take_while(|token| Role::of(*token).is_none()) {
            match token {
                OpenParen | OpenBracket | OpenBrace => open += 1,
                CloseParen | CloseBracket | CloseBrace if open == 0 => return true,
                CloseParen | CloseBracket | CloseBrace => open -= 1,
                _ => {}
            }
        }
        false
    }

    /// Whether the current token, which has no role, cannot continue the open phrase and looks
    /// like the start of another.
    pub(super) fn starts_new_phrase(&self) -> bool {
        use Token::*;
        let (previous, token) = (self.previous.token, self.current.token);
        if !self.in_phrase || self.brackets > 0 || self.goal == Goal::Expression {
            return false;
        }
        if BlockKind::closed_by(previous).is_some() {
            return self.starts_line() || is_name(token) && self.next.token != Semicolon;
        }
        let could_end = ends_operand(previous) || matches!(previous, Escape | Skip);
        could_end
            && (is_name(token) || token.is_value())
            && match self.next.token {
                Colon | Assign => self.starts_line() || is_name(token),
                Comma | Dot | Backslash | OpenParen | OpenBracket => self.starts_line(),
                _ => false,
            }
    }
}
