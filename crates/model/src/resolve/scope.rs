//! Which declaration a name means (clause 10).

use expressc_source::{FileId, Span};
use la_arena::Idx;
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use crate::{
    AlgorithmId, AlgorithmKind, Declaration, DefinedId, EntityId, FileRole, Model, Schema,
    SchemaId, Symbol,
};

/// No more enumerations than this are named as the owners of one item.
const MOST_RIVALS: usize = 8;

pub type ScopeId = Idx<Scope>;

/// The names of one schema, algorithm or erratum.
#[derive(Debug)]
pub struct Scope {
    pub schema: SchemaId,
    /// Where its text is: in the schema's file, or in an erratum.
    pub file: FileId,
    pub parent: Option<ScopeId>,
    pub algorithm: Option<AlgorithmId>,
    pub names: FxHashMap<Symbol, Binding>,
    /// The declarations that have a name from AS here, be the AS in this schema or another.
    pub(crate) aliased: FxHashSet<Declaration>,
    /// Names in text that the parser had to pass over.
    pub(crate) lost_names: FxHashSet<Symbol>,
    /// Whether an interface lists a name that is in error.
    pub(crate) has_placeholders: bool,
}

#[derive(Clone, Copy, Debug)]
pub struct Binding {
    pub declaration: Declaration,
    pub origin: Origin,
    /// The name in the declaration or interface that brought it here.
    pub span: Span,
}

/// From weakest to strongest (11.3).
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Origin {
    Referenced,
    Used,
    Declared,
}

/// The kind of declaration that a name must mean where it stands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Wanted {
    Value,
    Type,
    Entity,
    Function,
    Procedure,
}

impl Wanted {
    pub fn noun(self) -> &'static str {
        match self {
            Self::Value => "name",
            Self::Type => "type",
            Self::Entity => "entity",
            Self::Function => "function or entity",
            Self::Procedure => "procedure",
        }
    }
}

impl Model {
    /// The scopes that are searched from `scope`, innermost first. Standalone input has no scope
    /// of its own; it and the prompt's schema search every schema.
    pub(crate) fn scopes_from(&self, scope: Option<ScopeId>) -> impl Iterator<Item = &Scope> {
        let nested = std::iter::successors(scope, |&scope| self[scope].parent);
        let open = if self.is_open(scope) { self.search_order.as_slice() } else { &[] };
        nested.chain(open.iter().map(|&schema| self[schema].scope)).map(|scope| &self[scope])
    }

    /// Whether `scope` sees the names of every schema, as standalone input and the prompt do.
    pub(crate) fn is_open(&self, scope: Option<ScopeId>) -> bool {
        scope.is_none_or(|scope| self[self[self[scope].schema].file].role == FileRole::Prompt)
    }

    /// The innermost declaration of `name` that is of the wanted kind, or failing that, of any kind.
    /// A variable does not hide a type of its name, so `colour : colour` is legal (10.2).
    #[inline(always)]
    pub(crate) fn resolve(
        &self,
        scope: Option<ScopeId>,
        name: Symbol,
        wanted: Wanted,
    ) -> Option<Declaration> {
        self.resolve_with_schema(scope, name, wanted).map(|it| it.1)
    }

    /// Like [`Model::resolve`], with the schema in which the name was found.
    #[inline(always)]
    pub(crate) fn resolve_with_schema(
        &self,
        scope: Option<ScopeId>,
        name: Symbol,
        wanted: Wanted,
    ) -> Option<(SchemaId, Declaration)> {
        let mut other = None;
        let mut next = scope;
        // These are `scopes_from`, in two plain loops since every name comes this way.
        while let Some(inner) = next.map(|it| &self[it]) {
            if let Some(&Binding { declaration, .. }) = inner.names.get(&name) {
                if self.suits(declaration, wanted) {
                    return Some((inner.schema, declaration));
                }
                other = other.or(Some((inner.schema, declaration)));
            }
            next = inner.parent;
        }
        if self.is_open(scope) { self.resolve_anywhere(name, wanted, other) } else { other }
    }

    /// Searches every schema. `other` is a namesake of the wrong kind that was met before.
    #[cold]
    fn resolve_anywhere(
        &self,
        name: Symbol,
        wanted: Wanted,
        other: Option<(SchemaId, Declaration)>,
    ) -> Option<(SchemaId, Declaration)> {
        let in_schema = |&schema: &SchemaId| {
            Some((schema, self[self[schema].scope].names.get(&name)?.declaration))
        };
        let mut namesakes = self.search_order.iter().filter_map(in_schema);
        namesakes.clone().find(|it| self.suits(it.1, wanted)).or(other).or_else(|| namesakes.next())
    }

    #[inline(always)]
    fn suits(&self, declaration: Declaration, wanted: Wanted) -> bool {
        wanted == Wanted::Value || self.is_wanted(declaration, wanted)
    }

    #[inline]
    pub(crate) fn is_wanted(&self, declaration: Declaration, wanted: Wanted) -> bool {
        match declaration {
            Declaration::Unknown => true,
            Declaration::Entity(_) => wanted != Wanted::Procedure && wanted != Wanted::Value,
            Declaration::Type(_) => wanted == Wanted::Type,
            Declaration::Constant(_) | Declaration::Variable(..) => wanted == Wanted::Value,
            Declaration::Algorithm(id) => match self[id].kind {
                AlgorithmKind::Function { .. } => {
                    matches!(wanted, Wanted::Value | Wanted::Function)
                }
                AlgorithmKind::Procedure => wanted == Wanted::Procedure,
                AlgorithmKind::Rule { .. } => false,
            },
            Declaration::Constraint(_) => false,
        }
    }

    /// What `name` means in standalone input.
    pub fn find(&self, name: &str) -> Option<Declaration> {
        self.resolve(None, self.symbols.find(name)?, Wanted::Value)
    }

    /// What `name` means at the level of `schema`.
    pub fn find_in(&self, schema: SchemaId, name: &str) -> Option<Declaration> {
        let binding = self[self[schema].scope].names.get(&self.symbols.find(name)?)?;
        Some(binding.declaration)
    }

    /// Whether an error that is already reported may be why `name` is unknown in `scope`.
    pub(crate) fn may_be_lost(&self, scope: Option<ScopeId>, name: Symbol) -> bool {
        scope.is_some_and(|scope| {
            let schema = &self[self[scope].schema];
            schema.is_incomplete || self[schema.scope].lost_names.contains(&name)
        })
    }

    /// Whether `name` may be an enumeration item that an interfaced schema lost to a syntax error.
    pub(crate) fn may_be_lost_item(&self, scope: Option<ScopeId>, name: Symbol) -> bool {
        let has_lost =
            |it: &Schema| self.is_named(it.file) && self[it.scope].lost_names.contains(&name);
        scope.is_some_and(|scope| {
            self.schemas.values().any(has_lost)
                && self.import_closure(&[self[scope].schema]).iter().any(|&it| has_lost(&self[it]))
        })
    }

    /// Whether `name` may be the unknown supertype that `entity` is already reported for.
    pub(crate) fn may_be_lost_supertype(&self, entity: EntityId, name: Symbol) -> bool {
        self[entity].is_incomplete
            && self.resolve(Some(self[entity].scope), name, Wanted::Entity).is_none()
    }

    /// An entity's name stands for its instances in a rule FOR it (9.6), and in standalone input.
    pub fn is_population(&self, scope: Option<ScopeId>, entity: EntityId) -> bool {
        let mut algorithms = self.scopes_from(scope).filter_map(|scope| scope.algorithm);
        self.is_open(scope)
            || algorithms.any(|it| matches!(&self[it].kind, AlgorithmKind::Rule { entities, .. } if entities.contains(&entity)))
    }

    /// The enumerations in scope that have `item`. A type and its extensions count as one.
    pub(crate) fn enumerations_with(
        &self,
        scope: Option<ScopeId>,
        item: Symbol,
    ) -> SmallVec<[DefinedId; 2]> {
        let mut owners: SmallVec<[DefinedId; 2]> = SmallVec::new();
        for &ty in self.enumerations_by_item.get(&item).into_iter().flatten() {
            if owners.len() == MOST_RIVALS {
                break;
            }
            let is_visible = self.is_nameable(scope, ty)
                || self
                    .contributors(ty, &|_| true)
                    .into_iter()
                    .any(|it| self.is_nameable(scope, it));
            if is_visible
                && !owners.iter().any(|&other| self.first_base(other) == self.first_base(ty))
            {
                owners.push(ty);
            }
        }
        owners
    }

    /// Whether `ty` has a name in `scope`.
    pub(crate) fn is_nameable(&self, scope: Option<ScopeId>, ty: DefinedId) -> bool {
        let declaration = Declaration::Type(ty);
        self.scopes_from(scope).any(|scope| {
            scope.names.get(&self[ty].name.symbol).is_some_and(|it| it.declaration == declaration)
                || scope.aliased.contains(&declaration)
        })
    }
}
