//! Opens a block whose keyword is missing, or is that of another language.
//! Otherwise its closer, its loop variable and each ESCAPE in it would be errors too.
//!
//! ```text
//! FOR i := 1 TO n DO   -- one error here, and it is read as `REPEAT i := 1 TO n;`
//!   ESCAPE;
//! END_REPEAT;
//! ```

use expressc_source::{Diagnostic, Edit, TextRange, words};
use expressc_syntax::{Lexeme, Token};

use super::shape::Shape;
use super::{Repair, TokenAction, ends_operand, is_name, is_one_of, spelling};
use crate::block::{BlockKind, OpenBlock, Origin, starts_statement};
use crate::log::Lookback;
use crate::messages::keywords;

const ELSE_IF_WORDS: [&str; 3] = ["ELSIF", "ELSEIF", "ELIF"];
/// What ends the head of a loop in other languages.
const LOOP_BODY_WORDS: [&str; 3] = ["DO", "LOOP", "THEN"];

impl Repair<'_, '_> {
    /// Called wherever a statement may start in `block`.
    pub(super) fn guess_head(&mut self, block: OpenBlock, shape: &Shape) -> Option<TokenAction> {
        use Token::*;
        let (word, next) = (shape.text(0), self.next.token);
        let has_then = shape.position_in_head(Then).is_some();
        if is_one_of(word, &ELSE_IF_WORDS) && (has_then || is_name(next)) {
            return Some(self.else_if(block));
        }
        // No statement starts with two operands, so the first must stand for a keyword.
        let leads_operand = is_name(next) || next.is_value() || next == Not;
        let is_loop_word = is_one_of(word, BlockKind::Repeat.foreign_words());
        let kind = match shape.tokens[..] {
            [Until, ..] if block.kind == BlockKind::Repeat => {
                self.until_after_body(shape.end);
                return None;
            }
            [For | While | Until, _, ..] => BlockKind::Repeat,
            [Word] if is_loop_word && starts_statement(next) => BlockKind::Repeat,
            [Word, ..] if is_loop_word && leads_operand => BlockKind::Repeat,
            [Word, Assign, ..] | [Word, Word, Assign, ..] if shape.tokens.contains(&To) => {
                BlockKind::Repeat
            }
            [Word, For, ..] | [Word, Word, For, ..] => BlockKind::Alias,
            _ if has_then => BlockKind::If,
            _ if shape.position_in_head(Of).is_some() => BlockKind::Case,
            _ => return self.case_without_head(block, shape),
        };
        let is_misspelt = || words::nearest_within(word, 1, [spelling(kind.opener())]).is_some();
        let has_other_word = match shape.tokens[..] {
            [For, ..] => true,
            [Word, OpenParen, ..] => is_misspelt() || is_one_of(word, kind.foreign_words()),
            [Word, ..] => leads_operand || starts_statement(next),
            _ => false,
        };
        let body_word = (1..shape.tokens.len())
            .find(|&at| kind == BlockKind::Repeat && is_one_of(shape.text(at), &LOOP_BODY_WORDS))
            .map(|at| shape.lexemes[at]);
        let error = self.head_error(kind, shape, has_other_word, body_word);
        self.report_guess(error, body_word.unwrap_or(shape.end));
        self.log.note_imbalance(self.current.range.start);
        self.next_origin = Origin::Guessed;
        Some(self.pass_guessed(kind.opener(), has_other_word))
    }

    /// It has a fix only if the rest of the head and the closer are EXPRESS already.
    fn head_error(
        &self,
        kind: BlockKind,
        shape: &Shape,
        has_other_word: bool,
        body_word: Option<Lexeme>,
    ) -> Diagnostic {
        use Token::*;
        let at = self.current.range;
        let mut error = keywords::wrong_or_missing(self.log, at, kind.opener(), has_other_word);
        let is_ended = body_word.is_some() || shape.end.token == Semicolon;
        let has_sound_control = kind != BlockKind::Repeat
            || is_ended
                && match shape.tokens[usize::from(has_other_word)..] {
                    [Word, Assign, ..] => shape.tokens.contains(&To),
                    [While | Until, ..] => true,
                    _ => false,
                };
        if !has_sound_control || !self.has_spare_closer(kind) {
            error.fixes.clear();
        }
        if let (Some(fix), Some(word)) = (error.fixes.first_mut(), body_word) {
            fix.title += ", and end the head with `;`";
            fix.edits.push(Edit { span: self.log.span(word.range), replacement: ";".to_owned() });
        }
        if kind != BlockKind::Repeat {
            return error;
        }
        error.with_help("every loop is a `REPEAT`, as in `REPEAT i := 1 TO n WHILE condition;`")
    }

    /// Whether the rest of the declaration has more closers of this kind than its blocks need.
    fn has_spare_closer(&self, kind: BlockKind) -> bool {
        let ends_declaration =
            |token| BlockKind::closed_by(token).is_some_and(BlockKind::is_declaration);
        let rest =
            self.ahead().code().map(|lexeme| lexeme.token).take_while(|it| !ends_declaration(*it));
        let count = |wanted| rest.clone().filter(|token| *token == wanted).count();
        let open = self.blocks.iter().filter(|block| block.kind == kind).count();
        count(kind.closer()) > count(kind.opener()) + open
    }

    /// Reports a loop that is written as in Pascal, once, and excuses its END_REPEAT.
    fn until_after_body(&mut self, end: Lexeme) {
        let at = self.current.range;
        if self.blocks.last().is_some_and(|block| block.origin != Origin::Written) {
            self.log.report_nothing_until(at.start + 1);
        }
        self.report_guess(keywords::until_after_body(self.log, at), end);
        self.log.note_imbalance(at.start);
    }

    /// Reads a declaration that lacks its keyword, such as `pump; … END_ENTITY;`, by its closer.
    pub(super) fn guess_declaration(&mut self, shape: &Shape) -> Option<TokenAction> {
        use Token::*;
        let (has_other_word, after_name) = match &shape.tokens[..] {
            [Word, Word, rest @ ..] => (true, rest),
            [Word, rest @ ..] => (false, rest),
            _ => return None,
        };
        let kind = (!self.is_in_lost_declaration()).then(|| self.unopened_closer_ahead())??;
        let fits = match kind {
            BlockKind::Entity => matches!(after_name, [] | [Abstract | Supertype | Subtype, ..]),
            BlockKind::Type => matches!(after_name, [Equal, ..]),
            BlockKind::Function => matches!(after_name, [OpenParen, Colon, ..] | [Colon, ..]),
            BlockKind::Procedure => matches!(after_name, [] | [OpenParen]),
            BlockKind::Rule => matches!(after_name, [For, ..]),
            _ => false,
        };
        fits.then(|| {
            let (at, keyword) = (self.current.range, kind.opener());
            self.report_guess(
                keywords::wrong_or_missing(self.log, at, keyword, has_other_word),
                shape.end,
            );
            self.pass_guessed(keyword, has_other_word)
        })
    }

    /// Reads `ELSIF` as `END_IF; IF`, which needs as many closers as the author will have written.
    fn else_if(&mut self, block: OpenBlock) -> TokenAction {
        let range = self.current.range;
        self.log.report_fault(Lookback::Phrase, keywords::else_if(self.log, range));
        self.log.note_imbalance(range.start);
        self.log.contain(range);
        self.current.token = Token::If;
        match block.kind {
            BlockKind::If => TokenAction::Supply(Token::EndIf),
            _ => TokenAction::Take(Token::If),
        }
    }

    /// Case labels that have an END_CASE after them, and no `CASE selector OF` before them.
    fn case_without_head(&mut self, block: OpenBlock, shape: &Shape) -> Option<TokenAction> {
        if block.kind == BlockKind::Case
            || !shape.has_case_label()
            || self.unopened_closer_ahead() != Some(BlockKind::Case)
        {
            return None;
        }
        self.report_guess(keywords::missing_case_head(self.log, self.current.range), shape.end);
        self.next_origin = Origin::Guessed;
        self.pending.extend([Token::Invalid, Token::Of]);
        Some(self.pass_guessed(Token::Case, false))
    }

    /// Reads the statements that stand where a case label should as if BEGIN came first.
    pub(super) fn guess_begin(&mut self, shape: &Shape) -> Option<TokenAction> {
        let is_statement = starts_statement(self.current.token) || shape.is_plain_statement();
        if !is_statement || !self.closer_follows(BlockKind::Case) {
            return None;
        }
        self.report_guess(keywords::unlabelled_statement(self.log, self.current), shape.end);
        self.next_origin = Origin::GuessedUnclosed;
        self.pending.push_back(Token::Begin);
        Some(self.pass_guessed(Token::Invalid, false))
    }

    /// Ends the head of a REPEAT that lacks its `;`: at a `DO`, or at once if the body follows.
    pub(super) fn end_loop_head(&mut self) -> Option<TokenAction> {
        let range = self.current.range;
        if self.previous.token == Token::Repeat && self.starts_line() {
            let shape = Shape::read(self.ahead());
            let is_body = starts_statement(self.current.token)
                || shape.is_plain_statement() && !shape.tokens.contains(&Token::To);
            if is_body && self.until_comes_before_closer() {
                self.log.report_fault(
                    Lookback::Phrase,
                    keywords::until_after_body(self.log, self.previous.range),
                );
                self.log.contain(self.previous.range);
                self.blocks.last_mut()?.origin = Origin::Guessed;
                return Some(TokenAction::Supply(Token::Semicolon));
            }
        }
        let ends_head = self.is_in_head_of(|kind| kind == BlockKind::Repeat)
            && self.brackets == 0
            && ends_operand(self.previous.token)
            && is_one_of(self.log.scanner.slice(range), &LOOP_BODY_WORDS);
        ends_head.then(|| {
            let error = keywords::wrong_word(self.log, range, Token::Semicolon);
            self.log.report_fault(Lookback::Phrase, error);
            self.log.contain(range);
            TokenAction::Take(Token::Semicolon)
        })
    }

    /// Whether a phrase starts with UNTIL before the next END_REPEAT.
    fn until_comes_before_closer(&self) -> bool {
        let tokens = self.ahead().code().map(|lexeme| lexeme.token);
        let mut pairs =
            tokens.clone().zip(tokens.skip(1)).take_while(|it| it.1 != Token::EndRepeat);
        pairs.any(|pair| pair == (Token::Semicolon, Token::Until))
    }

    /// After an END_REPEAT or END_ALIAS that closes nothing, it is not known where the block was
    /// meant to start. So its variable, ESCAPE and SKIP are no errors earlier in the declaration.
    pub(super) fn excuse_headless_body(&mut self) {
        let start = self.log.position.get().declaration.max(self.excused_until);
        self.excused_until = self.current.range.start;
        let body = TextRange::new(start.min(self.excused_until), self.excused_until);
        self.log.lose_names(body);
        for lexeme in self.log.scanner.within(body).code() {
            if matches!(lexeme.token, Token::Escape | Token::Skip) {
                self.log.contain(lexeme.range);
            }
        }
    }
}
