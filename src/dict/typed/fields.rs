//! What a typed dict starts with. C never looks inside one, so it does without the much larger `dict`.

use crate::dict::abi::{Side, dictEntry};
use crate::dict::engine::Fields;

/// The two tables. Ids have 32 bits, and so no count of entries or of groups needs more.
#[repr(C)]
pub struct Tables {
    groups: [*mut *mut dictEntry; 2],
    sizes: [u32; 2],
    used: [u32; 2],
    rehash_index: i32,
    /// The index never shrinks below room for this many entries.
    pub reserved: u32,
}

impl Tables {
    pub const NONE: Self = Self {
        groups: [core::ptr::null_mut(); 2],
        sizes: [0; 2],
        used: [0; 2],
        rehash_index: -1,
        reserved: 0,
    };
}

impl Fields for Tables {
    fn table(&self, side: Side) -> (*mut *mut dictEntry, usize) {
        (self.groups[side as usize], self.sizes[side as usize] as usize)
    }

    fn set_table(&mut self, side: Side, groups: *mut *mut dictEntry, size: usize) {
        (self.groups[side as usize], self.sizes[side as usize]) = (groups, size as u32);
    }

    fn used(&self, side: Side) -> usize {
        self.used[side as usize] as usize
    }

    fn set_used(&mut self, side: Side, used: usize) {
        self.used[side as usize] = used as u32;
    }

    fn rehash_index(&self) -> isize {
        self.rehash_index as isize
    }

    fn set_rehash_index(&mut self, index: isize) {
        self.rehash_index = index as i32;
    }
}
