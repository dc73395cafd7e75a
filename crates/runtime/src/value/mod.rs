//! A value while a rule runs: sixteen bytes, most of which point into the population.

pub(crate) mod aggregate;
pub(crate) mod cycles;
pub(crate) mod datum;
pub(crate) mod hash;
pub(crate) mod memory;

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use expressc_model::{AggregateKind, DefinedId, EntityId, Logical, Symbol, id_at, index_of};
use expressc_source::{TextRange, with_stack};
use smallvec::SmallVec;

use self::aggregate::Aggregate;
use self::memory::CountedBytes;
use crate::RuntimeTypeId;
use crate::context::{LiteralId, ShapeId};

/// The defined type that a value was declared with, which TYPEOF needs (15.25).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Tag(u32);

impl Tag {
    pub const NONE: Tag = Tag(0);

    pub fn of(defined: DefinedId) -> Tag {
        Tag(index_of(defined) as u32 + 1)
    }

    #[inline]
    pub(crate) fn bits(self) -> u32 {
        self.0
    }

    #[inline]
    pub fn defined(self) -> Option<DefinedId> {
        self.0.checked_sub(1).map(|index| id_at(index as usize))
    }
}

#[derive(Clone, Debug, Default)]
pub enum Value {
    #[default]
    Indeterminate,
    Logical(Logical, Tag),
    Integer(i64, Tag),
    Real(f64, Tag),
    Item(Symbol, Tag),
    /// By its index in the population.
    Instance(u32),
    /// A string that stands in the data file as it is.
    StoredText(TextRange, Tag),
    /// A string that stands in a schema.
    Literal(LiteralId, Tag),
    /// An aggregate that stands in the data file, as a run of cells.
    Stored {
        first: u32,
        len: u32,
        runtime_type: RuntimeTypeId,
    },
    /// The result of USEDIN, as a range of the population's reverse index.
    Users {
        first: u32,
        len: u32,
        kind: AggregateKind,
    },
    Extent(EntityId),
    Text(Rc<Text>, Tag),
    Binary(Rc<Bits>, Tag),
    Aggregate(Rc<Aggregate>, Tag),
    Constructed(Rc<Constructed>),
    Partial(Rc<Partial>),
}

const _: () = assert!(size_of::<Value>() == 16);

#[derive(Clone, Debug)]
pub struct Text {
    pub(crate) string: String,
    /// 0 until it is needed.
    pub(crate) hash: Cell<u32>,
    pub(crate) counted: CountedBytes,
}

#[derive(Clone, Debug)]
pub struct Bits {
    pub(crate) bits: Vec<bool>,
    _counted: CountedBytes,
}

/// An instance that a constructor made, outside the population.
#[derive(Debug)]
pub struct Constructed {
    pub(crate) shape: ShapeId,
    /// The evaluator's clock when it was made, or 0 once anything remembers it.
    /// Only the call that made an instance may
    /// change it in place, so that a function has no side effects (9.5.1).
    pub(crate) created_at: Cell<u64>,
    pub(crate) values: RefCell<Values>,
    pub(crate) _counted: CountedBytes,
}

pub(crate) type Values = SmallVec<[Value; 4]>;

/// `instance\entity` with no attribute after it (12.7.4).
#[derive(Debug)]
pub struct Partial {
    pub(crate) instance: Value,
    pub(crate) entity: EntityId,
}

/// What an allocation costs beside its contents.
pub(crate) const OVERHEAD: usize = 128;

impl Value {
    #[inline]
    pub fn integer(value: i64) -> Value {
        Value::Integer(value, Tag::NONE)
    }

    #[inline]
    pub fn logical(value: impl Into<Logical>) -> Value {
        Value::Logical(value.into(), Tag::NONE)
    }

    pub fn text(string: String, tag: Tag) -> Value {
        Value::Text(
            Rc::new(Text {
                counted: CountedBytes::new(OVERHEAD + string.len()),
                hash: Cell::new(0),
                string,
            }),
            tag,
        )
    }

    pub fn binary(bits: Vec<bool>, tag: Tag) -> Value {
        Value::Binary(
            Rc::new(Bits { _counted: CountedBytes::new(OVERHEAD + bits.len()), bits }),
            tag,
        )
    }

    #[inline]
    pub fn is_indeterminate(&self) -> bool {
        matches!(self, Value::Indeterminate)
    }

    #[inline]
    pub(crate) fn is_aggregate(&self) -> bool {
        matches!(
            self,
            Value::Stored { .. } | Value::Users { .. } | Value::Extent(_) | Value::Aggregate(..)
        )
    }

    /// Whether it holds a counted reference, which its clone and its drop must mind.
    #[inline(always)]
    fn is_counted(&self) -> bool {
        matches!(
            self,
            Value::Text(..)
                | Value::Binary(..)
                | Value::Aggregate(..)
                | Value::Constructed(_)
                | Value::Partial(_)
        )
    }

    /// `clone`, with the commonest values copied without a call.
    #[inline(always)]
    pub(crate) fn cheap_clone(&self) -> Value {
        match *self {
            Value::Instance(instance) => Value::Instance(instance),
            Value::Integer(integer, tag) => Value::Integer(integer, tag),
            Value::Real(real, tag) => Value::Real(real, tag),
            _ => self.clone(),
        }
    }

    /// `drop`, with no call for a value that holds nothing.
    #[inline(always)]
    pub(crate) fn discard(self) {
        if !self.is_counted() {
            std::mem::forget(self);
        }
    }

    /// `*self = value`, with no call to drop a value that holds nothing.
    #[inline(always)]
    pub(crate) fn set(&mut self, value: Value) {
        if self.is_counted() {
            *self = value
        } else {
            std::mem::forget(std::mem::replace(self, value))
        }
    }

    /// Whether it may own other values.
    #[inline]
    pub(crate) fn is_container(&self) -> bool {
        matches!(self, Value::Aggregate(..) | Value::Constructed(_) | Value::Partial(_))
    }

    /// Its index, if it is an instance of the population.
    #[inline]
    pub(crate) fn as_instance(&self) -> Option<u32> {
        match *self {
            Value::Instance(instance) => Some(instance),
            _ => None,
        }
    }

    #[inline]
    pub(crate) fn as_number(&self) -> Option<f64> {
        match *self {
            Value::Integer(value, _) => Some(value as f64),
            Value::Real(value, _) => Some(value),
            _ => None,
        }
    }

    /// An INTEGER, or a REAL with no fraction.
    #[inline]
    pub fn as_integer(&self) -> Option<i64> {
        match *self {
            Value::Integer(value, _) => Some(value),
            Value::Real(value, _) if value.fract() == 0.0 && value.abs() < 9e18 => {
                Some(value as i64)
            }
            _ => None,
        }
    }

    #[inline]
    pub(crate) fn tag_mut(&mut self) -> Option<&mut Tag> {
        match self {
            Value::Logical(_, tag)
            | Value::Integer(_, tag)
            | Value::Real(_, tag)
            | Value::Item(_, tag)
            | Value::StoredText(_, tag)
            | Value::Literal(_, tag)
            | Value::Text(_, tag)
            | Value::Binary(_, tag)
            | Value::Aggregate(_, tag) => Some(tag),
            _ => None,
        }
    }

    /// The instance itself, if this is a part of one.
    #[inline]
    pub(crate) fn whole(&self) -> &Value {
        match self {
            Value::Partial(partial) => &partial.instance,
            other => other,
        }
    }
}

/// Values may nest to any depth, and so may their drops.
#[inline]
pub(crate) fn drop_deep(values: &mut Values) {
    if values.iter().any(Value::is_container) {
        with_stack(|| values.clear());
    }
    while let Some(value) = values.pop() {
        value.discard();
    }
}

impl Drop for Constructed {
    fn drop(&mut self) {
        drop_deep(self.values.get_mut());
    }
}
