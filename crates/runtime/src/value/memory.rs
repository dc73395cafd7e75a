//! Counts the bytes that this thread's values hold, for the memory limit.

use std::cell::Cell;

thread_local! {
    static LIVE: Cell<usize> = const { Cell::new(0) };
}

#[inline]
pub fn live_bytes() -> usize {
    LIVE.get()
}

/// Some bytes that count for as long as it lives. Values never leave their thread.
#[derive(Debug, Default)]
pub struct CountedBytes(usize);

impl CountedBytes {
    #[inline]
    pub fn new(bytes: usize) -> Self {
        LIVE.set(LIVE.get().wrapping_add(bytes));
        Self(bytes)
    }

    #[inline]
    pub fn add(&mut self, bytes: usize) {
        LIVE.set(LIVE.get().wrapping_add(bytes));
        self.0 += bytes;
    }
}

impl Clone for CountedBytes {
    fn clone(&self) -> Self {
        Self::new(self.0)
    }
}

impl Drop for CountedBytes {
    #[inline]
    fn drop(&mut self) {
        LIVE.set(LIVE.get().wrapping_sub(self.0));
    }
}
