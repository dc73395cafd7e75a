//! The kind of each token, for an editor to colour.

use expressc_model::{Declaration, Occurrence, OccurrenceKind, Target};
use expressc_source::{FileId, TextRange};
use expressc_syntax::{Scanner, Token};

use super::navigate::meaning;
use super::{Analysis, Kind};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Highlight {
    pub range: TextRange,
    pub kind: Kind,
    pub is_declaration: bool,
    pub is_abstract: bool,
}

impl Analysis {
    /// The names that start in `range`, in order. That includes those in strings and tags.
    pub fn name_highlights(&self, file: FileId, range: TextRange) -> Vec<Highlight> {
        let model = &*self.model;
        let highlight = |occurrence: Occurrence| {
            let target = meaning(&occurrence).first().copied();
            Highlight {
                range: occurrence.span.range,
                // Only an attribute that no entity has is without a target.
                kind: target.map_or(Kind::Attribute, |it| Kind::of(model, it)),
                is_declaration: occurrence.kind == OccurrenceKind::Declaration,
                is_abstract: matches!(
                    target,
                    Some(Target::Declaration(Declaration::Entity(it))) if model.is_abstract(it)
                ),
            }
        };
        self.names.within(file.span(range)).map(highlight).collect()
    }

    /// The names, keywords, literals and remarks in `range`, in order and without overlap, for an
    /// editor that has no grammar of EXPRESS.
    pub fn all_highlights(&self, file: FileId, range: TextRange) -> Vec<Highlight> {
        let text = self.model[file].parsed.source.text();
        let mut found = self.name_highlights(file, range);
        let names = found.len();
        let mut next_name = 0;
        let lexemes = Scanner::for_file(text).skip_while(|it| it.range.end <= range.start);
        for lexeme in lexemes.take_while(|it| it.range.start < range.end) {
            let Some(kind) = lexical_kind(lexeme.token, &text[lexeme.range.bytes()]) else {
                continue;
            };
            let piece = |start, end| {
                let range = TextRange::new(start, end);
                let highlight =
                    Highlight { range, kind, is_declaration: false, is_abstract: false };
                (start < end).then_some(highlight)
            };
            // A string or remark is cut into the pieces around the names in it.
            let mut start = lexeme.range.start;
            while next_name < names && found[next_name].range.start < lexeme.range.end {
                let name = found[next_name].range;
                found.extend(piece(start, name.start));
                (start, next_name) = (start.max(name.end), next_name + 1);
            }
            found.extend(piece(start, lexeme.range.end));
        }
        found.sort_by_key(|it| it.range);
        found
    }
}

fn lexical_kind(token: Token, text: &str) -> Option<Kind> {
    use expressc_syntax::TokenClass;
    match TokenClass::of(token, text) {
        TokenClass::Keyword => Some(Kind::Keyword),
        TokenClass::Number => Some(Kind::Number),
        TokenClass::String => Some(Kind::String),
        TokenClass::Remark => Some(Kind::Remark),
        TokenClass::Name | TokenClass::Other => None,
    }
}
