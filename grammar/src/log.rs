//! What went wrong in one parse. The token stream and the tree builder both write here, and this is
//! the one place that decides whether a syntax error is reported, or left out as a follow-on error
//! of an earlier one.

use std::cell::{Cell, RefCell};
use std::collections::BTreeSet;

use expressc_source::{Code, Diagnostic, FileId, Severity, Span, TextRange};
use expressc_syntax::ast::{Damage, Tree};
use expressc_syntax::{Lexeme, Lexer, Scanner, Token};

use crate::block::BlockKind;
use crate::mode::Pass;

const MOST_ERRORS: usize = 100;
/// Parsing stops after this many follow-on errors, since recovering from each takes time.
const MOST_FOLLOW_ONS: usize = 1000;

/// Why a pass of the parser stops without giving a tree.
#[derive(Clone, Copy, Debug)]
pub enum Halt {
    SyntaxError(u32),
    TooDeep(TextRange),
}

/// Which block, phrase and declaration the parser is in.
#[derive(Clone, Copy, Default)]
pub struct ParserPosition {
    pub block: Option<BlockKind>,
    /// The start of the `;` or keyword that came before this phrase, or of the keyword that
    /// leads it.
    pub phrase: u32,
    /// The start of the last keyword that opened or closed a declaration.
    pub declaration: u32,
}

/// How far back an earlier fault may lie and still be the likely cause of a new one.
#[derive(Clone, Copy)]
pub enum Lookback {
    Token,
    Phrase,
    /// Anywhere in the declaration, if that fault may have lost a block's opener or closer, or
    /// added one.
    Balance,
    Declaration,
    Since(u32),
}

pub struct Log<'a> {
    pub scanner: Scanner<'a>,
    pub pass: Pass,
    pub position: Cell<ParserPosition>,
    file: FileId,
    halt: Cell<Option<Halt>>,
    entries: RefCell<Entries>,
}

#[derive(Default)]
struct Entries {
    diagnostics: Vec<Diagnostic>,
    /// Kept apart, since they do not count towards [`MOST_ERRORS`].
    warnings: Vec<Diagnostic>,
    damage: Vec<Damage>,
    lost: Vec<TextRange>,
    /// The offset of the last token at which the parser had to recover.
    last_fault: Option<u32>,
    /// The same, among the faults that may have left openers and closers unmatched.
    last_unbalancing: Option<u32>,
    /// Where `repair` has supplied a keyword, or read another word as one.
    guessed_keywords: BTreeSet<u32>,
    /// The start of a remark or string that runs to the end of the text.
    open_ending: Option<u32>,
    follow_ons: usize,
}

impl<'a> Log<'a> {
    pub fn new(file: FileId, scanner: Scanner<'a>, pass: Pass) -> Self {
        Self {
            scanner,
            pass,
            file,
            position: Cell::default(),
            halt: Cell::new(None),
            entries: RefCell::default(),
        }
    }

    pub fn halt(&self, halt: Halt) {
        self.halt.set(self.halted().or(Some(halt)));
    }

    #[inline]
    pub fn halted(&self) -> Option<Halt> {
        self.halt.get()
    }

    pub fn span(&self, range: TextRange) -> Span {
        self.file.span(range)
    }

    pub fn error(&self, range: TextRange, message: impl Into<String>) -> Diagnostic {
        Diagnostic::new(Code::Syntax, self.span(range), message)
    }

    /// The first token of the text at or after `offset`.
    pub fn token_at(&self, offset: u32) -> Lexeme {
        self.scanner.at(offset).next_code()
    }

    /// What stands between the quotes of a string such as `'idle'`, if that is written like a name.
    pub fn quoted_name(&self, string: Lexeme) -> Option<TextRange> {
        let is_string = matches!(string.token, Token::StringLiteral | Token::EncodedLiteral);
        let inside =
            is_string.then(|| TextRange::new(string.range.start + 1, string.range.end - 1))?;
        let first = self.scanner.within(inside).next()?;
        (first == Lexeme { token: Token::Word, range: inside }).then_some(inside)
    }

    pub fn warn(&self, warning: Diagnostic) {
        self.entries.borrow_mut().warnings.push(warning);
    }

    /// Records an error that needs no recovery, such as a number that is too large.
    pub fn report(&self, diagnostic: Diagnostic) {
        let mut entries = self.entries.borrow_mut();
        if entries.diagnostics.len() < MOST_ERRORS {
            entries.diagnostics.push(diagnostic);
        }
    }

    /// Records an error that needs recovery, unless it follows from one within `lookback`.
    pub fn report_fault(&self, lookback: Lookback, diagnostic: Diagnostic) {
        let at = diagnostic.span.range.start;
        let is_follow_on = self.follows_fault(lookback, at);
        let unbalances = match lookback {
            Lookback::Token => false,
            Lookback::Phrase => self.touches_block_keyword(at),
            Lookback::Balance | Lookback::Declaration | Lookback::Since(_) => true,
        };
        let mut entries = self.entries.borrow_mut();
        entries.last_unbalancing = entries.last_unbalancing.max(unbalances.then_some(at));
        let is_new_offset = entries.last_fault < Some(at);
        entries.last_fault = entries.last_fault.max(Some(at));
        if is_follow_on {
            entries.follow_ons += usize::from(is_new_offset);
        } else if entries.diagnostics.len() < MOST_ERRORS {
            entries.diagnostics.push(diagnostic);
        }
    }

    /// Whether the phrase with a fault at `at` has a word that may have been meant to open or close
    /// a block.
    fn touches_block_keyword(&self, at: u32) -> bool {
        const LONGEST_PHRASE: usize = 256;
        let is_suspect = |it: Lexeme| {
            let start = self.scanner.slice(it.range).get(.."END".len());
            start.is_some_and(|it| it.eq_ignore_ascii_case("END"))
                || BlockKind::opened_by(it.token).is_some()
                || matches!(
                    it.token,
                    Token::UnclosedString | Token::Then | Token::To | Token::Until | Token::Else
                )
        };
        let is_over = |it: &Lexeme| it.range.start >= at && it.token == Token::Semicolon;
        let phrase =
            self.scanner.at(self.position.get().phrase).code().take_while(|it| !is_over(it));
        phrase.enumerate().any(|(count, it)| count == LONGEST_PHRASE || is_suspect(it))
    }

    pub fn has_fault_since(&self, offset: u32) -> bool {
        self.entries.borrow().last_fault >= Some(offset)
    }

    fn follows_fault(&self, lookback: Lookback, at: u32) -> bool {
        let (position, entries) = (self.position.get(), self.entries.borrow());
        let horizon = match lookback {
            Lookback::Token => return entries.last_fault >= Some(at),
            Lookback::Since(offset) => at.min(offset),
            Lookback::Phrase => at.min(position.phrase + 1),
            Lookback::Balance if entries.last_unbalancing > Some(position.declaration) => {
                return true;
            }
            Lookback::Balance => at,
            Lookback::Declaration => at.min(position.declaration + 1),
        };
        entries.last_fault >= Some(horizon)
    }

    /// Makes every syntax error up to `offset` a follow-on error.
    pub fn report_nothing_until(&self, offset: u32) {
        let mut entries = self.entries.borrow_mut();
        entries.last_fault = entries.last_fault.max(Some(offset));
    }

    /// Notes that the error at `offset` may leave a later closer missing or unmatched.
    pub fn note_imbalance(&self, offset: u32) {
        let mut entries = self.entries.borrow_mut();
        entries.last_unbalancing = entries.last_unbalancing.max(Some(offset));
    }

    pub fn note_guessed_keyword(&self, range: TextRange) {
        self.entries.borrow_mut().guessed_keywords.insert(range.start);
        self.contain(range);
    }

    #[inline]
    pub fn is_guessed_keyword(&self, offset: u32) -> bool {
        self.pass == Pass::Repairing && self.entries.borrow().guessed_keywords.contains(&offset)
    }

    /// Notes that `range`, the rest of the text, is not read. No later error is reported.
    pub fn abandon(&self, range: TextRange) {
        self.lose(range);
        self.entries.borrow_mut().last_fault = Some(u32::MAX);
    }

    pub fn note_open_ending(&self, start: u32) {
        self.entries.borrow_mut().open_ending = Some(start);
    }

    pub fn is_full(&self) -> bool {
        let entries = self.entries.borrow();
        entries.diagnostics.len() >= MOST_ERRORS || entries.follow_ons >= MOST_FOLLOW_ONS
    }

    /// Notes skipped text for which the tree has no node at all.
    pub fn lose(&self, range: TextRange) {
        self.damage(Damage { range, contained: false });
    }

    /// Notes faulty text that cost nothing else: the tree has an error node for it, or it was
    /// repaired.
    pub fn contain(&self, range: TextRange) {
        self.damage(Damage { range, contained: true });
    }

    /// Notes that the names in `range` may be declarations that the tree lacks, so that their uses
    /// are not reported as unknown.
    pub fn lose_names(&self, range: TextRange) {
        self.entries.borrow_mut().lost.push(range);
    }

    fn damage(&self, damage: Damage) {
        self.entries.borrow_mut().damage.push(damage);
        self.lose_names(damage.range);
    }

    /// Completes `tree`. Returns the diagnostics, and whether more text could mend them all.
    pub fn finish(self, mut lexer: Lexer, tree: &mut Tree) -> (Vec<Diagnostic>, bool) {
        let is_full = self.is_full();
        let Entries { mut diagnostics, mut damage, mut lost, warnings, open_ending, .. } =
            self.entries.take();
        lost.sort_unstable();
        let (mut read, mut names) = (0, BTreeSet::new());
        for range in lost {
            let unread = TextRange::new(range.start.max(read), range.end.max(read));
            let words = self.scanner.within(unread).code().filter_map(|it| match it.token {
                token if token == Token::Word || token.is_new_in_edition_2() => Some(it.range),
                _ => self.quoted_name(it),
            });
            names.extend(words.map(|word| lexer.name(word)));
            read = unread.end;
        }
        tree.lost_names = names.into_iter().collect();
        damage.sort_by_key(|damage| damage.range);
        tree.damage = damage;
        lexer.finish(tree);

        diagnostics.sort_by_key(|diagnostic| diagnostic.span.range.start);
        let end = open_ending.unwrap_or(self.scanner.text().len() as u32);
        let unfinished = diagnostics.first().is_some_and(|first| first.span.range.start >= end);
        if let Some(last) = diagnostics.last().filter(|_| is_full) {
            let message = "there are too many syntax errors to report any after this one";
            diagnostics.push(self.error(last.span.range, message).with_severity(Severity::Note));
        }
        diagnostics.extend(warnings);
        diagnostics.sort_by_key(|diagnostic| diagnostic.span.range.start);
        (diagnostics, unfinished)
    }
}
