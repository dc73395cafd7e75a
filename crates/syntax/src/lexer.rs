//! The tokens that the parser reads: remarks set aside, and words looked up.

use expressc_source::TextRange;
use la_arena::Arena;
use rustc_hash::FxHashMap;
use smol_str::SmolStr;

use crate::ast::{NameId, Tree};
use crate::words::Words;
use crate::{Lexeme, Scanner, Token};

pub struct Lexer<'a> {
    scanner: Scanner<'a>,
    words: Words<'a>,
    keywords_as_names: FxHashMap<&'a str, NameId>,
    names: Arena<SmolStr>,
    remarks: Vec<TextRange>,
    previous: Token,
    in_subtype_constraint: bool,
}

impl<'a> Lexer<'a> {
    pub fn new(scanner: Scanner<'a>) -> Self {
        Self {
            words: Words::new(scanner.text()),
            keywords_as_names: FxHashMap::default(),
            names: Arena::new(),
            remarks: scanner.preface().into_iter().collect(),
            previous: Token::Semicolon,
            in_subtype_constraint: false,
            scanner,
        }
    }

    pub fn scanner(&self) -> &Scanner<'a> {
        &self.scanner
    }

    /// The next token, and at the end [`Token::EndOfInput`] for ever.
    #[inline(always)]
    pub fn next_lexeme(&mut self) -> Lexeme {
        while let Some(Lexeme { token, range }) = self.scanner.next() {
            let token = match token {
                Token::Word => match self.look_up(range) {
                    word if word.is_new_in_edition_2() => self.in_context(word, range),
                    word => word,
                },
                Token::EmbeddedRemark | Token::TailRemark => {
                    self.remarks.push(range);
                    continue;
                }
                _ => token,
            };
            self.previous = token;
            return Lexeme { token, range };
        }
        self.scanner.end_of_input()
    }

    /// The next `count` of [`Self::next_lexeme`].
    pub fn next_lexemes(&mut self, count: usize) -> Vec<Lexeme> {
        (0..count).map(|_| self.next_lexeme()).collect()
    }

    /// The word in `range` as a name, even if it spells a keyword.
    pub fn name(&mut self, range: TextRange) -> NameId {
        if let Token::Name(name) = self.look_up(range) {
            return name;
        }
        let word = self.scanner.slice(range);
        *self.keywords_as_names.entry(word).or_insert_with(|| self.names.alloc(word.into()))
    }

    /// Hands the names and remarks over to the tree.
    pub fn finish(self, tree: &mut Tree) {
        tree.names = self.names;
        tree.remarks = self.remarks;
    }

    /// Edition 1 schemas use words such as `extensible` as names. So a word that is new in edition
    /// 2 is a keyword only where no name could stand.
    fn in_context(&mut self, word: Token, range: TextRange) -> Token {
        use Token::*;
        let next = || self.scanner.clone().next_code().token;
        let follows_name = matches!(self.previous, Name(_) | GenericEntityOrName(_));
        let is_keyword = match word {
            GenericEntity => return GenericEntityOrName(self.name(range)),
            Extensible => matches!(next(), Select | Enumeration | GenericEntity),
            BasedOn => matches!(self.previous, Select | Enumeration),
            With | Renamed => follows_name,
            SubtypeConstraint => match next() {
                Word => true,
                next => {
                    self.previous == Semicolon && (next == EndOfInput || next.is_new_in_edition_2())
                }
            },
            _ => self.in_subtype_constraint,
        };
        if !is_keyword {
            return Name(self.name(range));
        }
        if matches!(word, SubtypeConstraint | EndSubtypeConstraint) {
            self.in_subtype_constraint = word == SubtypeConstraint;
        }
        word
    }

    #[inline(always)]
    fn look_up(&mut self, range: TextRange) -> Token {
        self.words.token(range, |word| {
            Token::keyword(word).unwrap_or_else(|| Token::Name(self.names.alloc(word.into())))
        })
    }
}
