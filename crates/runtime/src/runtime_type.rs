//! Every declared type, flattened to what reading and assigning a value need.

use expressc_model::{
    Bound, DefinedId, EntityId, Layer, Model, Type, TypeId, Underlying, index_of,
};

use crate::Tag;

/// A [`TypeId`] or a [`DefinedId`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct RuntimeTypeId(pub(crate) u32);

impl From<TypeId> for RuntimeTypeId {
    #[inline]
    fn from(ty: TypeId) -> Self {
        Self(index_of(ty) as u32)
    }
}

#[derive(Clone, Copy, Debug)]
pub struct RuntimeType {
    pub tag: Tag,
    pub kind: TypeKind,
    /// Where its bounds or width are written.
    pub structure: Option<TypeId>,
    /// Whether a defined type on its chain has a domain rule.
    pub has_rules: bool,
}

impl RuntimeType {
    /// Whether a value may change when it is assigned to this type, as `1` becomes `1.0`.
    #[inline]
    pub(crate) fn may_convert(&self) -> bool {
        match self.kind {
            TypeKind::Entity(_) | TypeKind::AnyEntity | TypeKind::Select(_) | TypeKind::Any => {
                false
            }
            TypeKind::Aggregate { .. } | TypeKind::Real => true,
            _ => self.tag != Tag::NONE,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TypeKind {
    Integer,
    Real,
    Number,
    Boolean,
    Logical,
    String,
    Binary,
    Entity(EntityId),
    /// Both hold the last type of the chain.
    Enumeration(DefinedId),
    Select(DefinedId),
    Aggregate {
        kind: Layer,
        element: RuntimeTypeId,
        has_computed_bounds: bool,
    },
    AnyEntity,
    Any,
    /// The schema has an error here.
    Unresolved,
}

pub(crate) fn runtime_types(model: &Model) -> Vec<RuntimeType> {
    let of_defined = |defined: DefinedId| {
        let root = model[defined].root;
        let (kind, structure) = match model[root].underlying {
            Underlying::Concrete(ty) => (kind_of(model, ty), Some(ty)),
            Underlying::Enumeration(_) => (TypeKind::Enumeration(root), None),
            Underlying::Select { .. } => (TypeKind::Select(root), None),
        };
        let has_rules = model.type_chain(defined).any(|it| !model[it].rules.is_empty());
        RuntimeType { tag: Tag::of(defined), kind, structure, has_rules }
    };
    let defined: Vec<RuntimeType> =
        model.defined_types.iter().map(|(id, _)| of_defined(id)).collect();
    let written = model.types.iter().map(|(id, ty)| match *ty {
        Type::Defined(id) => defined[index_of(id)],
        _ => RuntimeType {
            tag: Tag::NONE,
            kind: kind_of(model, id),
            structure: Some(id),
            has_rules: false,
        },
    });
    written.chain(defined.iter().copied()).collect()
}

fn kind_of(model: &Model, ty: TypeId) -> TypeKind {
    match model[ty] {
        Type::Integer => TypeKind::Integer,
        Type::Real => TypeKind::Real,
        Type::Number => TypeKind::Number,
        Type::Boolean => TypeKind::Boolean,
        Type::Logical => TypeKind::Logical,
        Type::String(_) => TypeKind::String,
        Type::Binary(_) => TypeKind::Binary,
        Type::Entity(entity) => TypeKind::Entity(entity),
        Type::Aggregate(aggregate) => {
            let layers =
                std::iter::successors(Some(aggregate), |it| match model.structure(it.element) {
                    Type::Aggregate(inner) => Some(inner),
                    _ => None,
                });
            // A type may hold itself, and no data nests deeper than this.
            let mut bounds = layers.take(expressc_part21::MAX_NESTING).filter_map(|it| it.bounds);
            let has_computed_bounds =
                bounds.any(|it| matches!(it, (Bound::Computed(_), _) | (_, Bound::Computed(_))));
            TypeKind::Aggregate {
                kind: aggregate.kind,
                element: aggregate.element.into(),
                has_computed_bounds,
            }
        }
        Type::Generic(_) => TypeKind::Any,
        Type::GenericEntity(_) => TypeKind::AnyEntity,
        Type::Defined(_) | Type::Error => TypeKind::Unresolved,
    }
}
