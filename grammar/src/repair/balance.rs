//! Keeps blocks in balance.

use expressc_source::TextRange;
use expressc_syntax::Token;

use super::{Repair, TokenAction, ends_operand, is_name, spelling};
use crate::block::{BlockKind, Origin, Role, Stage, starts_statement};
use crate::log::Lookback;
use crate::messages;
use crate::mode::Goal;

/// How many open blocks are searched for one that a keyword belongs to.
const MOST_BLOCKS_SEARCHED: usize = 64;
const DEEPEST_INDENT: usize = 200;

impl Repair<'_, '_> {
    pub(super) fn keyword(&mut self, role: Role) -> TokenAction {
        let token = self.current.token;
        if token == Token::Schema
            && self.goal == Goal::File
            && (is_name(self.next.token) || self.blocks.is_empty())
        {
            return self.close_everything().unwrap_or(TokenAction::Take(token));
        }
        let Some(&block) = self.blocks.last() else { return TokenAction::Take(Token::Invalid) };
        let follows_label = block.kind == BlockKind::Case
            && block.stage > Stage::Head
            && matches!(self.previous.token, Token::Colon | Token::Otherwise);
        if follows_label && starts_statement(token) {
            return TokenAction::Take(token);
        }
        if self.in_phrase {
            return if self.ends_phrase(role) {
                TokenAction::Supply(Token::Gap)
            } else {
                TokenAction::Take(Token::Invalid)
            };
        }
        if let Some(action) = self.end_before_statement() {
            return action;
        }
        let is_declaration = matches!(role, Role::Open(kind) if kind.is_declaration());
        let is_late = is_declaration && block.kind.is_algorithm() && block.stage >= Stage::Body;
        if block.admits(token) && (!is_late || self.closer_follows(block.kind)) {
            TokenAction::Take(token)
        } else if self.belongs_further_out(role) {
            self.supply_closer(block.kind)
        } else if let Role::Close(_) = role {
            self.unmatched_closer(block.kind, block.keyword)
        } else if token == Token::Else
            && self.log.has_fault_since(self.log.position.get().declaration)
        {
            // The IF of this ELSE was probably skipped after that fault.
            TokenAction::Drop
        } else {
            TokenAction::Take(Token::Invalid)
        }
    }

    /// Whether a keyword inside a phrase starts the next phrase, because a `;` is missing. If not,
    /// it is just an invalid token.
    fn ends_phrase(&self, role: Role) -> bool {
        let (previous, next) = (self.previous.token, self.next.token);
        let is_complete = ends_operand(previous) || Role::of(previous).is_some();
        self.starts_line()
            || match role {
                Role::Close(_) => {
                    matches!(next, Token::Semicolon | Token::EndOfInput) || Role::of(next).is_some()
                }
                _ => is_complete && self.brackets == 0 && !self.is_operand(),
            }
    }

    fn is_operand(&self) -> bool {
        self.next.token == Token::Semicolon && !starts_statement(self.current.token)
    }

    /// Ends the open phrase and every block, one token at a time.
    pub(super) fn close_everything(&mut self) -> Option<TokenAction> {
        if self.in_phrase {
            return Some(TokenAction::Supply(Token::Gap));
        }
        let block = self.blocks.last().filter(|block| block.keyword.is_some())?;
        Some(self.supply_closer(block.kind))
    }

    /// Supplies END_LOCAL or END_CASE if a statement stands where a variable or a case label
    /// should, and the block has no closer further on.
    pub(super) fn end_before_statement(&mut self) -> Option<TokenAction> {
        let kind =
            self.innermost().filter(|kind| matches!(kind, BlockKind::Local | BlockKind::Case))?;
        let token = self.current.token;
        let is_statement =
            starts_statement(token) || is_name(token) && self.next.token == Token::Assign;
        (!self.in_phrase && is_statement && !self.closer_follows(kind))
            .then(|| self.supply_closer(kind))
    }

    fn belongs_further_out(&self, role: Role) -> bool {
        let token = self.current.token;
        let crosses_declarations = match role {
            Role::Close(kind) => kind.is_declaration(),
            Role::Open(BlockKind::Constant) => true,
            Role::Open(kind) => kind.is_declaration() && is_name(self.next.token),
            Role::Lead | Role::Divide => self.next.token == Token::From,
        };
        let blocks = self.blocks.iter().rev().take(MOST_BLOCKS_SEARCHED);
        for (inner, outer) in blocks.clone().zip(blocks.skip(1)) {
            if !crosses_declarations
                && inner.kind.is_declaration()
                && inner.kind != BlockKind::Constant
            {
                return false;
            }
            if outer.admits(token) {
                // A misplaced LOCAL or statement does not end a block whose own closer follows.
                let is_weak = token == Token::Local || starts_statement(token);
                return !(is_weak
                    && self.innermost().is_some_and(|kind| self.closer_follows(kind)));
            }
        }
        false
    }

    /// Whether the text ahead closes one more block of this kind than it opens.
    pub(super) fn closer_follows(&self, kind: BlockKind) -> bool {
        let mut open = 0_usize;
        for lexeme in self.ahead().code() {
            if lexeme.token == kind.opener() {
                open += 1;
            } else if lexeme.token == kind.closer() {
                let Some(fewer) = open.checked_sub(1) else { return true };
                open = fewer;
            }
        }
        false
    }

    fn supply_closer(&self, kind: BlockKind) -> TokenAction {
        if self.blocks.last().is_some_and(|block| block.origin != Origin::Written) {
            return TokenAction::Supply(kind.closer());
        }
        let (opener, closer) = (spelling(kind.opener()), spelling(kind.closer()));
        let found = messages::describe(self.log, self.log.token_at(self.current.range.start));
        let mut error = self
            .log
            .error(self.current.range, format!("missing `{closer};` before {found}"))
            .with_label(format!("expected `{closer};` first"));
        if let Some(block) = self.blocks.last() {
            if let Some(keyword) = block.keyword {
                error = error
                    .with_related(self.log.span(keyword), format!("this `{opener}` is still open"));
            }
            if let Some(suspect) = block.suspect {
                let remark =
                    format!("going by the indentation, it is this one that lacks its `{closer}`");
                error = error.with_related(self.log.span(suspect), remark);
            }
        }
        let lookback = if kind.is_statement() {
            Lookback::Balance
        } else {
            self.one_token_phrase.map_or(Lookback::Token, Lookback::Since)
        };
        self.log.report_fault(lookback, error);
        self.log.contain(TextRange::new(self.previous.range.end, self.previous.range.end));
        TokenAction::Supply(kind.closer())
    }

    /// A closer that fits no open block is read as the right closer if that is missing, and is
    /// otherwise dropped.
    fn unmatched_closer(&mut self, kind: BlockKind, keyword: Option<TextRange>) -> TokenAction {
        let (range, found) = (self.current.range, self.current.token);
        let keyword = keyword.filter(|_| kind != BlockKind::Schema && !self.closer_follows(kind));
        if let Some(keyword) = keyword {
            let (opener, closer) = (spelling(kind.opener()), spelling(kind.closer()));
            let error =
                self.log.error(range, format!("expected `{closer}`, found `{}`", spelling(found)));
            let error = error.with_label(format!("write `{closer}`"));
            let error = error.with_fix(messages::fixes::replace(self.log, range, closer));
            let error =
                error.with_related(self.log.span(keyword), format!("to close this `{opener}`"));
            self.log.report_fault(Lookback::Declaration, error);
            self.log.contain(range);
            return TokenAction::Take(kind.closer());
        }
        let opener = BlockKind::closed_by(found).map_or("", |kind| spelling(kind.opener()));
        let error =
            self.log.error(range, format!("`{}` has no `{opener}` to close", spelling(found)));
        self.log.report_fault(Lookback::Declaration, error.with_label("nothing is open for this"));
        self.log.contain(range);
        if matches!(found, Token::EndRepeat | Token::EndAlias) {
            self.excuse_headless_body();
        }
        if self.next.token == Token::Semicolon {
            self.advance();
        }
        TokenAction::Drop
    }

    pub(super) fn close_block(&mut self, closer: TextRange) {
        let Some(closed) = self.blocks.pop() else { return };
        let Some(&outer) = self.blocks.last().filter(|outer| outer.kind == closed.kind) else {
            return;
        };
        let indent = |keyword: Option<TextRange>| keyword.and_then(|keyword| self.indent(keyword));
        let closer_indent = self.indent(closer);
        let fits_outer = closer_indent.is_some()
            && closer_indent == indent(outer.keyword)
            && closer_indent != indent(closed.keyword);
        let suspect = outer.suspect.or(closed.suspect).or(closed.keyword.filter(|_| fits_outer));
        if let Some(outer) = self.blocks.last_mut() {
            outer.suspect = suspect;
        }
    }

    /// The width of the space before a token that is the first of its line.
    fn indent(&self, token: TextRange) -> Option<usize> {
        let before = self.log.scanner.text().as_bytes().get(..token.start as usize)?;
        let mut backwards = before.iter().rev().take(DEEPEST_INDENT).enumerate();
        let (width, byte) = backwards.find(|(_, byte)| !matches!(byte, b' ' | b'\t'))?;
        matches!(byte, b'\n' | b'\r').then_some(width)
    }
}
