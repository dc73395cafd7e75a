//! What a result is remembered by: some work, and its inputs written as numbers.
//!
//! Equal keys mean equal inputs, but equal inputs may have different keys. An aggregate of the
//! population is known by where it lies, and most computed ones by their [stamp], so that a key is
//! short however large the inputs are.
//!
//! [stamp]: crate::value::aggregate::Aggregate::stamp

use std::hash::Hasher;

use expressc_model::{AttributeId, AttributeKind, index_of};
use rustc_hash::FxHasher;

use crate::plan::CacheId;
use crate::plan::optimize::memo::{Input, Memoized};
use crate::value::aggregate::Descriptor;
use crate::{Access, Evaluator, Tag, Value};

/// A computed aggregate of up to this many instances is known by them.
pub(super) const SHORT_AGGREGATE: usize = 4;

/// In the place of the kind of a computed aggregate, this marks one that is stored.
const STORED: u32 = 0xFF;

#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct MemoKey {
    pub work: CacheId,
    count: u32,
    /// Most keys have no more than these. The unused ones are 0.
    first_words: [u64; 3],
    #[expect(clippy::box_collection, reason = "it keeps the common key small")]
    more_words: Option<Box<Vec<u64>>>,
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
    /// Says that the next value is no stored attribute: it is the whole variable, or a derived
    /// attribute before its conversion.
    Mark,
}

impl MemoKey {
    #[inline]
    pub fn new(work: CacheId) -> MemoKey {
        MemoKey { work, count: 0, first_words: [0; 3], more_words: None }
    }

    /// For numbers that every key of this work has.
    #[inline]
    pub fn of<const N: usize>(work: CacheId, words: [u64; N]) -> MemoKey {
        let mut key = MemoKey::new(work);
        words.into_iter().for_each(|it| key.push_word(it));
        key
    }

    #[inline]
    pub fn hash(&self) -> u64 {
        let mut hasher = FxHasher::default();
        hasher.write_u32(self.work.0);
        self.first_words.into_iter().for_each(|word| hasher.write_u64(word));
        if let Some(more) = &self.more_words {
            more.iter().for_each(|&word| hasher.write_u64(word));
        }
        hasher.finish()
    }

    #[inline(always)]
    fn push_word(&mut self, word: u64) {
        match self.first_words.get_mut(self.count as usize) {
            Some(unused) => *unused = word,
            None => self.push_later_word(word),
        }
        self.count += 1;
    }

    #[inline(never)]
    fn push_later_word(&mut self, word: u64) {
        self.more_words.get_or_insert_default().push(word);
    }

    #[inline(always)]
    fn push(&mut self, kind: Kind, detail: u32, payload: u32) {
        self.push_word(kind as u64 | u64::from(detail) << 4 | u64::from(payload) << 32);
    }

    #[inline]
    fn push_long(&mut self, kind: Kind, detail: u32, payload: u32, more: u64) {
        self.push(kind, detail, payload);
        self.push_word(more);
    }

    /// `None` for a value that has no short key, such as a computed string, or a constructed
    /// instance, which can change.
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
                } else if tag == Tag::NONE {
                    self.push_word(Kind::Stamp as u64 | stamp << 4);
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
    #[inline(always)]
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
    #[inline(always)]
    pub(super) fn add_variable(&self, key: &mut MemoKey, position: usize) -> Option<()> {
        (!self.is_masked_at(position)).then(|| key.add(&self.stack[position]))?
    }

    #[inline(never)]
    fn add_part(&self, key: &mut MemoKey, value: &Value, part: Input) -> Option<()> {
        if value.as_instance().and_then(|it| self.add_part_of(key, it, part)).is_none() {
            key.push(Kind::Mark, 0, 0);
            key.add(value)?;
        }
        Some(())
    }

    #[inline(always)]
    fn add_part_of(&self, key: &mut MemoKey, instance: u32, part: Input) -> Option<()> {
        let population = self.population;
        match part {
            Input::Whole => return None,
            // An address is a multiple of eight, so it is not taken for `Kind::Mark`.
            Input::Types => {
                key.push_word(std::ptr::from_ref(population.shape(instance)).addr() as u64)
            }
            Input::Users => {
                let uses = Some(population.uses(instance)).filter(|it| it.len() == 1)?;
                let attribute = population.referring_attributes(uses.clone())[0];
                key.push(Kind::OnlyUser, index_of(attribute) as u32, population.referrers(uses)[0]);
            }
            Input::Attribute(attribute, group) => {
                let shape = population.shape(instance);
                let value = match shape.access(attribute) {
                    _ if group.is_some_and(|it| !shape.is_a(it)) => Value::Indeterminate,
                    Access::Absent => Value::Indeterminate,
                    Access::Derived(attribute) => {
                        let value = self.derived_part(instance, attribute)?;
                        // The value is yet to be converted to the attribute's type.
                        key.push(Kind::Mark, 1, index_of(attribute) as u32);
                        value
                    }
                    access => self.stored_attribute(instance, access)?,
                };
                match value {
                    // Many instances have the same short list, such as `(0., 0., 1.)`.
                    Value::Stored { first, len, runtime_type }
                        if len as usize <= SHORT_AGGREGATE =>
                    {
                        key.push(Kind::Elements, runtime_type.0, len << 8 | STORED);
                        let cells =
                            &population.document().cells()[first as usize..][..len as usize];
                        cells.iter().for_each(|it| key.push_word(it.bits()));
                    }
                    _ => key.add(&value)?,
                }
            }
        }
        Some(())
    }

    /// The value of a derived attribute before its conversion, if its expression is only a path.
    fn derived_part(&self, instance: u32, attribute: AttributeId) -> Option<Value> {
        let AttributeKind::Derived(body) = self.model[attribute].kind else { return None };
        let value = self.stored_path_from(self.context.plan(body), &Value::Instance(instance))?;
        // The bounds of an aggregate might read the instance.
        matches!(value, Value::Integer(..) | Value::Instance(_)).then_some(value)
    }
}
