//! Chooses the results to write when there are more than code scanning shows.

use std::collections::{BTreeMap, HashMap, HashSet};

use crate::output::groups::Kind;

/// Code scanning shows no more, and drops the least severe first, whatever their kind.
pub const MOST_RESULTS: usize = 5000;

/// The lowest are kept: the first finding of each kind, then the first of each kind in each other
/// file, then the second of each, and so on. Follow-on findings come after all others of their turn.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Priority {
    is_repeat: bool,
    /// How many of its kind came before it in its file.
    turn: usize,
    is_follow_on: bool,
    /// Its position in the whole run.
    position: usize,
}

/// The results that are kept so far. A later file may push some out.
pub struct Selection<T> {
    /// `None` until it is put into words.
    kept: BTreeMap<Priority, Option<T>>,
    kinds: HashSet<Kind>,
    offered: usize,
}

impl<T> Selection<T> {
    pub fn new() -> Self {
        Self { kept: BTreeMap::new(), kinds: HashSet::new(), offered: 0 }
    }

    /// Takes the kinds of the findings of one file. Gives the position and priority of each that is
    /// kept, for [`Self::fill`].
    pub fn offer(&mut self, kinds: impl IntoIterator<Item = Kind>) -> Vec<(usize, Priority)> {
        let (first, mut turns) = (self.offered, HashMap::new());
        for kind in kinds {
            let (is_follow_on, position) = (kind.is_follow_on, self.offered);
            let turn: &mut usize = turns.entry(kind.clone()).or_default();
            let is_repeat = *turn > 0 || !self.kinds.insert(kind);
            self.kept.insert(Priority { is_repeat, turn: *turn, is_follow_on, position }, None);
            (*turn, self.offered) = (*turn + 1, position + 1);
            if self.kept.len() > MOST_RESULTS {
                self.kept.pop_last();
            }
        }
        let new = self.kept.keys().filter_map(|&it| Some((it.position.checked_sub(first)?, it)));
        let mut new: Vec<_> = new.collect();
        new.sort();
        new
    }

    pub fn fill(&mut self, priority: Priority, result: T) {
        self.kept.insert(priority, Some(result));
    }

    pub fn left_out(&self) -> usize {
        self.offered - self.kept.len()
    }

    /// In the order in which they were offered.
    pub fn into_results(self) -> impl Iterator<Item = T> {
        let mut kept: Vec<_> = self.kept.into_iter().collect();
        kept.sort_by_key(|it| it.0.position);
        kept.into_iter().filter_map(|it| it.1)
    }
}
