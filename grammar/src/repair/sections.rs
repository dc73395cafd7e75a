//! Supplies a keyword that should start a section: DERIVE, INVERSE, UNIQUE, WHERE, LOCAL or
//! CONSTANT. Without it, every phrase of the section would be an error.
//!
//! ```text
//! ENTITY pump;
//!   flow : REAL;
//!   wr1 : flow > 0;   -- one error here, and both rules are read as if WHERE came first
//!   wr2 : flow < 9;
//! END_ENTITY;
//! ```

use expressc_source::TextRange;
use expressc_syntax::Token;

use super::shape::Shape;
use super::{LOOKAHEAD_BYTES, Repair, TokenAction, is_name, spelling};
use crate::block::{BlockKind, OpenBlock, Origin, Section, Stage};
use crate::messages::{fixes, keywords};

/// How many of the following phrases are read to confirm a guess.
const MOST_PHRASES: usize = 16;

impl Repair<'_, '_> {
    /// Called at the start of each phrase of `block`.
    pub(super) fn guess_section(&mut self, block: OpenBlock, shape: &Shape) -> Option<TokenAction> {
        // In `VAR a : REAL` or `RULES wr1 : a > 0`, the first word stands for the keyword.
        let Self { current, next, .. } = *self;
        let has_other_word = (is_name(current.token) || current.token == Token::Var)
            && (is_name(next.token)
                || matches!(next.token, Token::SelfValue | Token::Not | Token::OpenBrace));
        let after_word = has_other_word.then(|| Shape::read(self.ahead().at(next.range.start)));
        let shape = after_word.as_ref().unwrap_or(shape);
        match block.kind {
            BlockKind::Entity => self.guess_entity_section(block.section, shape, has_other_word),
            BlockKind::Type | BlockKind::Rule if self.is_stray_rule(block, shape) => {
                let is_only_one = !self.declaration_has_ahead(|token| token == Token::Where);
                self.start_section(Token::Where, shape, has_other_word, is_only_one, is_only_one)
            }
            _ => self.guess_declarations(block, shape, has_other_word),
        }
    }

    fn guess_entity_section(
        &mut self,
        current: Section,
        shape: &Shape,
        has_other_word: bool,
    ) -> Option<TokenAction> {
        let meant = self.section_meant(current, shape).filter(|&meant| meant > current)?;
        let goes_back = |later: Shape| {
            let may_be_rule = later.is_two_names() && meant >= Section::Unique;
            !may_be_rule && later.section().is_some_and(|section| section < meant)
        };
        let starts_here = !shape.following().take(MOST_PHRASES).any(goes_back);
        let comes_too_late = |token| Section::started_by(token).is_some_and(|it| it <= meant);
        let is_in_order = starts_here && !self.declaration_has_ahead(comes_too_late);
        self.start_section(meant.keyword()?, shape, has_other_word, starts_here, is_in_order)
    }

    /// Like [`Shape::section`], with the doubtful forms settled by what surrounds them.
    fn section_meant(&self, current: Section, shape: &Shape) -> Option<Section> {
        use Token::*;
        let as_rule = |section| {
            shape.section_of_label().or_else(|| self.is_attribute(shape, 2).then_some(section))
        };
        match (current, &shape.tokens[..]) {
            (Section::Explicit, [Word, Colon, Word]) => {
                let mut later = shape.following().take(MOST_PHRASES);
                let later = later.find(|it| !it.is_two_names())?.section()?;
                // `owner : owner;` is a usual way to declare an attribute.
                let is_rule = later == Section::Unique && shape.text(0) != shape.text(2)
                    || later == Section::Where && shape.section_of_label().is_some();
                is_rule.then(|| as_rule(later)).flatten()
            }
            (Section::Derive | Section::Inverse, [Word, Colon, Word]) => as_rule(Section::Unique),
            // `area : length = a * b` has the wrong symbol for `:=`.
            (Section::Derive, [Word, Colon, Word, Equal, ..]) => as_rule(Section::Where),
            _ => shape.section(),
        }
    }

    /// Whether the entity has declared an attribute with the name at `index` of the phrase.
    fn is_attribute(&self, shape: &Shape, index: usize) -> bool {
        let end = self.current.range.start;
        let start = self.log.position.get().declaration.max(end.saturating_sub(LOOKAHEAD_BYTES));
        let before = self.log.scanner.within(TextRange::new(start, end)).code();
        before.clone().zip(before.skip(1)).any(|(word, next)| {
            matches!(next.token, Token::Colon | Token::Comma)
                && self.log.scanner.slice(word.range).eq_ignore_ascii_case(shape.text(index))
        })
    }

    /// Whether the phrase is a rule that stands before the WHERE of a TYPE or a RULE.
    fn is_stray_rule(&self, block: OpenBlock, shape: &Shape) -> bool {
        let is_rule = shape.section() == Some(Section::Where)
            || shape.section_of_label() == Some(Section::Where);
        // In a RULE, `p(x);` is a call, and `x = 1;` before the WHERE is meant as an assignment.
        let may_be_statement =
            || shape.is_plain_statement() || self.declaration_has_ahead(|it| it == Token::Where);
        block.stage < Stage::Tail
            && match block.kind {
                BlockKind::Type => is_rule || shape.is_labelled(),
                _ => is_rule && (shape.is_labelled() || !may_be_statement()),
            }
    }

    /// Reports that `keyword` is missing. It is supplied if the section `starts_here`, and the
    /// error has a fix if the text then `is_in_order`.
    fn start_section(
        &mut self,
        keyword: Token,
        shape: &Shape,
        has_other_word: bool,
        starts_here: bool,
        is_in_order: bool,
    ) -> Option<TokenAction> {
        let at = self.current.range;
        let mut error = match is_in_order {
            true => keywords::wrong_or_missing(self.log, at, keyword, has_other_word),
            false => keywords::outside_section(self.log, at, keyword),
        };
        // A section that would be left empty has the wrong keyword.
        if is_in_order && !has_other_word && Section::started_by(self.previous.token).is_some() {
            error.fixes = vec![fixes::replace(self.log, self.previous.range, spelling(keyword))];
        }
        self.report_guess(error, shape.end);
        starts_here.then(|| self.pass_guessed(keyword, has_other_word))
    }

    /// Variables outside LOCAL, and constants outside CONSTANT.
    fn guess_declarations(
        &mut self,
        block: OpenBlock,
        shape: &Shape,
        has_other_word: bool,
    ) -> Option<TokenAction> {
        if !shape.is_declaration() || !block.admits(Token::Constant) {
            return None;
        }
        let has_value = shape.section() == Some(Section::Derive);
        if block.kind == BlockKind::Schema && (!has_value || self.is_in_lost_declaration()) {
            return None;
        }
        let closer = self.unopened_closer_ahead();
        let is_called_constant = has_other_word
            && self.log.scanner.slice(self.current.range).to_ascii_uppercase().starts_with("CONST");
        let kind = match closer {
            Some(BlockKind::Constant) => BlockKind::Constant,
            _ if block.kind == BlockKind::Schema || is_called_constant => BlockKind::Constant,
            Some(BlockKind::Local) => BlockKind::Local,
            // Among statements, `x : y;` is more likely meant as `x := y;`.
            _ if shape.is_two_names() && !has_other_word && block.stage >= Stage::Body => {
                return None;
            }
            _ => BlockKind::Local,
        };
        let (at, keyword, is_closed) = (self.current.range, kind.opener(), closer == Some(kind));
        let mut error = keywords::wrong_or_missing(self.log, at, keyword, has_other_word);
        if !is_closed {
            let (opener, closer) = (spelling(keyword), spelling(kind.closer()));
            error.fixes.clear();
            error = error.with_help(format!("declare it between `{opener}` and `{closer};`"));
        }
        self.report_guess(error, shape.end);
        self.next_origin = if is_closed { Origin::Guessed } else { Origin::GuessedUnclosed };
        Some(self.pass_guessed(keyword, has_other_word))
    }

    /// Whether such a token comes before the end of this declaration.
    fn declaration_has_ahead(&self, is_wanted: impl Fn(Token) -> bool) -> bool {
        use Token::*;
        let tokens = self.ahead().code().map(|lexeme| lexeme.token);
        let pairs = tokens.clone().zip(tokens.skip(1));
        pairs
            .take_while(|(_, token)| !matches!(token, EndEntity | EndType | EndRule))
            // The UNIQUE of `LIST OF UNIQUE` starts no section.
            .any(|(previous, token)| !matches!(previous, Of | Optional) && is_wanted(token))
    }
}
