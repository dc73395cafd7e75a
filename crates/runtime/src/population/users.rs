//! The one reverse index behind USEDIN, ROLESOF and INVERSE.

use std::ops::Range;
use std::sync::atomic::AtomicU32;
use std::sync::atomic::Ordering::Relaxed;

use expressc_model::{AttributeId, Role, id_at, index_of};
use expressc_part21::{Cell, Parameter};
use rayon::prelude::*;

use super::Population;

/// One entry for each reference, by target, then attribute, then referrer.
#[derive(Debug)]
pub(super) struct Users {
    /// Where each target's entries start, and where the last one's end.
    starts: Vec<u32>,
    attributes: Vec<AttributeId>,
    referrers: Vec<u32>,
}

/// Each part counts in a table of its own, so more would cost too much memory.
const MAX_PARTS: usize = 4;
const MIN_PART: usize = 10_000;

impl Users {
    /// A counting sort, for which each thread takes one part of the referrers.
    fn new(population: &Population, threads: usize) -> Users {
        let count = population.count() as usize;
        let part_count = (count / MIN_PART).clamp(1, threads.min(MAX_PARTS));
        let instances_of = |part: usize| {
            (count * part / part_count) as u32..(count * (part + 1) / part_count) as u32
        };
        // The slot of a target is one past its index, so that the last part's table ends up as
        // `starts`.
        let multiset = |part| {
            let mut counts = vec![0u32; count + 1];
            for referrer in instances_of(part) {
                population.each_reference(referrer, |_, target| counts[target as usize + 1] += 1);
            }
            counts
        };
        let mut places: Vec<Vec<u32>> = (0..part_count).into_par_iter().map(multiset).collect();
        let mut total = 0;
        for slot in 1..=count {
            for part in &mut places {
                total += std::mem::replace(&mut part[slot], total);
            }
        }

        let table =
            || -> Vec<_> { vec![0; total as usize].into_iter().map(AtomicU32::new).collect() };
        let (attributes, referrers) = (table(), table());
        places.par_iter_mut().enumerate().for_each(|(part, places)| {
            for referrer in instances_of(part) {
                population.each_reference(referrer, |attribute, target| {
                    let place = &mut places[target as usize + 1];
                    attributes[*place as usize].store(index_of(attribute) as u32, Relaxed);
                    referrers[*place as usize].store(referrer, Relaxed);
                    *place += 1;
                });
            }
        });
        let starts = places.pop().unwrap_or_default();
        (0..part_count).into_par_iter().for_each(|part| {
            let targets = instances_of(part);
            let starts = &starts[targets.start as usize..=targets.end as usize];
            order_by_attribute(starts, &attributes, &referrers);
        });
        Users {
            starts,
            attributes: attributes.into_iter().map(|it| id_at(it.into_inner() as usize)).collect(),
            referrers: referrers.into_iter().map(AtomicU32::into_inner).collect(),
        }
    }
}

/// Sorts the entries between each two of `starts`.
fn order_by_attribute(starts: &[u32], attributes: &[AtomicU32], referrers: &[AtomicU32]) {
    let mut entries = Vec::new();
    for ends in starts.windows(2).filter(|ends| ends[1] - ends[0] > 1) {
        let run = ends[0] as usize..ends[1] as usize;
        let (attributes, referrers) = (&attributes[run.clone()], &referrers[run]);
        if !attributes.is_sorted_by_key(|it| it.load(Relaxed)) {
            let slots = attributes.iter().zip(referrers);
            entries.clear();
            entries.extend(slots.clone().map(|it| (it.0.load(Relaxed), it.1.load(Relaxed))));
            entries.sort_by_key(|it| it.0);
            for (slot, entry) in slots.zip(&entries) {
                slot.0.store(entry.0, Relaxed);
                slot.1.store(entry.1, Relaxed);
            }
        }
    }
}

impl Population {
    #[inline]
    fn users(&self) -> &Users {
        // A thread that waits for others takes up more work, which might need this lock too.
        self.indexes.users.get_or_init(|| Users::new(self, 1))
    }

    /// Builds the index now, on several threads, rather than when a rule first needs it.
    pub fn index_users(&self) {
        if self.indexes.users.get().is_none() {
            _ = self.indexes.users.set(Users::new(self, rayon::current_num_threads()));
        }
    }

    /// Calls `visit` with the original attribute and the target of each reference of `referrer`.
    #[inline]
    pub fn each_reference(&self, referrer: u32, mut visit: impl FnMut(AttributeId, u32)) {
        let record = &self.document.records()[referrer as usize];
        let cells = &self.document.cells()[record.first as usize..];
        for stored in
            self.layout_shape(record.layout).stored.iter().filter(|it| it.derived_by.is_none())
        {
            self.each_target(cells[stored.offset as usize], &mut |target| {
                visit(stored.declarations[0], target)
            });
        }
    }

    /// Calls `visit` with each instance that `referrer` holds in an original attribute.
    pub(crate) fn each_target_through(
        &self,
        referrer: u32,
        attribute: AttributeId,
        mut visit: impl FnMut(u32),
    ) {
        if let Some(stored) =
            self.shape(referrer).stored.iter().find(|it| it.declarations[0] == attribute)
        {
            self.each_target(self.cell(referrer, stored.offset), &mut visit);
        }
    }

    #[inline(always)]
    fn each_target(&self, cell: Cell, visit: &mut impl FnMut(u32)) {
        if let Some(number) = cell.as_reference() {
            if let Some(target) = self.document.index_of(number) {
                visit(target);
            }
        } else if cell.holds_cells() {
            self.each_target_inside(cell, visit);
        }
    }

    #[inline(never)]
    fn each_target_inside(&self, cell: Cell, visit: &mut impl FnMut(u32)) {
        match self.document.parameter(cell) {
            Parameter::List { first, len } => {
                for &cell in &self.document.cells()[first as usize..][..len as usize] {
                    self.each_target(cell, visit);
                }
            }
            Parameter::Typed { value, .. } => self.each_target(value, visit),
            _ => {}
        }
    }

    /// The entries for every reference to `target`.
    #[inline]
    pub fn uses(&self, target: u32) -> Range<u32> {
        let starts = &self.users().starts;
        starts[target as usize]..starts[target as usize + 1]
    }

    /// The entries for the references through an original attribute, by any entity.
    #[inline(always)]
    pub fn uses_through(&self, target: u32, attribute: AttributeId) -> Range<u32> {
        let all = self.uses(target);
        let attributes = &self.users().attributes[all.start as usize..all.end as usize];
        // Most instances are used once or twice.
        let (start, len) = match *attributes {
            [first, .., last] if first > attribute || last < attribute => (0, 0),
            [] => (0, 0),
            [only] if only == attribute => (0, 1),
            [_] => (0, 0),
            _ => {
                let start = attributes.partition_point(|&it| it < attribute);
                (start, attributes[start..].partition_point(|&it| it == attribute))
            }
        };
        all.start + start as u32..all.start + (start + len) as u32
    }

    #[inline]
    pub fn referrers(&self, entries: Range<u32>) -> &[u32] {
        &self.users().referrers[entries.start as usize..entries.end as usize]
    }

    pub fn referring_attributes(&self, entries: Range<u32>) -> &[AttributeId] {
        &self.users().attributes[entries.start as usize..entries.end as usize]
    }

    /// One for each reference in `role`, in the order of the file.
    #[inline(always)]
    pub fn users_in(&self, target: u32, role: Role) -> impl Iterator<Item = u32> + Clone {
        let referrers = self.referrers(self.uses_through(target, role.attribute)).iter().copied();
        let is_narrowed = self.context.model()[role.attribute].entity != role.entity;
        referrers.filter(move |&it| !is_narrowed || self.shape(it).is_a(role.entity))
    }
}
