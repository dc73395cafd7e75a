//! Finds the nearest user with a key, for many instances at once.
//!
//! A search from each instance could cross the whole file each time, as from a point that all
//! walls share. So one search goes up from all of them, and a second comes down from the keys that
//! it met. Each reference is followed at most twice.

use expressc_runtime::Population;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Fingerprinter;

/// Of the users of an instance, the nearest one with a key.
#[derive(Clone, Copy)]
pub(super) struct Owner {
    /// The hash of its key. Of equally near ones the lowest wins, whatever the order of the file.
    rank: u64,
    pub instance: u32,
    /// In references.
    distance: u32,
    /// Others with a key are as near.
    pub has_equals: bool,
}

impl Owner {
    /// Of two that are equally near.
    fn or(self, other: Self) -> Self {
        let has_equals = self.has_equals || other.has_equals || self.instance != other.instance;
        Self { has_equals, ..std::cmp::min_by_key(self, other, |it| (it.rank, it.instance)) }
    }
}

/// The owners of `instances`, which have no keys, and of some of their users.
pub(super) fn search(
    population: &Population,
    fingerprinter: &mut Fingerprinter,
    instances: impl IntoIterator<Item = u32>,
) -> FxHashMap<u32, Owner> {
    // A user comes up once for each of its references, and its key may be a long list.
    let mut ranks: FxHashMap<u32, Option<u64>> = FxHashMap::default();
    let mut next_to_key = |instance: u32| {
        let rank = (*ranks.entry(instance).or_insert_with(|| fingerprinter.whole_key(instance)))?;
        Some(Owner { rank, instance, distance: 1, has_equals: false })
    };
    let (mut seen, mut owners) = (FxHashSet::default(), FxHashMap::default());
    let mut pending: Vec<u32> = instances.into_iter().filter(|&it| seen.insert(it)).collect();
    // Each reference on the way up, as its user and its target. Neither has a key.
    let mut references: Vec<(u32, u32)> = Vec::new();
    let mut reached = Vec::new();
    while let Some(instance) = pending.pop() {
        let users = population.referrers(population.uses(instance));
        if let Some(owner) = users.iter().filter_map(|&it| next_to_key(it)).reduce(Owner::or) {
            owners.insert(instance, owner);
            reached.push(instance);
        } else {
            references.extend(users.iter().map(|&user| (user, instance)));
            pending.extend(users.iter().filter(|&&user| seen.insert(user)));
        }
    }
    references.sort_unstable();

    // Breadth first, so all the equally near users of an instance are met before it is.
    let mut next = 0;
    while let Some(&user) = reached.get(next) {
        next += 1;
        let owner = Owner { distance: owners[&user].distance + 1, ..owners[&user] };
        let rest = &references[references.partition_point(|it| it.0 < user)..];
        for &(_, target) in rest.iter().take_while(|it| it.0 == user) {
            let nearest = owners.entry(target).or_insert_with(|| {
                reached.push(target);
                owner
            });
            if nearest.distance == owner.distance {
                *nearest = nearest.or(owner);
            }
        }
    }
    owners
}
