//! From an instance number to its record.

use rustc_hash::FxHashMap;

use crate::close_numbers::CloseNumbers;

/// Numbers up to a bound that grows with the text are looked up in a table, larger ones hashed.
#[derive(Clone, Debug)]
pub(crate) struct IdIndex {
    table: CloseNumbers<u8>,
    table_bound: u64,
    hashed: FxHashMap<u64, u32>,
}

impl IdIndex {
    /// Whatever the order of the numbers, the table takes less memory than a large text.
    pub fn for_text(length: usize) -> Self {
        let table_bound = (length as u64 / 8).max(1 << 16);
        Self { table: CloseNumbers::default(), table_bound, hashed: FxHashMap::default() }
    }

    pub fn try_reserve(&mut self) {
        self.table.try_reserve(self.table_bound as usize);
    }

    #[inline(always)]
    pub fn get(&self, id: u64) -> Option<u32> {
        if id < self.table_bound { self.table.get(id as usize) } else { self.get_hashed(id) }
    }

    #[inline(never)]
    fn get_hashed(&self, id: u64) -> Option<u32> {
        self.hashed.get(&id).copied()
    }

    #[inline]
    pub fn set(&mut self, id: u64, index: u32) {
        if id < self.table_bound {
            self.table.set(id as usize, index);
        } else {
            self.hashed.insert(id, index);
        }
    }

    pub fn remove(&mut self, id: u64) {
        if id < self.table_bound {
            self.table.vacate(id as usize);
        } else {
            self.hashed.remove(&id);
        }
    }
}
