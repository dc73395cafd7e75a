//! Remembers the results of calls and derived attributes. Functions have no side effects
//! (9.5.1), so the same arguments give the same result.

use std::rc::Rc;

use expressc_model::{BodyId, index_of};
use rustc_hash::FxHashMap;

use super::trail::{Trail, Trails};
use super::{Eval, Evaluator};
use crate::{Plan, Strategy, Tag, Value};

/// Work below this many steps is quicker done again than remembered.
const WORTHWHILE_STEPS: u64 = 24;
/// With this many entries the table starts again, which bounds its memory.
const MOST_ENTRIES: usize = 1 << 18;

/// The work that an entry stands for: all or part of a body.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Task(pub BodyId, pub Portion);

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Portion {
    Whole,
    /// With one of its attributes in the place of the first argument.
    WholeByAttribute,
    /// See [`crate::plan::Preamble`].
    Preamble,
    /// Both are parts of a [`crate::plan::Gathering`].
    Walk,
    Share,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct MemoKey {
    body: BodyId,
    arguments: [u32; 3],
    /// Two bits for each argument, and then the [`Portion`].
    sorts: u32,
}

impl MemoKey {
    /// Nothing unless there are few arguments, and each is plain.
    #[inline]
    pub fn of<'v>(task: Task, arguments: impl IntoIterator<Item = &'v Value>) -> Option<MemoKey> {
        let mut key = MemoKey { body: task.0, arguments: [0; 3], sorts: (task.1 as u32) << 6 };
        for (position, argument) in arguments.into_iter().enumerate() {
            let (sort, bits) = match *argument {
                Value::Instance(instance) => (0, instance),
                Value::Integer(integer, Tag::NONE) => (1, i32::try_from(integer).ok()? as u32),
                Value::Literal(literal, Tag::NONE) => (2, literal.0),
                Value::Logical(logical, Tag::NONE) => (3, logical as u32),
                Value::Indeterminate => (3, 3),
                _ => return None,
            };
            *key.arguments.get_mut(position)? = bits;
            key.sorts |= sort << (2 * position);
        }
        Some(key)
    }
}

/// What becomes of the constructed instances in a value.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Reuse {
    Absent,
    /// Each use takes a copy.
    Copied,
    /// They are a derived attribute's, and must be the same at each use (12.8).
    Shared,
}

pub(super) struct Entry {
    pub value: Value,
    pub constructed: Reuse,
    /// What a probing call has asked about.
    pub trail: Trail,
}

impl Entry {
    pub fn of(value: Value) -> Entry {
        Entry { value, constructed: Reuse::Absent, trail: Trail::default() }
    }
}

#[derive(Default)]
pub(super) struct Memo {
    entries: FxHashMap<MemoKey, Entry>,
    /// A filter on the bodies that have entries, which spares most calls the look-up.
    bodies: [u64; 16],
    /// How many entries could not be forgotten.
    kept: usize,
    pub trails: Trails,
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

    /// After [`Self::make_room`], which would end the life of the entry's trail.
    pub fn insert(&mut self, key: MemoKey, entry: Entry) {
        let body = index_of(key.body);
        self.bodies[body / 64 % 16] |= 1 << (body % 64);
        self.entries.insert(key, entry);
    }

    #[inline]
    pub fn make_room(&mut self) {
        if self.entries.len() >= MOST_ENTRIES + 2 * self.kept || self.trails.is_full() {
            self.forget();
        }
    }

    /// Keeps only the instances of derived attributes that may yet be compared with themselves.
    #[cold]
    pub fn forget(&mut self) {
        self.entries.retain(|_, it| it.constructed == Reuse::Shared);
        self.entries.retain(|_, it| may_be_held(&it.value, 0));
        self.entries.shrink_to_fit();
        self.kept = self.entries.len();
        self.trails.forget();
    }

    /// For when the job is given up.
    pub fn forget_all(&mut self) {
        self.entries.clear();
        self.forget();
    }
}

/// Whether something else may hold one of the constructed instances in `value`.
fn may_be_held(value: &Value, depth: usize) -> bool {
    const DEEPEST: usize = 16;
    let any_of = |holders: usize, parts: &[Value]| {
        let mut containers = parts.iter().filter(|it| it.is_container());
        containers.any(|it| holders > 1 || depth == DEEPEST || may_be_held(it, depth + 1))
    };
    match value {
        Value::Constructed(built) => {
            Rc::strong_count(built) > 1
                || built.values.try_borrow().map_or(true, |parts| any_of(1, &parts))
        }
        Value::Aggregate(aggregate, _) => any_of(Rc::strong_count(aggregate), aggregate.items()),
        other => matches!(other, Value::Partial(_)),
    }
}

impl Evaluator<'_> {
    /// Whether the work since `steps` was enough.
    #[inline]
    pub(super) fn is_worth_remembering(&self, steps: u64) -> bool {
        self.steps - steps >= WORTHWHILE_STEPS && self.context.strategy() == Strategy::Tuned
    }

    /// Calls a function whose arguments lie on the stack from `base`.
    #[inline]
    pub(super) fn call(&mut self, body: BodyId, base: usize) -> Eval {
        self.call_for(Task(body, Portion::Whole), self.context.plan(body), base)
    }

    pub(super) fn call_for(&mut self, task: Task, plan: &Plan, base: usize) -> Eval {
        if let Some(probing) = plan.probing {
            return self.probing_call(plan, task, base, probing);
        }
        let Some(key) = plan.is_pure.then(|| MemoKey::of(task, &self.stack[base..])).flatten()
        else {
            return self.invoke(plan, base);
        };
        if let Some(entry) = self.memo.get(&key) {
            let (value, is_pattern) = (entry.value.clone(), entry.constructed == Reuse::Copied);
            if let Some(value) = if is_pattern { self.duplicate(&value) } else { Some(value) } {
                self.stack.truncate(base);
                return Ok(value);
            }
        }
        let steps = self.steps;
        let value = self.invoke(plan, base)?;
        if self.is_worth_remembering(steps) {
            if !self.holds_constructed(&value)? {
                self.memo.remember(key, Entry::of(value.clone()));
            } else if let Some(pattern) = self.duplicate(&value) {
                let constructed = Reuse::Copied;
                self.memo.remember(key, Entry { constructed, ..Entry::of(pattern) });
            }
        }
        Ok(value)
    }
}
