//! What is kept for each size class, once a dict is large enough to repay it.

use core::ptr::{self, NonNull};

use crate::runtime::alloc::{NoMemory, OnFailure};
use crate::runtime::heap::Heap;

/// Stands for no block, where a block's number would be.
pub const NONE: u32 = u32::MAX;

/// The slabs of one class.
#[derive(Clone, Copy)]
pub struct Stock {
    /// The first of the list of slabs that have room.
    pub with_room: u32,
    /// An empty slab that is in no list, kept so that churn at a slab's edge allocates nothing.
    pub spare: u32,
    /// The class's slots: those in its slabs, and the loose ones that it has had since it got its stock.
    pub slots: u32,
}

impl Stock {
    pub const EMPTY: Self = Self { with_room: NONE, spare: NONE, slots: 0 };
}

/// The start of a pool's block, which is followed by a [`Stock`] for each class.
#[repr(C)]
pub struct Header {
    /// The last loose block to be freed and its size, kept as a class keeps its spare slab.
    pub spare: *mut u8,
    pub spare_size: u32,
    classes: u32,
}

/// A live pool. A pool that grows moves to a new block, so its old handle is then stale.
#[derive(Clone, Copy)]
pub struct Pool(NonNull<Header>);

impl Pool {
    const fn size_for(classes: usize) -> usize {
        size_of::<Header>() + classes * size_of::<Stock>()
    }

    /// A pool of so many classes that takes over from `old`, which has fewer and is freed.
    ///
    /// # Safety
    /// `old` is from this heap, and after a success is not used again.
    pub unsafe fn grown(
        old: Option<Self>,
        classes: usize,
        heap: Heap,
        on_failure: OnFailure,
    ) -> Result<Self, NoMemory> {
        let new = Self(heap.allocate(Self::size_for(classes), on_failure)?.cast());
        let empty = Header { spare: ptr::null_mut(), spare_size: 0, classes: 0 };
        let header = old.map_or(empty, |old| old.edit(|header| Header { ..*header }));
        // SAFETY: the block is fresh and has room for all this, and the caller gives `old` up.
        unsafe {
            new.0.write(Header { classes: classes as u32, ..header });
            for index in 0..classes {
                let kept = old.and_then(|old| old.stock(index)).map(|stock| stock.read());
                new.stock(index).unwrap_unchecked().write(kept.unwrap_or(Stock::EMPTY));
            }
            old.into_iter().for_each(|old| heap.release(old.0.as_ptr()));
        }
        Ok(new)
    }

    pub fn edit<T>(mut self, change: impl FnOnce(&mut Header) -> T) -> T {
        // SAFETY: the pool is live, and the reference ends before anything else can reach it.
        change(unsafe { self.0.as_mut() })
    }

    /// Where a class's stock is, if the pool has that class.
    pub fn stock(self, class: usize) -> Option<NonNull<Stock>> {
        // SAFETY: the pool is live, and its block has a stock for each of its classes.
        unsafe {
            (class < self.0.as_ref().classes as usize)
                .then(|| self.0.add(1).cast::<Stock>().add(class))
        }
    }

    /// The bytes in the pool and in its spare block.
    pub fn bytes(self) -> usize {
        // SAFETY: a `Pool` is made only by `grown`, and its directory forgets it before freeing it.
        let header = unsafe { self.0.as_ref() };
        Self::size_for(header.classes as usize) + header.spare_size as usize
    }

    /// Frees the pool and its spare block.
    ///
    /// # Safety
    /// The pool is from this heap, and is not used again.
    pub unsafe fn release(self, heap: Heap) {
        for block in [self.edit(|header| header.spare), self.0.as_ptr().cast()] {
            if !block.is_null() {
                // SAFETY: both blocks are from the allocator, and the caller gives them up.
                unsafe { heap.release(block) }
            }
        }
    }
}
