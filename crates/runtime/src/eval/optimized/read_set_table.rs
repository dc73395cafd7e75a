//! The read sets: the instances that each masked run has asked about.
//!
//! A call's read set includes those of the calls that it makes. All but the shortest are included
//! by reference. Otherwise every leaf of a large graph would copy all that was asked above it.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::value::memory::CountedBytes;

/// Read sets that together have up to so many instances are merged into one.
const LONGEST_MERGED: usize = 4;

/// The default one is empty.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct ReadSet(u32);

#[derive(Clone, Copy, Default)]
struct Stored {
    /// Where its instances start in [`ReadSets::words`], in order. Its included sets follow.
    start: usize,
    instances: u32,
    included: u32,
    /// Greater than that of any set that it includes or was merged from.
    height: u32,
}

/// Where a run's part of the logs starts.
pub(crate) struct Recording {
    asked: usize,
    included: usize,
}

#[derive(Default)]
pub(crate) struct ReadSets {
    /// By [`ReadSet`], less one.
    sets: Vec<Stored>,
    words: Vec<u32>,
    /// For each instance, the least height of a set whose own run asked about it. No lower set can
    /// hold it, which answers most questions without a search.
    lowest: FxHashMap<u32, u32>,
    /// The logs of the runs in progress.
    asked: Vec<u32>,
    included: Vec<ReadSet>,
    open: usize,
    counted: CountedBytes,
}

impl ReadSets {
    pub fn is_recording(&self) -> bool {
        self.open > 0
    }

    #[inline]
    pub fn ask(&mut self, instance: u32) {
        if self.asked.len() == self.asked.capacity() {
            self.counted.add(size_of_val(&self.asked[..]));
        }
        self.asked.push(instance);
    }

    #[inline]
    pub fn include(&mut self, read_set: ReadSet) {
        if read_set != ReadSet::default() && self.is_recording() {
            self.included.push(read_set);
        }
    }

    #[inline]
    pub fn open(&mut self) -> Recording {
        self.open += 1;
        Recording { asked: self.asked.len(), included: self.included.len() }
    }

    pub fn close(&mut self, recording: Recording) -> ReadSet {
        self.open -= 1;
        keep_distinct(&mut self.asked, recording.asked);
        keep_distinct(&mut self.included, recording.included);
        let read_set = match (&self.asked[recording.asked..], &self.included[recording.included..])
        {
            ([], []) => ReadSet::default(),
            ([], &[only]) => only,
            _ => self.store(&recording),
        };
        self.asked.truncate(recording.asked);
        self.included.truncate(recording.included);
        read_set
    }

    fn store(&mut self, recording: &Recording) -> ReadSet {
        let (asked, included) =
            (&self.asked[recording.asked..], &self.included[recording.included..]);
        let parts = || included.iter().map(|it| self.sets[it.0 as usize - 1]);
        let height = 1 + parts().map(|it| it.height).max().unwrap_or(0);
        for &instance in asked {
            let lowest = self.lowest.entry(instance).or_insert(height);
            *lowest = height.min(*lowest);
        }
        let start = self.words.len();
        let mut stored = Stored { start, instances: 0, included: 0, height };
        self.words.extend_from_slice(asked);
        let may_merge = !included.is_empty()
            && parts().all(|it| it.included == 0 && it.instances as usize <= LONGEST_MERGED);
        if may_merge {
            parts().for_each(|it| {
                self.words.extend_from_within(it.start..it.start + it.instances as usize)
            });
            keep_distinct(&mut self.words, start);
        }
        if !may_merge || self.words.len() - start > LONGEST_MERGED {
            self.words.truncate(start);
            self.words.extend(asked.iter().copied().chain(included.iter().map(|it| it.0)));
            stored.included = included.len() as u32;
        }
        stored.instances = (self.words.len() - start) as u32 - stored.included;
        self.counted.add(size_of::<Stored>() + 4 * (self.words.len() - start) + 8 * asked.len());
        self.sets.push(stored);
        ReadSet(self.sets.len() as u32)
    }

    /// Whether `instance` was asked about. Adds to `work` the sets that it had to search.
    #[inline]
    pub fn holds(&self, read_set: ReadSet, instance: u32, work: &mut usize) -> bool {
        let Some(stored) = self.stored(read_set) else { return false };
        let is_in = |instances: &[u32]| instances.binary_search(&instance).is_ok();
        if stored.included == 0 {
            return is_in(self.parts(stored).0);
        }
        match self.lowest.get(&instance) {
            Some(&lowest) if lowest <= stored.height => {
                self.any_part(read_set, lowest, work, is_in)
            }
            _ => false,
        }
    }

    /// All that was asked about, perhaps with repeats.
    pub fn instances(&self, read_set: ReadSet, work: &mut usize) -> Vec<u32> {
        let mut all = Vec::new();
        self.any_part(read_set, 0, work, |instances| {
            all.extend(instances);
            false
        });
        *work += all.len();
        all
    }

    /// Tests the own instances of `read_set` and of all that it includes, down to `height`.
    #[inline(never)]
    fn any_part(
        &self,
        read_set: ReadSet,
        height: u32,
        work: &mut usize,
        mut test: impl FnMut(&[u32]) -> bool,
    ) -> bool {
        let (mut pending, mut seen) = (vec![read_set], FxHashSet::default());
        while let Some(read_set) = pending.pop() {
            let Some(stored) = self.stored(read_set).filter(|it| it.height >= height) else {
                continue;
            };
            let (instances, included) = self.parts(stored);
            *work += 1 + included.len();
            if test(instances) {
                return true;
            }
            pending.extend(included.iter().filter(|&&it| seen.insert(it)).map(|&it| ReadSet(it)));
        }
        false
    }

    #[inline]
    fn stored(&self, read_set: ReadSet) -> Option<Stored> {
        Some(self.sets[read_set.0.checked_sub(1)? as usize])
    }

    #[inline]
    fn parts(&self, stored: Stored) -> (&[u32], &[u32]) {
        let words = &self.words[stored.start..][..(stored.instances + stored.included) as usize];
        words.split_at(stored.instances as usize)
    }
}

/// Sorts what follows `start`, and drops its repeats.
#[inline]
fn keep_distinct<T: Copy + Ord>(items: &mut Vec<T>, start: usize) {
    if items.len() > start + 1 {
        items[start..].sort_unstable();
        let mut last = start;
        for next in start + 1..items.len() {
            if items[next] != items[last] {
                last += 1;
                items[last] = items[next];
            }
        }
        items.truncate(last + 1);
    }
}
