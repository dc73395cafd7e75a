//! Aggregates that an evaluation makes.

use std::cell::{Cell, OnceCell};
use std::rc::Rc;

use expressc_model::{AggregateKind, Layer};
use hashbrown::HashTable;

use super::memory::CountedBytes;
use super::{OVERHEAD, Values, drop_deep};
use crate::{Tag, Value};

/// The memory for one element, with its entry in the hash index.
pub(crate) const ELEMENT_BYTES: usize = 32;

/// What an aggregate is, apart from its elements.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Descriptor {
    /// `None` for an initializer that no context has given a kind (12.9).
    pub kind: Layer,
    /// An ARRAY's first index; the least size of the others.
    pub low: i64,
    /// The greatest size, if one was declared.
    pub max_size: Option<u32>,
    /// It has no kind yet, but must be a BAG or a SET, since it comes from `-` or `*` (12.6).
    pub is_bag_or_set: bool,
}

impl Descriptor {
    pub fn of(kind: Layer) -> Descriptor {
        let low = i64::from(kind == Some(AggregateKind::Array));
        Descriptor { kind, low, max_size: None, is_bag_or_set: false }
    }

    #[inline]
    pub fn first_index(self) -> i64 {
        if self.kind == Some(AggregateKind::Array) { self.low } else { 1 }
    }

    pub fn is_unordered(self) -> bool {
        self.is_bag_or_set || matches!(self.kind, Some(AggregateKind::Bag | AggregateKind::Set))
    }

    /// The kind that TYPEOF and the caller see.
    pub fn apparent_kind(self) -> Layer {
        self.kind.or(self.is_bag_or_set.then_some(AggregateKind::Bag))
    }
}

/// The hash and first position of each distinct element.
pub(crate) type Index = HashTable<(u32, u32)>;

#[derive(Clone, Debug)]
pub struct Aggregate {
    pub(crate) descriptor: Descriptor,
    items: Values,
    /// No two elements are `:=:`. That is not so of every SET: a file may list an instance twice,
    /// a SELECT may hold equal values of two types, and an element may be assigned to.
    pub(crate) is_known_distinct: bool,
    /// Made when a large aggregate is first searched.
    pub(crate) index: OnceCell<Box<Index>>,
    /// False only if no element is a container.
    may_hold_containers: bool,
    /// 0 until [`Self::stamp`] is asked for, and again after a change.
    stamp: Cell<u64>,
    counted: CountedBytes,
}

thread_local! {
    static LAST_STAMP: Cell<u64> = const { Cell::new(0) };
}

impl Aggregate {
    #[inline]
    pub(crate) fn new(descriptor: Descriptor, items: Values) -> Self {
        let counted = CountedBytes::new(OVERHEAD + items.len() * ELEMENT_BYTES);
        Self {
            descriptor,
            is_known_distinct: items.len() <= 1,
            may_hold_containers: items.iter().any(Value::is_container),
            stamp: Cell::new(0),
            items,
            index: OnceCell::new(),
            counted,
        }
    }

    #[inline]
    pub(crate) fn empty(kind: Layer) -> Self {
        Self::new(Descriptor::of(kind), Values::new())
    }

    #[inline]
    pub(crate) fn items(&self) -> &[Value] {
        &self.items
    }

    #[inline]
    pub(crate) fn may_hold_containers(&self) -> bool {
        self.may_hold_containers
    }

    /// A number that only this aggregate has, and only until it is changed. `None` if an element
    /// might change without it, as a constructed instance can.
    #[inline]
    pub(crate) fn stamp(&self) -> Option<u64> {
        if self.stamp.get() == 0 {
            LAST_STAMP.set(LAST_STAMP.get() + 1);
            self.stamp.set(LAST_STAMP.get());
        }
        (!self.may_hold_containers).then(|| self.stamp.get())
    }

    /// For a caller that is about to change it.
    #[inline]
    pub(crate) fn changed(&mut self) -> &mut Self {
        self.stamp.set(0);
        self
    }

    /// For changes that move or replace elements.
    pub(crate) fn items_mut(&mut self) -> &mut Values {
        self.changed().index.take();
        self.may_hold_containers = true;
        self.is_known_distinct = false;
        &mut self.items
    }

    pub(crate) fn insert(&mut self, position: usize, item: Value) {
        self.counted.add(ELEMENT_BYTES);
        self.items_mut().insert(position, item);
    }

    /// Gives the index, if there is one, for the caller to keep up with the elements.
    #[inline]
    #[must_use]
    pub(crate) fn push(&mut self, item: Value) -> Option<(&mut Index, &[Value])> {
        self.changed().counted.add(ELEMENT_BYTES);
        self.may_hold_containers |= item.is_container();
        self.items.push(item);
        self.is_known_distinct = false;
        self.index.get_mut().map(|index| (&mut **index, &self.items[..]))
    }

    #[inline]
    pub(crate) fn into_value(self) -> Value {
        Value::Aggregate(Rc::new(self), Tag::NONE)
    }
}

impl Value {
    #[inline]
    pub(crate) fn is_known_distinct(&self) -> bool {
        match self {
            Value::Aggregate(aggregate, _) => aggregate.is_known_distinct,
            Value::Users { kind, .. } => *kind == AggregateKind::Set,
            other => matches!(other, Value::Extent(_)),
        }
    }
}

pub(crate) fn enter(index: &mut Index, hash: u32, position: usize) {
    index.insert_unique(widen(hash), (hash, position as u32), |entry| widen(entry.0));
}

#[inline]
pub(crate) fn widen(hash: u32) -> u64 {
    u64::from(hash) << 32 | u64::from(hash)
}

impl Drop for Aggregate {
    #[inline]
    fn drop(&mut self) {
        if self.may_hold_containers {
            drop_deep(&mut self.items);
        } else {
            self.items.drain(..).for_each(Value::discard);
        }
    }
}
