//! Memory for entries that never move, each named by 32 bits. This module knows nothing of keys or hashes.
//!
//! A [`SlotId`] is the number of a block in the [`directory`], and then an offset into it. That
//! halves the size of the index, and borrows no bits of any pointer. A block is a [`chunk`] of a few slots,
//! a [`slab`] of many equal ones, or one *loose* slot.
//!
//! A dict's first entries are cut from a few growing chunks. After those, each size [`class`] starts with loose
//! slots, which cost what an ordinary dict's entries do. It then gets slabs, each a fraction of what it has so
//! far, so the unused room stays in proportion. Under a memory checker every slot is loose, so the checker sees
//! each entry as a block of its own.

mod chunk;
mod class;
mod directory;
mod free;
mod pool;
mod shape;
mod slab;
mod take;
mod walk;

use core::ptr::NonNull;

use chunk::Chunk;
pub use class::{Class, LARGEST_EXACT, UNIT};
pub use directory::Header;
use directory::{Directory, Kind};
use pool::{NONE, Pool, Stock};
pub use shape::{MOST_ALIGNMENT, PREFIX, Shape, Sizes};
use slab::{OFFSET_BITS, Slab};
pub use walk::{Forms, Run, START};

use crate::runtime::heap::Heap;

/// A slab with fewer slots than this saves nothing.
const FEWEST_SLOTS: usize = 4;

/// The name of a slot. No slot's is `u32::MAX`.
#[derive(Clone, Copy, PartialEq)]
#[repr(transparent)]
pub struct SlotId(pub u32);

impl SlotId {
    /// The id of the slot at an offset of a slab or a chunk, which has this number.
    fn of(number: u32, offset: usize) -> Self {
        Self(number << OFFSET_BITS | offset as u32)
    }
}

/// A slot's id and its address.
#[derive(Clone, Copy)]
pub struct Slot {
    pub id: SlotId,
    pub address: *mut u8,
}

impl Slot {
    fn at(id: SlotId, block: *mut u8, offset: usize) -> Self {
        Self { id, address: block.wrapping_add(offset * UNIT) }
    }

    /// The slot at an offset of a slab or a chunk, which has this number.
    fn in_block(block: *mut u8, number: u32, offset: usize) -> Self {
        Self::at(SlotId::of(number, offset), block, offset)
    }
}

/// The live memory of one dict.
///
/// A slot is *taken* from its allocation until it is freed. An entry's slot starts *visible* to
/// walks, and must be hidden before it is freed. A group's is never visible.
#[derive(Clone, Copy)]
pub struct Slabs(Directory);

/// Finding slots.
impl Slabs {
    /// # Safety
    /// While the handle is in use, `header` is live and does not move, and its blocks are from `heap`. It has
    /// been started, unless the first use is [`Self::start`].
    pub unsafe fn new(header: NonNull<Header>, heap: Heap) -> Self {
        // SAFETY: this function's own contract is that of the call.
        Self(unsafe { Directory::new(header, heap) })
    }

    /// Starts a new header off with no blocks.
    ///
    /// # Safety
    /// The header has no slot in use.
    #[inline]
    pub unsafe fn start(self, shape: Shape) {
        // SAFETY: this function's own contract is that of the call.
        unsafe { self.0.start(shape) }
    }

    fn shape(self) -> Shape {
        self.0.read(|header| header.shape)
    }

    /// An id, as its block's number and its offset.
    fn split(self, id: u32) -> (u32, usize) {
        let bits = self.shape().offset_bits;
        (id >> bits, (id & ((1 << bits) - 1)) as usize)
    }

    /// The slot that has this id.
    ///
    /// # Safety
    /// The slot is taken.
    pub unsafe fn slot(self, id: SlotId) -> Slot {
        let (number, offset) = self.split(id.0);
        // SAFETY: a taken slot's block is in the directory.
        Slot::at(id, unsafe { self.0.block(number) }, offset)
    }

    /// As [`Self::slot`], in fewer instructions.
    ///
    /// # Safety
    /// The slot is taken, and the shape is not a watched one.
    pub unsafe fn unwatched_slot(self, id: SlotId) -> Slot {
        debug_assert!(self.shape().offset_bits == OFFSET_BITS);
        // SAFETY: a taken slot's block is in the directory.
        Slot::at(
            id,
            unsafe { self.0.block(id.0 >> OFFSET_BITS) },
            (id.0 % (1 << OFFSET_BITS)) as usize,
        )
    }

    /// The slot in a loose block.
    fn loose_slot(self, number: u32, block: *mut u8) -> Slot {
        let offset = self.shape().loose_offset(block);
        Slot::at(SlotId(number << self.shape().offset_bits | offset as u32), block, offset)
    }

    /// Whether a slot, which may be anything, lies in one of these blocks where its id says.
    pub fn has(self, slot: Slot) -> bool {
        let number = self.split(slot.id.0).0;
        self.0.get(number).is_some_and(|(kind, _)| {
            // SAFETY: the number is tested first.
            kind != Kind::Vacant && unsafe { self.slot(slot.id) }.address == slot.address
        })
    }

    /// # Safety
    /// The number is a slab's.
    unsafe fn slab(self, number: u32) -> Slab {
        // SAFETY: the caller vouches for the number.
        unsafe {
            debug_assert!(self.0.kind(number) == Kind::Slab);
            Slab::new(self.0.block(number))
        }
    }

    /// The chunk that has this number, which may be any.
    fn chunk(self, number: u32) -> Option<Chunk> {
        let (_, block) = self.0.get(number).filter(|(kind, _)| *kind == Kind::Chunk)?;
        // SAFETY: the kind says that the block is a chunk.
        Some(unsafe { Chunk::new(block, self.shape()) })
    }

    fn stock(self, class: usize) -> Option<NonNull<Stock>> {
        self.0.read(|header| header.pool)?.stock(class)
    }

    /// Reads or changes the stock of a slab's class.
    fn stock_of<T>(self, slab: Slab, work: impl FnOnce(&mut Stock) -> T) -> T {
        // SAFETY: a class has its stock before its first slab, and the reference ends here.
        work(unsafe { self.stock(slab.class()).unwrap_unchecked().as_mut() })
    }

    /// Each slab, with its number.
    fn every_slab(self) -> impl Iterator<Item = (u32, Slab)> {
        // SAFETY: the kind says that the block is a slab.
        self.0
            .blocks()
            .filter(|block| block.1 == Kind::Slab)
            .map(|(number, _, block)| (number, unsafe { Slab::new(block) }))
    }
}

/// Each class's doubly linked list of the slabs that have room. The first slab's `previous` is stale.
impl Slabs {
    /// # Safety
    /// The number is the slab's. The slab has room, and is in no list.
    unsafe fn join_list(self, slab: Slab, number: u32) {
        // SAFETY: any number in a list is a slab's.
        unsafe {
            let second =
                self.stock_of(slab, |stock| core::mem::replace(&mut stock.with_room, number));
            slab.edit(|slab| slab.next = second);
            if second != NONE {
                self.slab(second).edit(|slab| slab.previous = number);
            }
        }
    }

    /// # Safety
    /// The number is that of a slab in its class's list.
    unsafe fn leave_list(self, number: u32) {
        // SAFETY: the slab's neighbours in the list are slabs too.
        unsafe {
            let slab = self.slab(number);
            let (previous, next) = slab.read(|slab| (slab.previous, slab.next));
            let first = self.stock_of(slab, |stock| stock.with_room);
            if first == number {
                return self.stock_of(slab, |stock| stock.with_room = next);
            }
            self.slab(previous).edit(|slab| slab.next = next);
            if next != NONE {
                self.slab(next).edit(|slab| slab.previous = previous);
            }
        }
    }
}

/// Counting.
impl Slabs {
    /// The entries that are hidden and not yet freed.
    pub fn hidden(self) -> usize {
        self.0.read(|header| header.hidden as usize)
    }

    /// The numbers in the directory, the vacant ones included.
    pub fn blocks(self) -> usize {
        self.0.len() as usize
    }

    /// The bytes in every block. `size_of` gives the size of a loose entry, or for `None` of a group.
    #[inline(never)]
    pub fn bytes(self, size_of: &dyn Fn(Option<*mut u8>) -> usize) -> usize {
        let shape = self.shape();
        let bytes_in = |(number, kind, block)| match kind {
            // SAFETY: the kind says that the block is a slab.
            Kind::Slab => unsafe { Slab::new(block) }.plan(shape.padding()).bytes(),
            Kind::Chunk => shape.chunk_bytes(number),
            Kind::LooseGroup => shape.padding() + size_of(None),
            _ => shape.padding() + size_of(Some(self.loose_slot(number, block).address)),
        };
        let pool = self.0.read(|header| header.pool).map_or(0, Pool::bytes);
        self.0.bytes() + pool + self.0.blocks().map(bytes_in).sum::<usize>()
    }
}

#[cfg(test)]
mod tests;
