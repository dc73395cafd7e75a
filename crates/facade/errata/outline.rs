//! The parts of a declaration that an erratum can name, read from its syntax tree.

use expressc_model::ParsedFile;
use expressc_source::TextRange;
use expressc_syntax::ast::{self, AlgorithmKind, Declaration};
use expressc_syntax::{Scanner, Token};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum DeclarationKind {
    Entity,
    Type,
    Rule,
    /// With the number of its parameters.
    Function(usize),
    Procedure(usize),
}

#[derive(Clone, Copy)]
pub(super) struct Outline<'a> {
    file: &'a ParsedFile,
    pub kind: DeclarationKind,
    pub name: ast::Ident,
    pub range: TextRange,
    rules: &'a [ast::DomainRule],
    unique_rules: &'a [ast::UniqueRule],
}

impl<'a> Outline<'a> {
    /// `None` for a constant, a subtype constraint, and a declaration that could not be parsed.
    pub fn of(file: &'a ParsedFile, declaration: &'a Declaration) -> Option<Self> {
        let outline =
            |kind, name, range, rules| Self { file, kind, name, range, rules, unique_rules: &[] };
        Some(match declaration {
            Declaration::Entity(it) => Self {
                unique_rules: &it.unique_rules,
                ..outline(DeclarationKind::Entity, it.name, it.range, &it.rules)
            },
            Declaration::Type(it) => outline(DeclarationKind::Type, it.name, it.range, &it.rules),
            Declaration::Algorithm(id) => {
                let it = &file.tree.algorithms[*id];
                let (kind, rules): (_, &[_]) = match &it.kind {
                    AlgorithmKind::Rule { rules, .. } => (DeclarationKind::Rule, rules),
                    AlgorithmKind::Function { .. } => {
                        (DeclarationKind::Function(it.parameters.len()), &[])
                    }
                    AlgorithmKind::Procedure => {
                        (DeclarationKind::Procedure(it.parameters.len()), &[])
                    }
                };
                outline(kind, it.name, it.range, rules)
            }
            _ => return None,
        })
    }

    pub fn name(self) -> &'a str {
        self.file.tree.text(self.name)
    }

    /// Whether it is a function or procedure, which an erratum replaces whole.
    pub fn is_callable(self) -> bool {
        matches!(self.kind, DeclarationKind::Function(_) | DeclarationKind::Procedure(_))
    }

    /// The label, or else the position, and the range of each WHERE rule.
    pub fn rules(self) -> impl Iterator<Item = (String, TextRange)> {
        self.labelled(self.rules.iter().map(|it| (it.label, it.range)))
    }

    pub fn unique_rules(self) -> impl Iterator<Item = (String, TextRange)> {
        self.labelled(self.unique_rules.iter().map(|it| (it.label, it.range)))
    }

    fn labelled(
        self,
        rules: impl Iterator<Item = (Option<ast::Ident>, TextRange)>,
    ) -> impl Iterator<Item = (String, TextRange)> {
        rules.zip(1usize..).map(move |((label, range), position)| match label {
            Some(label) => (self.file.tree.text(label).to_string(), range),
            None => (position.to_string(), range),
        })
    }

    /// All that stands before its WHERE rules.
    pub fn head(self) -> TextRange {
        let end = self.rules.first().map_or(self.range.end, |it| it.range.start);
        TextRange::new(self.range.start, end)
    }

    /// Whether its head is only `ENTITY name; WHERE`.
    pub fn is_bare(self) -> bool {
        let tokens = Scanner::new(self.file.source.text()).within(self.head()).code();
        tokens.map(|it| it.token).skip(2).eq([Token::Semicolon, Token::Where])
    }
}
