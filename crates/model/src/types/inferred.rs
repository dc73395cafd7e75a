//! What the checker knows of an expression's value.

use std::ops::{BitAnd, BitOr};

use crate::{
    AggregateKind, DefinedId, EntityId, Model, NamedType, Symbol, Type, TypeId, Underlying, id_at,
    index_of,
};

/// A type without bounds, widths or labels: some aggregate layers around a base.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Ty {
    base: Base,
    /// Three bits for each layer, the outermost lowest.
    layers: u32,
}

/// A number below [`Base::NAMED`] is a simple type. From there on, entities and defined types take
/// turns. So a [`Ty`] fits in a register.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
struct Base(u32);

/// By [`Base`].
const SIMPLE_FORMS: [Form; 9] = [
    Form::Any,
    Form::Integer,
    Form::Real,
    Form::Number,
    Form::Boolean,
    Form::Logical,
    Form::String,
    Form::Binary,
    Form::AnyEntity,
];

impl Base {
    const NAMED: usize = SIMPLE_FORMS.len();

    #[inline]
    fn named_type(self) -> Option<NamedType> {
        let number = (self.0 as usize).checked_sub(Self::NAMED)?;
        Some(match number % 2 {
            0 => NamedType::Entity(id_at(number / 2)),
            _ => NamedType::Defined(id_at(number / 2)),
        })
    }
}

/// An aggregate's kind; `None` for `AGGREGATE` and for an initializer.
pub type Layer = Option<AggregateKind>;

const LAYERS: [Layer; 5] = [
    None,
    Some(AggregateKind::Array),
    Some(AggregateKind::List),
    Some(AggregateKind::Bag),
    Some(AggregateKind::Set),
];

/// The outermost level of a [`Ty`], seen through defined types.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Form {
    Any,
    Integer,
    Real,
    Number,
    Boolean,
    Logical,
    String,
    Binary,
    AnyEntity,
    Entity(EntityId),
    Enumeration(DefinedId),
    Select(DefinedId),
    Aggregate(Layer, Ty),
}

impl Ty {
    /// GENERIC, `?`, or the type of something in error.
    pub const ANY: Ty = Ty::of(0);
    pub const INTEGER: Ty = Ty::of(1);
    pub const REAL: Ty = Ty::of(2);
    pub const NUMBER: Ty = Ty::of(3);
    pub const BOOLEAN: Ty = Ty::of(4);
    pub const LOGICAL: Ty = Ty::of(5);
    pub const STRING: Ty = Ty::of(6);
    pub const BINARY: Ty = Ty::of(7);
    pub const ANY_ENTITY: Ty = Ty::of(8);

    const fn of(base: usize) -> Ty {
        Ty { base: Base(base as u32), layers: 0 }
    }

    pub fn entity(entity: EntityId) -> Ty {
        Ty::of(Base::NAMED + 2 * index_of(entity))
    }

    pub fn defined(defined: DefinedId) -> Ty {
        Ty::of(Base::NAMED + 2 * index_of(defined) + 1)
    }

    /// An aggregate of `self`. Past ten layers the elements are forgotten.
    pub fn within(self, layer: Layer) -> Ty {
        let element = if self.layers >> 27 == 0 { self } else { Ty::ANY };
        let code = LAYERS.iter().position(|it| *it == layer).unwrap_or(0) as u32 + 1;
        Ty { base: element.base, layers: element.layers << 3 | code }
    }

    /// The defined type that it is; `None` for any other type, an aggregate of one included.
    pub fn as_defined(self) -> Option<DefinedId> {
        match self.base.named_type() {
            Some(NamedType::Defined(defined)) if self.layers == 0 => Some(defined),
            _ => None,
        }
    }
}

/// The sorts of value that a type admits.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Sorts(u8);

impl Sorts {
    pub const NUMBER: Sorts = Sorts(1);
    pub const LOGICAL: Sorts = Sorts(2);
    pub const STRING: Sorts = Sorts(4);
    pub const BINARY: Sorts = Sorts(8);
    pub const ITEM: Sorts = Sorts(16);
    pub const ENTITY: Sorts = Sorts(32);
    pub const AGGREGATE: Sorts = Sorts(64);
    pub const ALL: Sorts = Sorts(127);

    pub fn meets(self, other: Sorts) -> bool {
        self.0 & other.0 != 0
    }
}

impl BitOr for Sorts {
    type Output = Sorts;

    fn bitor(self, other: Sorts) -> Sorts {
        Sorts(self.0 | other.0)
    }
}

impl BitAnd for Sorts {
    type Output = Sorts;

    fn bitand(self, other: Sorts) -> Sorts {
        Sorts(self.0 & other.0)
    }
}

impl Model {
    pub(crate) fn add_type(&mut self, ty: Type) -> TypeId {
        let id = self.types.alloc(ty);
        self.tys.push(match ty {
            Type::Aggregate(aggregate) => self.ty(aggregate.element).within(aggregate.kind),
            _ => self.ty_with_labels(id, &|_| None),
        });
        id
    }

    #[inline]
    pub fn ty(&self, declared: TypeId) -> Ty {
        self.tys[index_of(declared)]
    }

    /// Like [`Model::ty`], with what each type label stands for in one call.
    pub(crate) fn ty_with_labels(
        &self,
        declared: TypeId,
        meaning: &impl Fn(Symbol) -> Option<Ty>,
    ) -> Ty {
        match self[declared] {
            Type::Integer => Ty::INTEGER,
            Type::Real => Ty::REAL,
            Type::Number => Ty::NUMBER,
            Type::Boolean => Ty::BOOLEAN,
            Type::Logical => Ty::LOGICAL,
            Type::String(_) => Ty::STRING,
            Type::Binary(_) => Ty::BINARY,
            Type::Entity(entity) => Ty::entity(entity),
            Type::Defined(defined) => Ty::defined(defined),
            Type::Aggregate(aggregate) => expressc_source::with_stack(|| {
                self.ty_with_labels(aggregate.element, meaning).within(aggregate.kind)
            }),
            Type::Generic(label) => label.and_then(meaning).unwrap_or(Ty::ANY),
            Type::GenericEntity(label) => label.and_then(meaning).unwrap_or(Ty::ANY_ENTITY),
            Type::Error => Ty::ANY,
        }
    }

    #[inline]
    pub fn form(&self, ty: Ty) -> Form {
        if ty.layers != 0 {
            let element = Ty { base: ty.base, layers: ty.layers >> 3 };
            return Form::Aggregate(LAYERS[(ty.layers & 7) as usize - 1], element);
        }
        match ty.base.named_type() {
            None => SIMPLE_FORMS[ty.base.0 as usize],
            Some(NamedType::Entity(entity)) => Form::Entity(entity),
            Some(NamedType::Defined(defined)) => self.form_of_defined(defined),
        }
    }

    #[inline(never)]
    fn form_of_defined(&self, defined: DefinedId) -> Form {
        let root = self[defined].root;
        match self[root].underlying {
            Underlying::Concrete(concrete) => self.form(self.ty(concrete)),
            Underlying::Enumeration(_) => Form::Enumeration(root),
            Underlying::Select { .. } => Form::Select(root),
        }
    }

    pub(crate) fn sorts(&self, ty: Ty) -> Sorts {
        match self.form(ty) {
            Form::Any => Sorts::ALL,
            Form::Integer | Form::Real | Form::Number => Sorts::NUMBER,
            Form::Boolean | Form::Logical => Sorts::LOGICAL,
            Form::String => Sorts::STRING,
            Form::Binary => Sorts::BINARY,
            Form::AnyEntity | Form::Entity(_) => Sorts::ENTITY,
            Form::Enumeration(_) => Sorts::ITEM,
            Form::Aggregate(..) => Sorts::AGGREGATE,
            Form::Select(select) => self.members(select).sorts,
        }
    }

    /// The element type of the aggregates that `ty` admits, if it admits any.
    pub fn element_of(&self, ty: Ty) -> Option<Ty> {
        match self.form(ty) {
            Form::Aggregate(_, element) => Some(element),
            _ => self.sorts(ty).meets(Sorts::AGGREGATE).then_some(Ty::ANY),
        }
    }

    /// A type that admits the values of both.
    pub(crate) fn join(&self, left: Ty, right: Ty) -> Ty {
        if left == right {
            return left;
        }
        match (self.form(left), self.form(right)) {
            (Form::Entity(a), Form::Entity(b)) if self.is_subtype(a, b) => right,
            (Form::Entity(a), Form::Entity(b)) if self.is_subtype(b, a) => left,
            (Form::Integer, Form::Integer) => Ty::INTEGER,
            // A defined type may contain itself, so the elements of one are not joined.
            (Form::Aggregate(a, x), Form::Aggregate(b, y)) => {
                let element = if left.layers == 0 { Ty::ANY } else { self.join(x, y) };
                element.within(if a == b { a } else { None })
            }
            _ => match self.sorts(left) | self.sorts(right) {
                Sorts::NUMBER => Ty::NUMBER,
                Sorts::LOGICAL => Ty::LOGICAL,
                Sorts::STRING => Ty::STRING,
                Sorts::ENTITY => Ty::ANY_ENTITY,
                _ => Ty::ANY,
            },
        }
    }
}
