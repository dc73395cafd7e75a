//! What a result is remembered by: some work, and its inputs written as numbers.
//!
//! Equal keys mean equal inputs, but equal inputs may have different keys. An aggregate of the
//! population is known by where it lies, and most computed ones by their [stamp], so that a key is
//! short however large the inputs are.
//!
//! [stamp]: crate::value::aggregate::Aggregate::stamp

use std::hash::Hasher;

use expressc_model::index_of;
use rustc_hash::FxHasher;
use smallvec::SmallVec;

use crate::plan::CacheId;
use crate::plan::optimize::memo::{Input, Memoized};
use crate::value::aggregate::Descriptor;
use crate::{Access, Evaluator, Tag, Value};

/// A computed aggregate of up to this many instances is known by them.
pub(super) const SHORT_AGGREGATE: usize = 4;

#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct MemoKey {
    pub work: CacheId,
    words: SmallVec<[u64; 3]>,
}

/// What a word of a key stands for. Some kinds are followed by more words.
#[derive(Clone, Copy)]
enum Kind {
    Instance,
    Indeterminate,
    Logical,
    Integer,
    LongInteger,
    Real,
    Item,
    Literal,
    StoredText,
    Stored,
    Users,
    Extent,
    Elements,
    Stamp,
    OnlyUser,
    /// The next value is a whole variable, where a part of it would have done.
    Whole,
}

impl MemoKey {
    #[inline]
    pub fn new(work: CacheId) -> MemoKey {
        MemoKey { work, words: SmallVec::new() }
    }

    /// For numbers that every key of this work has.
    #[inline]
    pub fn of<const N: usize>(work: CacheId, words: [u64; N]) -> MemoKey {
        MemoKey { work, words: SmallVec::from_slice(&words) }
    }

    #[inline]
    pub fn hash(&self) -> u64 {
        let mut hasher = FxHasher::default();
        hasher.write_u32(self.work.0);
        self.words.iter().for_each(|&word| hasher.write_u64(word));
        hasher.finish()
    }

    #[inline]
    fn push(&mut self, kind: Kind, detail: u32, payload: u32) {
        self.words.push(kind as u64 | u64::from(detail) << 4 | u64::from(payload) << 32);
    }

    #[inline]
    fn push_long(&mut self, kind: Kind, detail: u32, payload: u32, more: u64) {
        self.push(kind, detail, payload);
        self.words.push(more);
    }

    /// `None` for a value that can change or is costly to compare: a constructed instance, or a
    /// computed string.
    #[inline]
    pub fn add(&mut self, value: &Value) -> Option<()> {
        match *value {
            Value::Instance(instance) => self.push(Kind::Instance, 0, instance),
            _ => return self.add_other(value),
        }
        Some(())
    }

    #[inline(never)]
    fn add_other(&mut self, value: &Value) -> Option<()> {
        let bits = Tag::bits;
        match *value {
            Value::Indeterminate => self.push(Kind::Indeterminate, 0, 0),
            Value::Logical(it, tag) => self.push(Kind::Logical, bits(tag), it as u32),
            Value::Integer(it, tag) if let Ok(it) = it.try_into() => {
                self.push(Kind::Integer, bits(tag), it)
            }
            Value::Integer(it, tag) => self.push_long(Kind::LongInteger, bits(tag), 0, it as u64),
            Value::Real(it, tag) => self.push_long(Kind::Real, bits(tag), 0, it.to_bits()),
            Value::Item(it, tag) => self.push(Kind::Item, bits(tag), it.0),
            Value::Literal(it, tag) => self.push(Kind::Literal, bits(tag), it.0),
            Value::StoredText(range, tag) => {
                let bytes = range.bytes();
                self.push_long(Kind::StoredText, bits(tag), bytes.start as u32, bytes.end as u64)
            }
            Value::Stored { first, len, runtime_type } => {
                self.push_long(Kind::Stored, runtime_type.0, first, len.into())
            }
            Value::Users { first, len, kind } => {
                self.push_long(Kind::Users, kind as u32, first, len.into())
            }
            Value::Extent(entity) => self.push(Kind::Extent, 0, index_of(entity) as u32),
            Value::Aggregate(ref aggregate, tag) => {
                let (stamp, items) = (aggregate.stamp()?, aggregate.items());
                let kind = aggregate.descriptor.kind;
                if items.len() <= SHORT_AGGREGATE
                    && items.iter().all(|it| it.as_instance().is_some())
                    && aggregate.descriptor == Descriptor::of(kind)
                {
                    let kind = kind.map_or(0, |it| it as u32 + 1);
                    self.push(Kind::Elements, bits(tag), (items.len() as u32) << 8 | kind);
                    items.iter().try_for_each(|it| self.add(it))?;
                } else if let Ok(stamp) = stamp.try_into() {
                    self.push(Kind::Stamp, bits(tag), stamp);
                } else {
                    return None;
                }
            }
            _ => return None,
        }
        Some(())
    }
}

impl Evaluator<'_> {
    /// Adds the inputs of `work`, whose variables lie on the stack from `base`.
    #[inline]
    pub(super) fn add_inputs(&self, key: &mut MemoKey, work: &Memoized, base: usize) -> Option<()> {
        for &(slot, input) in &work.inputs {
            let position = base + slot as usize;
            match input {
                Input::Whole => self.add_variable(key, position)?,
                part => self.add_part(key, &self.stack[position], part)?,
            }
        }
        Some(())
    }

    /// `None` for a masked variable, since what is asked of it must be recorded.
    #[inline]
    pub(super) fn add_variable(&self, key: &mut MemoKey, position: usize) -> Option<()> {
        (!self.is_masked_at(position)).then(|| key.add(&self.stack[position]))?
    }

    #[inline]
    fn add_part(&self, key: &mut MemoKey, value: &Value, part: Input) -> Option<()> {
        let population = self.population;
        match (value.as_instance().map(|it| (it, population.shape(it))), part) {
            (Some((_, shape)), Input::Types) => {
                // An address is a multiple of eight, so it is not taken for `Kind::Whole`.
                key.words.push(std::ptr::from_ref(shape) as usize as u64);
                Some(())
            }
            (Some((instance, _)), Input::Users)
                if let uses = population.uses(instance)
                    && let (&[user], &[attribute]) = (
                        population.referrers(uses.clone()),
                        population.referring_attributes(uses),
                    ) =>
            {
                key.push(Kind::OnlyUser, index_of(attribute) as u32, user);
                Some(())
            }
            (Some((instance, shape)), Input::Attribute(attribute, group))
                if let Access::Stored { offset, runtime_type } = shape.access(attribute)
                    && group.is_none_or(|it| shape.is_a(it))
                    && !self.has_computed_bounds(runtime_type)
                    && let read =
                        population.read(population.cell(instance, offset), runtime_type)
                    && key.add(&read).is_some() =>
            {
                Some(())
            }
            _ => {
                key.push(Kind::Whole, 0, 0);
                key.add(value)
            }
        }
    }
}
