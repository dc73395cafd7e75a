//! The table of remembered results.

use std::rc::Rc;

use hashbrown::HashTable;

use super::memo_key::MemoKey;
use super::read_set_table::ReadSet;
use crate::Value;
use crate::plan::CacheId;
use crate::value::memory::{CountedBytes, live_bytes};

/// Once the values of this thread have grown by this much, the cheap entries are dropped.
const USUAL_ROOM: usize = 16 << 20;

/// A result of this many steps has walked much of the file, as from a direction that every part
/// shares. The next such walk meets the same instances, so from then on more entries are kept.
const LONG_WALK_STEPS: u64 = 1_000_000;
const LARGE_ROOM: usize = 256 << 20;

/// An entry that took this many steps outlives a trim. Otherwise two results that each fill the
/// table would drive one another out at every use.
const COSTLY_STEPS: u64 = 2048;

/// A costly entry with more elements than this outlives a trim only if it has been used.
const LARGE_VALUE: usize = 64;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum State {
    /// It has a value with no constructed instance.
    Known,
    /// It has a value, of whose constructed instances each use takes a copy.
    Copied,
    /// It has a derived attribute's value, whose instances must be the same at each use (12.8).
    Shared,
    /// The work was costly, and should be run masked if it comes up again.
    Wanted,
    /// The work is running masked.
    Running,
    /// Running it masked gave nothing that can be used.
    Unusable,
}

pub(crate) struct Entry {
    key: MemoKey,
    pub state: State,
    pub value: Value,
    pub read_set: ReadSet,
    outlives_trim: bool,
    is_costly: bool,
}

/// Where an entry is, until the next trim.
#[derive(Clone, Copy)]
pub(crate) struct Place {
    position: u32,
    trims: u32,
}

pub(crate) struct Memo {
    entries: Vec<Entry>,
    /// The position of each entry.
    table: HashTable<u32>,
    /// A Bloom filter on the work that has entries, which spares most calls the look-up.
    work: [u64; 16],
    counted: CountedBytes,
    trims: u32,
    /// The bytes that may be added between two trims.
    room: usize,
    /// [`live_bytes`] when the memo was made, and after the last trim.
    bytes_at_start: usize,
    bytes_at_trim: usize,
}

impl Default for Memo {
    fn default() -> Self {
        Self {
            entries: Vec::new(),
            table: HashTable::new(),
            work: [0; 16],
            counted: CountedBytes::default(),
            trims: 0,
            room: USUAL_ROOM,
            bytes_at_start: live_bytes(),
            bytes_at_trim: live_bytes(),
        }
    }
}

const ENTRY_BYTES: usize = size_of::<Entry>() + 8;

impl Memo {
    #[inline]
    pub fn may_have(&self, CacheId(work): CacheId) -> bool {
        self.work[work as usize / 64 % 16] >> (work % 64) & 1 != 0
    }

    #[inline(always)]
    pub fn get(&mut self, key: &MemoKey) -> Option<&Entry> {
        if !self.may_have(key.work) {
            return None;
        }
        let position = *self.table.find(key.hash(), |&it| self.entries[it as usize].key == *key)?;
        let entry = &mut self.entries[position as usize];
        entry.outlives_trim |= entry.is_costly;
        Some(entry)
    }

    /// Finds or makes the entry, and gives it this state and no value.
    pub fn mark(&mut self, key: &MemoKey, state: State) -> Place {
        // The more that a trim has kept, the longer it takes, and so the later the next one comes.
        let kept = self.bytes_at_trim.saturating_sub(self.bytes_at_start);
        if live_bytes() > self.bytes_at_trim + self.room.max(kept) {
            self.trim(|it| it.outlives_trim);
        }
        self.work[key.work.0 as usize / 64 % 16] |= 1 << (key.work.0 % 64);
        let (entries, next) = (&self.entries, self.entries.len() as u32);
        let found = self.table.entry(
            key.hash(),
            |&it| entries[it as usize].key == *key,
            |&it| entries[it as usize].key.hash(),
        );
        let position = *found.or_insert(next).get();
        // To forget one of these would start an endless recursion, or a useless one, again.
        let outlives_trim = matches!(state, State::Running | State::Unusable);
        let (value, read_set) = Default::default();
        let entry =
            Entry { key: key.clone(), state, value, read_set, outlives_trim, is_costly: false };
        match self.entries.get_mut(position as usize) {
            Some(old) => *old = entry,
            None => {
                self.counted.add(ENTRY_BYTES);
                self.entries.push(entry);
            }
        }
        Place { position, trims: self.trims }
    }

    /// Gives the entry a `value` that took `steps`. `place` spares the look-up.
    pub fn fill(
        &mut self,
        key: &MemoKey,
        place: Option<Place>,
        (state, value, read_set): (State, Value, ReadSet),
        steps: u64,
    ) {
        if steps >= LONG_WALK_STEPS {
            self.room = LARGE_ROOM;
        }
        let place =
            place.filter(|it| it.trims == self.trims).unwrap_or_else(|| self.mark(key, state));
        let entry = &mut self.entries[place.position as usize];
        entry.is_costly = steps >= COSTLY_STEPS;
        entry.outlives_trim = entry.is_costly
            && !matches!(&value, Value::Aggregate(it, _) if it.items().len() > LARGE_VALUE);
        (entry.state, entry.read_set) = (state, read_set);
        entry.value.set(value);
    }

    /// Drops all that can be computed again.
    pub fn forget(&mut self) {
        self.trim(|_| false);
    }

    /// For when the job is given up.
    pub fn forget_all(&mut self) {
        self.entries.clear();
        self.forget();
    }

    /// Drops the entries that `keeps` rejects. The instances of a derived attribute stay as long as
    /// something holds them, since it may compare them with the attribute's value later.
    #[cold]
    fn trim(&mut self, keeps: impl Fn(&Entry) -> bool) {
        self.entries.retain(|it| it.state == State::Shared || keeps(it));
        self.entries.retain(|it| keeps(it) || may_be_held(&it.value, 0));
        let entries = &self.entries;
        let hash = |&position: &u32| entries[position as usize].key.hash();
        self.table.clear();
        for position in 0..entries.len() as u32 {
            self.table.insert_unique(hash(&position), position, hash);
        }
        self.counted = CountedBytes::new(entries.len() * ENTRY_BYTES);
        self.trims = self.trims.wrapping_add(1);
        self.bytes_at_trim = live_bytes();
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
