//! What a file declares, as a tree of symbols. It needs no other file.

use expressc_model::ParsedFile;
use expressc_source::TextRange;
use expressc_source::words::excerpt;
use expressc_syntax::ast::{self, AlgorithmKind, Declaration, Ident, Underlying};

use super::Kind;

/// Algorithms that are nested deeper are left out, since the answer is a nested JSON value.
const DEEPEST: usize = 16;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Symbol {
    pub name: String,
    pub kind: Kind,
    /// Its type as written, or its supertypes.
    pub detail: Option<String>,
    pub name_range: TextRange,
    /// The whole declaration, which holds the name.
    pub range: TextRange,
    pub children: Vec<Symbol>,
}

/// The schemas of `file`.
pub fn symbols(file: &ParsedFile) -> Vec<Symbol> {
    let outline = Outline(file);
    let schema = |it: &ast::Schema| Symbol {
        children: outline.declarations(&it.declarations, 0),
        ..outline.symbol(it.name, Kind::Schema, it.range)
    };
    file.tree.schemas.iter().map(schema).filter(|it| !it.name.is_empty()).collect()
}

struct Outline<'f>(&'f ParsedFile);

impl Outline<'_> {
    fn symbol(&self, ident: Ident, kind: Kind, range: TextRange) -> Symbol {
        let (name, name_range) = (self.0.tree.text(ident).to_string(), ident.range);
        let range = range.cover(name_range);
        Symbol { name, kind, detail: None, name_range, range, children: Vec::new() }
    }

    fn typed(&self, symbol: Symbol, ty: ast::TypeExprId) -> Symbol {
        let written = self.0.source.slice(self.0.tree.types[ty].range);
        Symbol { detail: Some(excerpt(written, 60)), ..symbol }
    }

    fn labels(&self, rules: &[ast::DomainRule]) -> impl Iterator<Item = Symbol> {
        rules.iter().filter_map(|it| Some(self.symbol(it.label?, Kind::Label, it.range)))
    }

    fn declarations(&self, declarations: &[Declaration], depth: usize) -> Vec<Symbol> {
        let symbol = |declaration: &Declaration| match declaration {
            Declaration::Constant(it) => {
                let range = self.0.tree.exprs[it.value].range;
                Some(self.typed(self.symbol(it.name, Kind::Constant, range), it.ty))
            }
            Declaration::Type(it) => Some(self.defined_type(it)),
            Declaration::Entity(it) => Some(self.entity(it)),
            Declaration::SubtypeConstraint(it) => Some(self.symbol(it.name, Kind::Rule, it.range)),
            Declaration::Algorithm(id) => {
                (depth < DEEPEST).then(|| self.algorithm(&self.0.tree.algorithms[*id], depth))
            }
            Declaration::Broken(_) => None,
        };
        declarations.iter().filter_map(symbol).filter(|it| !it.name.is_empty()).collect()
    }

    fn defined_type(&self, ty: &ast::TypeDecl) -> Symbol {
        let mut symbol = self.symbol(ty.name, Kind::Type, ty.range);
        match &ty.underlying {
            Underlying::Concrete(concrete) => symbol = self.typed(symbol, *concrete),
            Underlying::Select { .. } => symbol.detail = Some("SELECT".to_owned()),
            Underlying::Enumeration(list) => {
                symbol.kind = Kind::Enumeration;
                symbol
                    .children
                    .extend(list.items.iter().map(|&it| self.symbol(it, Kind::Item, it.range)));
            }
        }
        symbol.children.extend(self.labels(&ty.rules));
        symbol
    }

    fn entity(&self, entity: &ast::Entity) -> Symbol {
        let attributes = entity.attributes.iter().map(|it| {
            let name = it.renamed.unwrap_or(it.name.name);
            self.typed(self.symbol(name, Kind::Attribute, it.range), it.ty)
        });
        let unique = entity.unique_rules.iter();
        let unique = unique.filter_map(|it| Some(self.symbol(it.label?, Kind::Label, it.range)));
        let supertypes: Vec<&str> =
            entity.supertypes.iter().map(|&it| &**self.0.tree.text(it)).collect();
        Symbol {
            detail: (!supertypes.is_empty())
                .then(|| format!("SUBTYPE OF ({})", supertypes.join(", "))),
            children: attributes.chain(unique).chain(self.labels(&entity.rules)).collect(),
            ..self.symbol(entity.name, Kind::Entity, entity.range)
        }
    }

    fn algorithm(&self, algorithm: &ast::Algorithm, depth: usize) -> Symbol {
        let mut symbol = self.symbol(algorithm.name, Kind::Function, algorithm.range);
        symbol.children = self.declarations(&algorithm.declarations, depth + 1);
        match &algorithm.kind {
            AlgorithmKind::Function { result } => symbol = self.typed(symbol, *result),
            AlgorithmKind::Procedure => {}
            AlgorithmKind::Rule { rules, .. } => {
                symbol.kind = Kind::Rule;
                symbol.children.extend(self.labels(rules));
            }
        }
        symbol
    }
}
