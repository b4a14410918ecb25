//! The handle to one of a dict's two tables.

use core::marker::PhantomData;
use core::ptr;

use crate::dict::abi::dictEntry;

/// The buckets in the smallest table.
pub const MIN_SIZE: usize = 4;

/// An array of buckets, or the absence of one. Rehashing frees arrays and hosts move them, so
/// take a table afresh from the dict after any callback that is allowed to do either.
#[derive(Clone, Copy)]
pub struct Table<L> {
    slots: *mut *mut dictEntry,
    size: usize,
    of: PhantomData<L>,
}

impl<L> Table<L> {
    /// No table.
    pub const NONE: Self = Self { slots: ptr::null_mut(), size: 0, of: PhantomData };

    /// # Safety
    /// `size` is 0, or a power of two for which `slots` has that many buckets, as the layout `L`
    /// requires of them.
    pub unsafe fn new(slots: *mut *mut dictEntry, size: usize) -> Self {
        Self { slots, size, of: PhantomData }
    }

    /// The array of buckets.
    pub fn slots(self) -> *mut *mut dictEntry {
        self.slots
    }

    /// The number of buckets.
    pub fn size(self) -> usize {
        self.size
    }

    /// The index of the bucket for `hash`.
    pub fn index(self, hash: u64) -> usize {
        hash as usize & self.size.wrapping_sub(1)
    }
}
