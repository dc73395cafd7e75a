//! The program's allocator, mimalloc.
//!
//! Unlike the `mimalloc` crate, this calls the functions that take an alignment only where it must,
//! since they cost twice as much as the plain ones. It also rounds some sizes up.

#![allow(unsafe_code)]

use std::alloc::{GlobalAlloc, Layout};
use std::ops::RangeInclusive;

use libmimalloc_sys as ffi;

/// Every block of mimalloc has this alignment.
const WORD: usize = align_of::<usize>();

/// For each of twelve sizes in this range, mimalloc sets 512 KiB aside in each thread. With huge
/// pages the kernel must clear all that, however little of it is used.
const MEDIUM: RangeInclusive<usize> = (8 << 10) + 1..=64 << 10;

/// Leaves three of the [`MEDIUM`] sizes in use.
#[inline]
fn rounded(size: usize) -> usize {
    if MEDIUM.contains(&size) { size.next_power_of_two() } else { size }
}

struct Mimalloc;

#[global_allocator]
static ALLOCATOR: Mimalloc = Mimalloc;

// SAFETY: mimalloc may be called from any thread, and never unwinds. It gives null, or a block of
// at least the size asked for, aligned as asked and at least to a word. `mi_free` and both forms of
// `mi_realloc` take any of its blocks, and callers pass only those.
unsafe impl GlobalAlloc for Mimalloc {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        let size = rounded(layout.size());
        match layout.align() {
            ..=WORD => unsafe { ffi::mi_malloc(size).cast() },
            align => unsafe { ffi::mi_malloc_aligned(size, align).cast() },
        }
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        unsafe { ffi::mi_zalloc_aligned(rounded(layout.size()), layout.align()).cast() }
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, _: Layout) {
        unsafe { ffi::mi_free(block.cast()) }
    }

    #[inline]
    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        let size = rounded(size);
        match layout.align() {
            ..=WORD => unsafe { ffi::mi_realloc(block.cast(), size).cast() },
            align => unsafe { ffi::mi_realloc_aligned(block.cast(), size, align).cast() },
        }
    }
}
