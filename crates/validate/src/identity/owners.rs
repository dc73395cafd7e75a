//! Finds the nearest user with a key, for many instances at once.
//!
//! A search from each instance could cross the whole file each time, as from a point that all
//! walls share. So one search goes up from all of them, and a second comes down from the keys that
//! it met. Each reference is followed at most twice.

use expressc_runtime::Population;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Fingerprinter;

/// The instance with a key that is nearest to another.
#[derive(Clone, Copy)]
pub(super) struct Holder {
    pub instance: u32,
    /// In references.
    distance: u32,
    /// Others with a key are as near.
    pub has_equals: bool,
}

/// The instance with a key for each of `instances` that has a key or an owner.
pub(super) fn search(
    population: &Population,
    fingerprinter: &mut Fingerprinter,
    instances: impl IntoIterator<Item = u32>,
) -> FxHashMap<u32, Holder> {
    let (mut seen, mut keyed) = (FxHashSet::default(), Vec::new());
    let mut pending: Vec<u32> = instances.into_iter().filter(|&it| seen.insert(it)).collect();
    // Each reference on the way up, as its user and its target.
    let mut references: Vec<(u32, u32)> = Vec::new();
    while let Some(instance) = pending.pop() {
        let mut has_key = |it: u32| fingerprinter.keys.get(it).is_some();
        if has_key(instance) {
            keyed.push(instance);
            continue;
        }
        let users = population.referrers(population.uses(instance));
        let is_next_to_key = users.iter().any(|&it| has_key(it));
        for &user in users.iter().filter(|&&it| !is_next_to_key || has_key(it)) {
            references.push((user, instance));
            pending.extend(seen.insert(user).then_some(user));
        }
    }
    references.sort_unstable();
    // Of equally near users the first in this order wins. It does not depend on the file's order.
    keyed.sort_by_cached_key(|&it| (fingerprinter.instance(it), it));

    let itself = |&instance: &u32| (instance, Holder { instance, distance: 0, has_equals: false });
    let mut holders: FxHashMap<u32, Holder> = keyed.iter().map(itself).collect();
    let (mut reached, mut next) = (keyed, 0);
    while let Some(&user) = reached.get(next) {
        next += 1;
        let holder = Holder { distance: holders[&user].distance + 1, ..holders[&user] };
        let rest = &references[references.partition_point(|it| it.0 < user)..];
        for &(_, target) in rest.iter().take_while(|it| it.0 == user) {
            let nearest = holders.entry(target).or_insert_with(|| {
                reached.push(target);
                holder
            });
            if nearest.distance == holder.distance {
                nearest.has_equals |= holder.has_equals || nearest.instance != holder.instance;
            }
        }
    }
    holders
}
