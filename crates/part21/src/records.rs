//! The records of a document, in twelve bytes each. A record's number is not among them: it is
//! read from the text.

use expressc_source::TextRange;

use crate::close_numbers::CloseNumbers;
use crate::ignored::significant;
use crate::store::{LayoutId, Record};

/// What is needed to read the values of a record.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Head {
    pub layout: LayoutId,
    /// The cell of its first parameter. Those of all its parts follow without a gap.
    pub first: u32,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Records {
    pub heads: Vec<Head>,
    /// The start of each record's text, and then its end.
    bounds: CloseNumbers<u16>,
}

impl Records {
    /// Without the room, the tables grow as needed.
    pub fn try_reserve(&mut self, count: usize) {
        _ = self.heads.try_reserve_exact(count);
        self.bounds.try_reserve(2 * count);
    }

    pub fn count(&self) -> u32 {
        self.heads.len() as u32
    }

    pub fn range(&self, index: u32) -> TextRange {
        let bound = |side| self.bounds.get(2 * index as usize + side).unwrap_or_default();
        TextRange::new(bound(0), bound(1))
    }

    /// The number in the record's label.
    pub fn id(&self, index: u32, text: &str) -> u64 {
        let record = text.as_bytes().get(self.range(index).bytes()).unwrap_or_default();
        let digits = significant(record).skip(1).take_while(u8::is_ascii_digit);
        digits.fold(0, |id, digit| id.wrapping_mul(10).wrapping_add(u64::from(digit - b'0')))
    }

    #[inline]
    pub fn push(&mut self, record: Record) {
        self.set_range(self.count(), record.range);
        self.heads.push(Head { layout: record.layout, first: record.first });
    }

    pub fn replace(&mut self, index: u32, record: Record) {
        self.set_range(index, record.range);
        self.heads[index as usize] = Head { layout: record.layout, first: record.first };
    }

    pub fn remove(&mut self, index: u32) {
        self.heads.remove(index as usize);
        for at in index..self.count() {
            self.set_range(at, self.range(at + 1));
        }
        let last = 2 * self.heads.len();
        (last..last + 2).for_each(|slot| self.bounds.vacate(slot));
    }

    #[inline(always)]
    fn set_range(&mut self, index: u32, range: TextRange) {
        self.bounds.set(2 * index as usize, range.start);
        self.bounds.set(2 * index as usize + 1, range.end);
    }
}
