//! One table of the index: its groups, and what its block has besides them.
//!
//! A table of one group lies in the dict's own block. Any larger one is a block of the dict's heap:
//! perhaps some padding that ends with the block's address, then the groups, and then a [`Trailer`].

use core::ffi::c_void;
use core::ptr::NonNull;

use super::group::{self, Group};
use super::handle::{Format, Groups};
use crate::dict::engine::{self, MIN_SIZE};
use crate::runtime::alloc::{NoMemory, OnFailure};
use crate::runtime::checkers;
use crate::runtime::heap::Heap;

pub type Table<F> = engine::Table<Groups<F>>;

/// A table of fewer groups than this is not worth the bytes that would align them with cache lines.
const FEWEST_ALIGNED: usize = 64;

/// No table has more groups than this, which is room for more entries than ids can name.
const MOST_GROUPS: usize = 1 << 30;

/// What a table knows while it is the target of a rehash. All zeroes is nothing.
#[repr(C)]
pub struct Trailer {
    /// The groups and the size of the table that the next rehash is to have as its target.
    successor: *mut c_void,
    successor_size: u32,
    /// One more than the index of the main table's bucket that is being copied here, or else 0.
    pub copying: u32,
}

/// The bytes before the groups. A leak checker looks for pointers to the start of each block, so under one
/// no table is aligned.
fn padding(size: usize) -> usize {
    if size >= FEWEST_ALIGNED && !checkers::are_watching() { group::SIZE } else { 0 }
}

fn block_size(size: usize) -> usize {
    (size * group::SIZE).saturating_add(padding(size) + size_of::<Trailer>())
}

impl<F: Format> Table<F> {
    /// The group for a hash, or for an index, unless the table is absent.
    pub(super) fn group(self, hash: u64) -> Option<Group> {
        // SAFETY: by `Table::new`'s contract a table has `size` groups, and a masked index is below that.
        (self.size() != 0).then(|| unsafe {
            Group::new(self.slots().cast::<u8>().add(self.index(hash) * group::SIZE))
        })
    }

    /// A table of `size` empty groups, which is a size that the engine has chosen.
    pub(super) fn allocate(
        heap: Heap,
        size: usize,
        on_failure: OnFailure,
    ) -> Result<Self, NoMemory> {
        if size > MOST_GROUPS {
            return Err(
                on_failure.refuse("a dict of this kind has room for at most 8 billion keys")
            );
        }
        let (block, padding) =
            (heap.allocate_zeroed(block_size(size), on_failure)?.as_ptr(), padding(size));
        let start = block.map_addr(|address| (address + padding) & !padding.saturating_sub(1));
        // SAFETY: blocks are aligned to 8, so any padding has room for the block's address, and
        // `size` empty groups follow it.
        unsafe {
            if padding > 0 {
                start.cast::<*mut c_void>().sub(1).write(block);
            }
            Ok(Self::new(start.cast(), size))
        }
    }

    /// Frees the table, if it is a block of its own, and its successor.
    ///
    /// # Safety
    /// The table is from this heap, and is not used again.
    pub(super) unsafe fn free(self, heap: Heap) {
        if self.size() >= MIN_SIZE {
            // SAFETY: the table owns its successor, and `allocate` left the block's address before any padding's end.
            unsafe {
                self.successor().free(heap);
                heap.release(if padding(self.size()) > 0 {
                    self.slots().sub(1).read().cast()
                } else {
                    self.slots()
                });
            }
        }
    }

    /// The bytes in the table's own block, if it has one, and in its successor's.
    pub(super) fn bytes(self) -> usize {
        if self.size() < MIN_SIZE { 0 } else { block_size(self.size()) + self.successor().bytes() }
    }

    /// Where the trailer is, if the table is a block of its own.
    pub(super) fn trailer(self) -> Option<NonNull<Trailer>> {
        NonNull::new(self.slots().wrapping_byte_add(self.size() * group::SIZE).cast())
            .filter(|_| self.size() >= MIN_SIZE)
    }

    /// The table that this one holds for the next rehash, which may be absent.
    pub(super) fn successor(self) -> Self {
        // SAFETY: `allocate` gave the table its trailer, and has what `replace_successor` left there or else zeroes.
        self.trailer().map_or(Self::NONE, |trailer| unsafe {
            Self::new(trailer.as_ref().successor.cast(), trailer.as_ref().successor_size as usize)
        })
    }

    /// Gives the table, which is a block of its own, another successor or none. Returns the old one.
    ///
    /// # Safety
    /// The new successor is absent, or an empty table from the same heap that nothing else holds.
    pub(super) unsafe fn replace_successor(self, new: Self) -> Self {
        let (old, mut trailer) =
            (self.successor(), self.trailer().expect("a target has a trailer"));
        // SAFETY: `allocate` gave the table its trailer, and the reference ends here.
        let trailer = unsafe { trailer.as_mut() };
        (trailer.successor, trailer.successor_size) = (new.slots().cast(), new.size() as u32);
        old
    }
}
