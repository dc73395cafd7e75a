//! The actions of the grammar's recovery rules.

use expressc_source::TextRange;
use expressc_syntax::ast::{
    CaseAction, Declaration, ExprId, ExprKind, StmtId, StmtKind, TypeExprId, TypeExprKind,
};

use super::{Builder, CasePart, Head};
use crate::log::Halt;
use crate::messages::{self, ParseError};
use crate::mode::Pass;

impl Builder<'_> {
    /// Runs while the offending token is still the last one that the parser has read.
    pub fn syntax_error(&self, error: &ParseError) {
        match self.log.pass {
            Pass::Quick | Pass::Strict => {
                self.log.halt(Halt::SyntaxError(messages::position(error)))
            }
            Pass::Repairing => messages::report_unexpected(self.log, error),
        }
    }

    /// Reports that `symbol`, which should end `phrase`, is missing at `gap`.
    pub fn missing(&self, gap: TextRange, symbol: &str, phrase: &str) {
        messages::report_missing(self.log, gap.start, symbol, phrase);
        self.log.contain(gap);
    }

    pub fn lose(&self, skipped: TextRange) {
        self.log.lose(self.trimmed(skipped));
    }

    pub fn contain(&self, skipped: TextRange) {
        self.log.contain(self.trimmed(skipped));
    }

    pub fn error_expr(&mut self, skipped: TextRange) -> ExprId {
        let range = self.trimmed(skipped);
        self.log.contain(range);
        self.expr(ExprKind::Error, range.start, range.end)
    }

    pub fn error_type(&mut self, skipped: TextRange) -> TypeExprId {
        let range = self.trimmed(skipped);
        self.log.lose(range);
        self.ty(TypeExprKind::Error, range)
    }

    pub fn unlabelled_action(&mut self, skipped: TextRange, body: Option<StmtId>) -> CasePart {
        let label = self.error_expr(skipped);
        let body = body.unwrap_or_else(|| self.stmt(StmtKind::Error, self.trimmed(skipped)));
        CasePart::Action(CaseAction { labels: Box::new([label]), body })
    }

    /// Keeps only the name of a declaration whose head is unreadable. Checking its body without its
    /// supertypes or parameters would give false errors.
    pub(super) fn broken<Rest>(&self, head: Head<Rest>, range: TextRange) -> Option<Declaration> {
        self.log.lose_names(range);
        head.map(|(name, _)| Declaration::Broken(name))
    }

    /// Removes the leading space from `skipped`, which the parser starts at the end of the previous
    /// token.
    fn trimmed(&self, skipped: TextRange) -> TextRange {
        let start = self.log.token_at(skipped.start).range.start;
        TextRange::new(start.min(skipped.end), skipped.end)
    }
}
