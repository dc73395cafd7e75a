//! The table of remembered results, which the call memo, the visited-set memo, the prefix memo
//! and loop fusion all use.

use std::rc::Rc;

use expressc_model::{BodyId, index_of};
use rustc_hash::FxHashMap;

use super::read_set::{ReadSet, ReadSets};
use crate::{Evaluator, Strategy, Tag, Value};

/// Work below this many steps is quicker done again than remembered.
const WORTHWHILE_STEPS: u64 = 24;
/// With this many entries the table starts again, which bounds its memory.
const MAX_ENTRIES: usize = 1 << 18;

/// The work that an entry stands for: all or part of a body.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Task(pub BodyId, pub Part);

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Part {
    Whole,
    /// The whole body, with one attribute of the first argument standing for that argument.
    WholeByAttribute,
    /// The statements of its prefix memo.
    Prefix,
    /// The producer of its loop fusion.
    Producer,
    /// One iteration of its fused loop.
    Contribution,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct MemoKey {
    body: BodyId,
    arguments: [u32; 3],
    /// The kind of each argument in two bits, and then the [`Part`].
    kinds: u32,
}

impl MemoKey {
    /// `None` unless there are at most three arguments, and each fits in 32 bits: an instance of
    /// the population, a small integer, a string literal, a logical or `?`.
    #[inline]
    pub fn of<'v>(task: Task, arguments: impl IntoIterator<Item = &'v Value>) -> Option<MemoKey> {
        let mut key = MemoKey { body: task.0, arguments: [0; 3], kinds: (task.1 as u32) << 6 };
        for (position, argument) in arguments.into_iter().enumerate() {
            let (kind, bits) = match *argument {
                Value::Instance(instance) => (0, instance),
                Value::Integer(integer, Tag::NONE) => (1, i32::try_from(integer).ok()? as u32),
                Value::Literal(literal, Tag::NONE) => (2, literal.0),
                Value::Logical(logical, Tag::NONE) => (3, logical as u32),
                Value::Indeterminate => (3, 3),
                _ => return None,
            };
            *key.arguments.get_mut(position)? = bits;
            key.kinds |= kind << (2 * position);
        }
        Some(key)
    }
}

/// How the constructed instances in a remembered value are used again.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Reuse {
    /// It holds none.
    Absent,
    /// Each use takes a copy.
    Copied,
    /// They are a derived attribute's, and must be the same at each use (12.8).
    Shared,
}

pub(crate) struct Entry {
    pub value: Value,
    pub constructed: Reuse,
    /// For the visited-set memo, the instances that the call asked about.
    pub read_set: ReadSet,
}

impl Entry {
    pub fn of(value: Value) -> Entry {
        Entry { value, constructed: Reuse::Absent, read_set: ReadSet::default() }
    }
}

#[derive(Default)]
pub(crate) struct Memo {
    entries: FxHashMap<MemoKey, Entry>,
    /// A Bloom filter on the bodies that have entries, which spares most calls the look-up.
    bodies: [u64; 16],
    /// How many entries could not be forgotten.
    kept: usize,
    pub read_sets: ReadSets,
}

impl Memo {
    #[inline]
    pub fn get(&self, key: &MemoKey) -> Option<&Entry> {
        let body = index_of(key.body);
        if self.bodies[body / 64 % 16] >> (body % 64) & 1 == 0 {
            None
        } else {
            self.entries.get(key)
        }
    }

    pub fn remember(&mut self, key: MemoKey, entry: Entry) {
        self.make_room();
        self.insert(key, entry);
    }

    /// Call [`Self::make_room`] before the entry's read set is made, since it may drop all read
    /// sets.
    pub fn insert(&mut self, key: MemoKey, entry: Entry) {
        let body = index_of(key.body);
        self.bodies[body / 64 % 16] |= 1 << (body % 64);
        self.entries.insert(key, entry);
    }

    #[inline]
    pub fn make_room(&mut self) {
        if self.entries.len() >= MAX_ENTRIES + 2 * self.kept || self.read_sets.is_full() {
            self.forget();
        }
    }

    /// Drops all that can be computed again. That is all but the instances of derived attributes
    /// which something still holds, and may compare with the attribute's value later.
    #[cold]
    pub fn forget(&mut self) {
        self.entries.retain(|_, it| it.constructed == Reuse::Shared);
        self.entries.retain(|_, it| may_be_held(&it.value, 0));
        self.entries.shrink_to_fit();
        self.kept = self.entries.len();
        self.read_sets.forget();
    }

    /// For when the job is given up.
    pub fn forget_all(&mut self) {
        self.entries.clear();
        self.forget();
    }
}

/// Whether something else may hold one of the constructed instances in `value`.
fn may_be_held(value: &Value, depth: usize) -> bool {
    const MAX_DEPTH: usize = 16;
    let any_of = |holders: usize, parts: &[Value]| {
        let mut containers = parts.iter().filter(|it| it.is_container());
        containers.any(|it| holders > 1 || depth == MAX_DEPTH || may_be_held(it, depth + 1))
    };
    match value {
        Value::Constructed(constructed) => {
            Rc::strong_count(constructed) > 1
                || constructed.values.try_borrow().map_or(true, |parts| any_of(1, &parts))
        }
        Value::Aggregate(aggregate, _) => any_of(Rc::strong_count(aggregate), aggregate.items()),
        other => matches!(other, Value::Partial(_)),
    }
}

impl Evaluator<'_> {
    /// Whether enough work was done since the evaluator had taken `steps`.
    #[inline]
    pub(crate) fn is_worth_remembering(&self, steps: u64) -> bool {
        self.steps() - steps >= WORTHWHILE_STEPS && self.context.strategy() == Strategy::Tuned
    }
}
