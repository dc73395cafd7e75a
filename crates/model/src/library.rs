//! The schemas in the search folders that are not in the model. They are read only to suggest an
//! interface: for an unknown name, or as one is typed.

use expressc_syntax::ast;
use smol_str::SmolStr;

use crate::ParsedFile;

pub trait Library: std::fmt::Debug + Send + Sync {
    /// The declarations of `name`, in any letter case.
    fn offers(&self, name: &str) -> Vec<Offer>;

    /// The names of its schemas, in lower case.
    fn schema_names(&self) -> Vec<String> {
        Vec::new()
    }

    /// The declarations of the first schema called `schema`, in any letter case.
    fn offers_of(&self, _schema: &str) -> Vec<Offer> {
        Vec::new()
    }

    /// Whether the file is known to have only a part of the published schema.
    fn is_subset(&self, _file: &ParsedFile) -> bool {
        false
    }
}

/// A declaration that an interface could bring.
#[derive(Clone, Debug)]
pub struct Offer {
    pub name: SmolStr,
    pub kind: OfferKind,
    pub schema: SmolStr,
    /// How many declarations that schema has.
    pub(crate) schema_size: usize,
}

#[derive(Clone, Copy, Debug)]
pub enum OfferKind {
    Entity,
    Type,
    Constant,
    Function,
    Procedure,
}

impl Offer {
    pub fn all_in(tree: &ast::Tree) -> impl Iterator<Item = Offer> {
        tree.schemas.iter().flat_map(move |schema| {
            let offered = schema.declarations.iter().filter_map(|it| offered(tree, it));
            offered.map(|(name, kind)| Offer {
                name: tree.text(name).clone(),
                kind,
                schema: tree.text(schema.name).clone(),
                schema_size: schema.declarations.len(),
            })
        })
    }
}

fn offered(tree: &ast::Tree, declaration: &ast::Declaration) -> Option<(ast::Ident, OfferKind)> {
    match declaration {
        ast::Declaration::Entity(it) => Some((it.name, OfferKind::Entity)),
        ast::Declaration::Type(it) => Some((it.name, OfferKind::Type)),
        ast::Declaration::Constant(it) => Some((it.name, OfferKind::Constant)),
        ast::Declaration::Algorithm(id) => {
            let algorithm = &tree.algorithms[*id];
            match algorithm.kind {
                ast::AlgorithmKind::Function { .. } => Some((algorithm.name, OfferKind::Function)),
                ast::AlgorithmKind::Procedure => Some((algorithm.name, OfferKind::Procedure)),
                ast::AlgorithmKind::Rule { .. } => None,
            }
        }
        ast::Declaration::SubtypeConstraint(_) | ast::Declaration::Broken(_) => None,
    }
}
