//! A table of numbers that takes one or two bytes for each, if its neighbours are close to it.
//!
//! The table is cut into pages. The first number that is set in a page is its base, and the others
//! are stored as their distance above that. One that is too far away is stored whole, in a second
//! page.

const PAGE: usize = 128;
const NONE: u32 = u32::MAX;

/// The type of a distance. Its two highest values are marks.
pub(crate) trait Distance: Copy + Ord + Into<u32> + TryFrom<u32> {
    const FAR: Self;
    const VACANT: Self;
}

impl Distance for u8 {
    const FAR: Self = Self::MAX - 1;
    const VACANT: Self = Self::MAX;
}

impl Distance for u16 {
    const FAR: Self = Self::MAX - 1;
    const VACANT: Self = Self::MAX;
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Page {
    base: u32,
    /// Which page of `far` is its own.
    far: u32,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct CloseNumbers<D> {
    distances: Vec<D>,
    pages: Vec<Page>,
    far: Vec<[u32; PAGE]>,
}

impl<D: Distance> CloseNumbers<D> {
    /// Without the room, the table grows as needed.
    pub fn try_reserve(&mut self, slots: usize) {
        _ = self.distances.try_reserve_exact(slots);
    }

    #[inline(always)]
    pub fn get(&self, slot: usize) -> Option<u32> {
        let distance = *self.distances.get(slot)?;
        let page = self.pages.get(slot / PAGE)?;
        if distance < D::FAR {
            Some(page.base + distance.into())
        } else if distance == D::FAR {
            Some(self.far.get(page.far as usize)?[slot % PAGE])
        } else {
            None
        }
    }

    #[inline(always)]
    pub fn set(&mut self, slot: usize, number: u32) {
        if slot >= self.distances.len() {
            self.grow(slot / PAGE + 1);
        }
        let page = &mut self.pages[slot / PAGE];
        if page.base == NONE {
            page.base = number;
        }
        self.distances[slot] = match number.checked_sub(page.base).map(D::try_from) {
            Some(Ok(distance)) if distance < D::FAR => distance,
            _ => self.set_far(slot, number),
        };
    }

    #[inline(never)]
    fn grow(&mut self, pages: usize) {
        self.distances.resize(pages * PAGE, D::VACANT);
        self.pages.resize(pages, Page { base: NONE, far: NONE });
    }

    #[inline(never)]
    fn set_far(&mut self, slot: usize, number: u32) -> D {
        let page = &mut self.pages[slot / PAGE];
        if page.far == NONE {
            page.far = self.far.len() as u32;
            self.far.push([0; PAGE]);
        }
        self.far[page.far as usize][slot % PAGE] = number;
        D::FAR
    }

    pub fn vacate(&mut self, slot: usize) {
        if let Some(distance) = self.distances.get_mut(slot) {
            *distance = D::VACANT;
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::collection::vec;
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #[test]
        fn it_holds_what_a_plain_table_holds(
            changes in vec((0..400usize, prop::option::of(0..600u32)), 0..900)
        ) {
            let (mut table, mut plain) = (CloseNumbers::<u8>::default(), [None; 600]);
            for (slot, number) in changes {
                plain[slot] = number;
                match number {
                    Some(number) => table.set(slot, number),
                    None => table.vacate(slot),
                }
            }
            prop_assert!((0..plain.len()).all(|slot| table.get(slot) == plain[slot]));
        }
    }
}
