//! A list on the stack.

use core::mem::MaybeUninit;

use crate::dict::engine::BATCH;

/// A list of at most [`BATCH`] items, which costs nothing to create.
pub struct List<T> {
    items: [MaybeUninit<T>; BATCH],
    len: usize,
}

impl<T: Copy> List<T> {
    pub fn new() -> Self {
        let mut list = MaybeUninit::<Self>::uninit();
        // SAFETY: the items need no value. Writing the one field stops the compiler zeroing them.
        unsafe {
            (&raw mut (*list.as_mut_ptr()).len).write(0);
            list.assume_init()
        }
    }

    pub fn push(&mut self, item: T) -> Option<()> {
        self.items.get_mut(self.len)?.write(item);
        self.len += 1;
        Some(())
    }

    pub fn len(&self) -> usize {
        self.len
    }

    /// Drops any items after the first `len`.
    pub fn truncate(&mut self, len: usize) {
        self.len = self.len.min(len);
    }

    pub fn as_slice(&mut self) -> &mut [T] {
        // SAFETY: `push` has written the first `len` items.
        unsafe { core::slice::from_raw_parts_mut(self.items.as_mut_ptr().cast(), self.len) }
    }
}
