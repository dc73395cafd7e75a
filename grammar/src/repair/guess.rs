//! At the start of each phrase, asks whether a keyword is missing before it. No guess is ever made
//! about a phrase that is valid where it stands.

use expressc_source::{Diagnostic, TextRange};
use expressc_syntax::{Lexeme, Token};

use super::shape::Shape;
use super::{Repair, TokenAction};
use crate::block::{BlockKind, OpenBlock, Origin, Stage};
use crate::log::Lookback;

impl Repair<'_, '_> {
    /// `None` if the current token is to be read as it stands.
    pub(super) fn guess_keyword(&mut self) -> Option<TokenAction> {
        let block = *self.blocks.last()?;
        if block.stage == Stage::Head {
            return self.end_loop_head();
        }
        let follows_label = block.kind == BlockKind::Case
            && self.previous.token == Token::Colon
            && self.brackets == 0
            && !self.log.has_fault_since(self.log.position.get().phrase + 1);
        if self.in_phrase && !follows_label {
            return None;
        }
        let shape = Shape::read(self.ahead());
        if self.ends_guessed_block(block, &shape) {
            return Some(TokenAction::Supply(block.kind.closer()));
        }
        // Leave alone a word that has been mended already, such as a keyword used as a name.
        let written = self.log.token_at(self.current.range.start).token;
        if written.is_keyword() != self.current.token.is_keyword() && !written.is_new_in_edition_2()
        {
            return None;
        }
        // A gap is itself a guess that a phrase ended, and what follows may be the rest of it.
        if self.previous.token == Token::Gap {
            return None;
        }
        if block.kind == BlockKind::Case && !follows_label {
            return self.guess_begin(&shape);
        }
        let head = match block.kind {
            BlockKind::Schema => self.guess_declaration(&shape),
            _ if block.admits(Token::If) => self.guess_head(block, &shape),
            _ => None,
        };
        head.or_else(|| self.guess_section(block, &shape))
    }

    /// A block with neither of its keywords in the text ends at the first phrase that does not fit.
    fn ends_guessed_block(&self, block: OpenBlock, shape: &Shape) -> bool {
        block.origin == Origin::GuessedUnclosed
            && self.current.token != block.kind.closer()
            && match block.kind {
                BlockKind::Begin => shape.has_case_label(),
                _ => !shape.is_declaration(),
            }
    }

    /// Reports the error behind a guess, and nothing more in its phrase, which `end` ends.
    pub(super) fn report_guess(&self, error: Diagnostic, end: Lexeme) {
        let start = error.span.range.start;
        self.log.report_fault(Lookback::Phrase, error);
        // A keyword at `end` means that the `;` is missing, which would be reported there.
        let last = end.range.start.saturating_sub(u32::from(end.token == Token::Semicolon));
        self.log.report_nothing_until(last.max(start + 1));
    }

    /// Passes `keyword` on before the current token, or in its place if it `has_other_word`.
    pub(super) fn pass_guessed(&self, keyword: Token, has_other_word: bool) -> TokenAction {
        let (current, gap) = (self.current.range, self.previous.range.end);
        if has_other_word {
            self.log.note_guessed_keyword(current);
            TokenAction::Take(keyword)
        } else {
            self.log.note_guessed_keyword(TextRange::new(gap, gap));
            TokenAction::Supply(keyword)
        }
    }

    /// Whether text in the schema may be the body of a declaration whose head could not be read.
    pub(super) fn is_in_lost_declaration(&self) -> bool {
        self.log.has_fault_since(self.log.position.get().declaration + 1)
    }

    /// The kind of the first closer ahead whose opener is not ahead too.
    pub(super) fn unopened_closer_ahead(&self) -> Option<BlockKind> {
        let mut open = Vec::new();
        self.ahead().code().find_map(|Lexeme { token, .. }| {
            open.extend(BlockKind::opened_by(token));
            let kind = BlockKind::closed_by(token)?;
            open.pop_if(|last| *last == kind).is_none().then_some(kind)
        })
    }
}
