//! The instances of each entity, listed when they are first asked for.

use std::ops::Range;
use std::sync::OnceLock;

use expressc_model::{EntityId, index_of};

use super::Population;

#[derive(Debug)]
pub(super) struct Extents {
    /// By layout.
    spreads: Vec<Spread>,
    /// By entity.
    lists: Vec<OnceLock<Box<[u32]>>>,
}

/// How many records have a layout, and the stretch of the file in which they lie.
#[derive(Clone, Debug, Default)]
struct Spread {
    count: u32,
    stretch: Range<u32>,
}

impl Extents {
    fn new(population: &Population) -> Self {
        let mut spreads = vec![Spread::default(); population.shapes.len()];
        for (record, instance) in population.document.records().iter().zip(0..) {
            let spread = &mut spreads[record.layout.0 as usize];
            if spread.count == 0 {
                spread.stretch.start = instance;
            }
            spread.count += 1;
            spread.stretch.end = instance + 1;
        }
        let entities = population.context.model().entities.len();
        Self { spreads, lists: std::iter::repeat_with(OnceLock::new).take(entities).collect() }
    }

    fn list(&self, population: &Population, entity: EntityId) -> Box<[u32]> {
        let is_member: Vec<bool> = population.shapes.iter().map(|it| it.is_a(entity)).collect();
        let (mut count, mut start, mut end) = (0, u32::MAX, 0);
        for (spread, _) in self.spreads.iter().zip(&is_member).filter(|it| *it.1 && it.0.count > 0)
        {
            count += spread.count as usize;
            (start, end) = (start.min(spread.stretch.start), end.max(spread.stretch.end));
        }
        let records = population.document.records();
        let mut list = Vec::with_capacity(count);
        list.extend((start..end).filter(|&it| is_member[records[it as usize].layout.0 as usize]));
        list.into()
    }
}

impl Population {
    /// The instances of `entity` and its subtypes, in the order of the file.
    #[inline]
    pub fn extent(&self, entity: EntityId) -> &[u32] {
        let extents = self.indexes.extents.get_or_init(|| Extents::new(self));
        extents.lists[index_of(entity)].get_or_init(|| extents.list(self, entity))
    }
}
