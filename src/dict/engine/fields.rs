//! The fields in which a dict keeps its two tables.

use crate::dict::abi::{Side, dict, dictEntry};

/// What the engine reads and writes at the start of a dict. A table's size is 0 or a power of two.
pub trait Fields {
    /// The buckets of one table, and how many there are.
    fn table(&self, side: Side) -> (*mut *mut dictEntry, usize);
    fn set_table(&mut self, side: Side, buckets: *mut *mut dictEntry, size: usize);

    /// The entries in one table.
    fn used(&self, side: Side) -> usize;
    fn set_used(&mut self, side: Side, used: usize);

    /// The next bucket to rehash, or -1.
    fn rehash_index(&self) -> isize;
    fn set_rehash_index(&mut self, index: isize);

    /// Whether the host has suspended rehashing.
    fn is_paused(&self) -> bool {
        false
    }

    /// Whether the host has suspended growing and shrinking.
    fn is_auto_resize_paused(&self) -> bool {
        false
    }
}

impl Fields for dict {
    fn table(&self, side: Side) -> (*mut *mut dictEntry, usize) {
        self.table(side)
    }

    fn set_table(&mut self, side: Side, buckets: *mut *mut dictEntry, size: usize) {
        self.set_table(side, buckets, size);
    }

    fn used(&self, side: Side) -> usize {
        self.used(side)
    }

    fn set_used(&mut self, side: Side, used: usize) {
        self.set_used(side, used);
    }

    fn rehash_index(&self) -> isize {
        self.rehashidx as isize
    }

    fn set_rehash_index(&mut self, index: isize) {
        self.rehashidx = index as _;
    }

    fn is_paused(&self) -> bool {
        self.pauses() > 0
    }

    fn is_auto_resize_paused(&self) -> bool {
        self.is_auto_resize_paused()
    }
}
