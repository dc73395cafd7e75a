//! The read sets of the visited-set memo: the instances that each call has asked about.
//!
//! A call's read set includes those of the calls that it makes. A long one is included by
//! reference. Otherwise every leaf of a large graph would copy all that was asked above it.

use rustc_hash::FxHashSet;

use crate::value::memory::CountedBytes;

/// A read set of up to so many reads is copied into the read set of its caller.
const LONGEST_COPIED: usize = 48;
/// Past this many reads, the log and the store each start again.
const MAX_READS: usize = 1 << 21;

/// A range of [`ReadSets::store`], in sorted order.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct ReadSet {
    start: u32,
    len: u32,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Read {
    Instance(u32),
    Includes(ReadSet),
}

/// Where a call's part of the log starts.
pub(crate) struct Recording {
    start: usize,
    invalidations: u64,
}

#[derive(Default)]
pub(crate) struct ReadSets {
    store: Vec<Read>,
    /// What the calls in progress have asked.
    log: Vec<Read>,
    open_calls: usize,
    /// Counts what has made the open calls unfit to remember, such as a test that gave TRUE.
    invalidations: u64,
    /// Every instance in a read set that is long enough to be included by reference.
    in_long_sets: FxHashSet<u32>,
    counted: CountedBytes,
}

impl ReadSets {
    pub fn is_logging(&self) -> bool {
        self.open_calls > 0
    }

    pub fn is_full(&self) -> bool {
        self.store.len() > MAX_READS
    }

    /// Keeps the calls in progress from being remembered.
    pub fn invalidate(&mut self) {
        self.invalidations += 1;
    }

    /// Drops every [`ReadSet`]; none may be used afterwards.
    pub fn forget(&mut self) {
        (self.store, self.in_long_sets, self.counted) = Default::default();
        self.invalidate();
    }

    #[inline]
    pub fn note(&mut self, instance: u32) {
        if self.log.len() < MAX_READS {
            self.log.push(Read::Instance(instance));
        } else {
            self.invalidate();
        }
    }

    /// Adds the read set of a finished call to that of its caller, if it has one.
    #[inline]
    pub fn pass_on(&mut self, read_set: ReadSet) {
        match read_set.len as usize {
            _ if !self.is_logging() => {}
            _ if self.log.len() >= MAX_READS => self.invalidate(),
            len @ ..=LONGEST_COPIED => {
                self.log.extend_from_slice(&self.store[read_set.start as usize..][..len])
            }
            _ => self.log.push(Read::Includes(read_set)),
        }
    }

    #[inline]
    pub fn open(&mut self) -> Recording {
        self.open_calls += 1;
        Recording { start: self.log.len(), invalidations: self.invalidations }
    }

    /// The read set of the call, unless it was invalidated.
    pub fn close(&mut self, recording: Recording) -> Option<ReadSet> {
        self.open_calls -= 1;
        let start = self.store.len();
        if self.invalidations == recording.invalidations {
            let reads = &mut self.log[recording.start..];
            reads.sort();
            self.store.extend(reads.chunk_by(|a, b| a == b).map(|run| run[0]));
        }
        self.log.truncate(recording.start);
        let reads = &self.store[start..];
        self.counted.add(size_of_val(reads));
        if reads.len() > LONGEST_COPIED {
            self.in_long_sets.extend(asked(reads));
        }
        (self.invalidations == recording.invalidations)
            .then_some(ReadSet { start: start as u32, len: reads.len() as u32 })
    }

    fn reads(&self, read_set: ReadSet) -> &[Read] {
        &self.store[read_set.start as usize..][..read_set.len as usize]
    }

    /// Whether `instance` was asked about. Adds to `work` the reads that it had to read.
    #[inline]
    pub fn holds(&self, read_set: ReadSet, instance: u32, work: &mut usize) -> bool {
        let is_in = |reads: &[Read]| reads.binary_search(&Read::Instance(instance)).is_ok();
        let reads = self.reads(read_set);
        let may_be_below = matches!(reads.last(), Some(Read::Includes(_)))
            && self.in_long_sets.contains(&instance);
        if may_be_below { self.runs(read_set, work).into_iter().any(is_in) } else { is_in(reads) }
    }

    /// All that was asked about, perhaps with repeats.
    pub fn instances(&self, read_set: ReadSet, work: &mut usize) -> Vec<u32> {
        self.runs(read_set, work).into_iter().flat_map(asked).collect()
    }

    /// The reads of `read_set` and of all that it includes.
    fn runs(&self, read_set: ReadSet, work: &mut usize) -> Vec<&[Read]> {
        let (mut runs, mut seen, mut done) = (vec![self.reads(read_set)], FxHashSet::default(), 0);
        while let Some(&reads) = runs.get(done) {
            let included = reads.iter().rev().map_while(|read| match *read {
                Read::Includes(read_set) => Some(read_set),
                Read::Instance(_) => None,
            });
            for read_set in included {
                *work += 1;
                runs.extend(seen.insert(read_set).then(|| self.reads(read_set)));
            }
            done += 1;
        }
        runs
    }
}

fn asked(reads: &[Read]) -> impl Iterator<Item = u32> {
    reads.iter().map_while(|read| match *read {
        Read::Instance(instance) => Some(instance),
        Read::Includes(_) => None,
    })
}
