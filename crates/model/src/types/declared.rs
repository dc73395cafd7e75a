//! Types as declared, with their bounds and widths.

use la_arena::Idx;

use crate::{AggregateKind, BodyId, DefinedId, EntityId, Model, Symbol, Underlying};

pub type TypeId = Idx<Type>;

#[derive(Clone, Copy, Debug)]
pub enum Type {
    Integer,
    Real,
    Number,
    Boolean,
    Logical,
    String(Option<Width>),
    Binary(Option<Width>),
    Entity(EntityId),
    Defined(DefinedId),
    Aggregate(AggregateType),
    /// With its type label, if any.
    Generic(Option<Symbol>),
    GenericEntity(Option<Symbol>),
    Error,
}

#[derive(Clone, Copy, Debug)]
pub struct AggregateType {
    /// `None` for `AGGREGATE`.
    pub kind: Option<AggregateKind>,
    pub label: Option<Symbol>,
    pub bounds: Option<(Bound, Bound)>,
    pub optional: bool,
    pub unique: bool,
    pub element: TypeId,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Bound {
    Literal(i64),
    /// `?`.
    Open,
    /// It may use SELF in an entity, and the variables of an algorithm.
    Computed(BodyId),
}

#[derive(Clone, Copy, Debug)]
pub struct Width {
    pub value: Bound,
    pub fixed: bool,
}

impl Model {
    /// What `ty` is once the names of defined types are replaced by what they stand for. Only
    /// an enumeration or a SELECT stays [`Type::Defined`].
    #[inline]
    pub fn structure(&self, ty: TypeId) -> Type {
        let Type::Defined(defined) = self[ty] else { return self[ty] };
        let root = self[defined].root;
        match self[root].underlying {
            Underlying::Concrete(concrete) => self[concrete],
            _ => Type::Defined(root),
        }
    }

    /// `start`, then the defined type that underlies it, and so on.
    pub fn type_chain(&self, start: DefinedId) -> impl Iterator<Item = DefinedId> {
        std::iter::successors(Some(start), |&defined| match self[defined].underlying {
            Underlying::Concrete(ty) => match self[ty] {
                Type::Defined(below) => Some(below),
                _ => None,
            },
            _ => None,
        })
    }

    /// `ty`, then the element type of each aggregate written in it.
    pub fn nested_types(&self, ty: TypeId) -> impl Iterator<Item = TypeId> {
        std::iter::successors(Some(ty), |&ty| match self[ty] {
            Type::Aggregate(aggregate) => Some(aggregate.element),
            _ => None,
        })
    }

    /// The bodies of the bounds and widths that are written in `ty`.
    pub fn bodies_in(&self, ty: TypeId) -> impl Iterator<Item = BodyId> {
        let bounds = self.nested_types(ty).flat_map(|ty| match self[ty] {
            Type::Aggregate(AggregateType { bounds: Some((low, high)), .. }) => [low, high],
            Type::String(Some(width)) | Type::Binary(Some(width)) => [width.value, Bound::Open],
            _ => [Bound::Open; 2],
        });
        bounds.filter_map(|bound| match bound {
            Bound::Computed(body) => Some(body),
            _ => None,
        })
    }
}
