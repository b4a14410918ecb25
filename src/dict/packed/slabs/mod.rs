//! Memory for entries that never move, each named by 32 bits. This knows nothing of keys or hashes.
//!
//! A [`SlotId`] is the number of a block in the [`directory`], and then an offset into it. That
//! halves the size of the index, and borrows no bits of any pointer. A block is a [`slab`] of equal
//! slots, or one *loose* slot.
//!
//! Each size [`class`] starts with loose slots, which cost what an ordinary dict's entries do. It
//! then gets slabs, each a fraction of what it has so far, so the unused room stays in proportion.
//! Under a memory checker every slot is loose, so the checker sees each entry as a block of its own.

mod class;
mod directory;
mod pool;
mod slab;
mod walk;

use core::ptr::{self, NonNull};

pub use class::{Class, LARGEST_EXACT, UNIT};
use directory::{Directory, Kind, NONE};
use pool::{Pool, Stock};
use slab::{MOST_SLOTS, Slab};
pub use walk::START;

use crate::runtime::alloc::{self, NoMemory, OnFailure};

/// The bits of an id that are the offset, unless every slot is loose. They reach 64 KiB.
const OFFSET_BITS: u8 = 13;

/// No entry can ask for more alignment than this.
pub const MOST_ALIGNMENT: usize = 4096;

/// A slab with fewer slots than this saves nothing.
const FEWEST_SLOTS: usize = 4;

/// A class gets its stock when there are this many blocks, and one more for each class before it.
const BLOCKS_BEFORE_POOL: usize = 8;

/// What all the entries of one dict have in common.
#[derive(Clone, Copy)]
pub struct Shape {
    /// The logarithm of their alignment, which is at least a unit.
    alignment_bits: u8,
    /// The bytes before the first slot of a block, for entries that keep something before them.
    /// An entry's size includes what it keeps there, since that is the end of the slot before.
    lead: u8,
    has_one_size: bool,
    offset_bits: u8,
}

impl Shape {
    /// `alignment` is a power of two, and `lead` is whole units. `is_watched` makes every slot loose.
    pub fn new(alignment: usize, lead: u8, has_one_size: bool, is_watched: bool) -> Self {
        let alignment = alignment.max(UNIT);
        let offset_bits = if is_watched {
            ((alignment + usize::from(lead)) / UNIT).ilog2() as u8 + 1
        } else {
            OFFSET_BITS
        };
        Self { alignment_bits: alignment.ilog2() as u8, lead, has_one_size, offset_bits }
    }

    /// The most bytes that a block needs, besides a header, before its first slot.
    fn padding(self) -> usize {
        usize::from(self.lead) + (1 << self.alignment_bits) - UNIT
    }

    /// The offset of the first slot in a block that has a header of this size.
    #[inline(always)]
    fn first_offset(self, block: *mut u8, header_size: usize) -> usize {
        let (start, mask) = (header_size + usize::from(self.lead), (1 << self.alignment_bits) - 1);
        (start + (block.addr().wrapping_add(start).wrapping_neg() & mask)) / UNIT
    }

    #[inline(always)]
    fn loose_offset(self, block: *mut u8) -> usize {
        self.first_offset(block, 0)
    }
}

/// The name of a slot. No slot's is `u32::MAX`.
#[derive(Clone, Copy, PartialEq)]
#[repr(transparent)]
pub struct SlotId(pub u32);

/// A slot, by both its names.
#[derive(Clone, Copy)]
pub struct Slot {
    pub id: SlotId,
    pub address: *mut u8,
}

impl Slot {
    #[inline(always)]
    fn at(id: SlotId, block: *mut u8, offset: usize) -> Self {
        Self { id, address: block.wrapping_add(offset * UNIT) }
    }
}

/// The live memory of one dict. [`Self::allocate`] may move it, which leaves any copy stale.
///
/// A slot is *taken* from its allocation until it is freed. An entry's slot starts *visible* to
/// walks, and must be hidden before it is freed. A group's is never visible.
#[derive(Clone, Copy)]
#[repr(transparent)]
pub struct Slabs(Directory);

/// Finding slots.
impl Slabs {
    pub fn new(shape: Shape, on_failure: OnFailure) -> Result<Self, NoMemory> {
        Directory::new(shape, on_failure).map(Self)
    }

    #[inline(always)]
    fn shape(self) -> Shape {
        self.0.read(|header| header.shape)
    }

    /// An id or a position, as its block's number and the rest.
    #[inline(always)]
    fn split(self, id: u32) -> (u32, usize) {
        let bits = self.shape().offset_bits;
        (id >> bits, (id & ((1 << bits) - 1)) as usize)
    }

    /// # Safety
    /// The slot is taken.
    #[inline(always)]
    pub unsafe fn slot(self, id: SlotId) -> Slot {
        let (number, offset) = self.split(id.0);
        // SAFETY: a taken slot's block is in the directory.
        Slot::at(id, unsafe { self.0.block(number) }, offset)
    }

    /// The same in fewer instructions.
    ///
    /// # Safety
    /// The slot is taken, and the shape is not a watched one.
    #[inline(always)]
    pub unsafe fn unwatched_slot(self, id: SlotId) -> Slot {
        debug_assert!(self.shape().offset_bits == OFFSET_BITS);
        // SAFETY: a taken slot's block is in the directory.
        Slot::at(
            id,
            unsafe { self.0.block(id.0 >> OFFSET_BITS) },
            (id.0 % (1 << OFFSET_BITS)) as usize,
        )
    }

    /// Whether a slot, which may be anything, lies in one of these blocks where its id says.
    pub fn has(self, slot: Slot) -> bool {
        let number = self.split(slot.id.0).0;
        // SAFETY: the number is tested first.
        number < self.0.read(|header| header.len)
            && unsafe {
                self.0.kind(number) != Kind::Vacant && self.slot(slot.id).address == slot.address
            }
    }

    /// # Safety
    /// The number is a slab's.
    #[inline(always)]
    unsafe fn slab(self, number: u32) -> Slab {
        // SAFETY: the caller vouches for the number.
        unsafe {
            debug_assert!(self.0.kind(number) == Kind::Slab);
            Slab::new(self.0.block(number))
        }
    }

    #[inline(always)]
    fn stock(self, class: usize) -> Option<NonNull<Stock>> {
        self.0.read(|header| header.pool)?.stock(class)
    }

    /// Reads or changes the stock of a slab's class.
    #[inline(always)]
    fn stock_of<T>(self, slab: Slab, work: impl FnOnce(&mut Stock) -> T) -> T {
        // SAFETY: a class has its stock before its first slab, and the reference ends here.
        work(unsafe { self.stock(slab.read(|slab| slab.class.into())).unwrap_unchecked().as_mut() })
    }

    fn every_slab(self) -> impl Iterator<Item = (u32, Slab)> {
        // SAFETY: the kind says that the block is a slab.
        self.0
            .blocks()
            .filter(|block| block.1 == Kind::Slab)
            .map(|(number, _, block)| (number, unsafe { Slab::new(block) }))
    }
}

/// Taking slots.
impl Slabs {
    /// Takes a slot, if a slab has room.
    #[inline(always)]
    pub fn take(self, class: Class) -> Option<Slot> {
        let mut stock = self.stock(class.index)?;
        // SAFETY: the stock is live, and its list has only slabs that are not full.
        unsafe {
            let number = Some(stock.as_ref().with_room).filter(|&number| number != NONE)?;
            let slab = self.slab(number);
            let index = slab.take();
            if class.index != Class::GROUPS {
                slab.set_visible(index, true);
            }
            if slab.is_full() {
                // It is first in its list, and the first's `previous` means nothing.
                stock.as_mut().with_room = slab.read(|slab| slab.next);
            }
            let offset = slab.offset_of(index);
            Some(Slot {
                id: SlotId(number << OFFSET_BITS | offset as u32),
                address: slab.at(offset),
            })
        }
    }

    /// Takes a slot, allocating if need be. A failure loses nothing.
    #[inline(never)]
    pub fn allocate(&mut self, class: Class, on_failure: OnFailure) -> Result<Slot, NoMemory> {
        if let Some(slot) = self.take(class) {
            return Ok(slot);
        }
        let Some(mut stock) = self.stock_for(class, on_failure)? else {
            return self.allocate_loose(class, on_failure);
        };
        // SAFETY: the stock is live, and nothing else refers to it.
        let stock = unsafe { stock.as_mut() };
        let (shape, mut number) = (self.shape(), core::mem::replace(&mut stock.spare, NONE));
        if number == NONE {
            let stride = class.stride(shape.has_one_size);
            // An ordinary dict spends about this much more on each entry, or a quarter more than that.
            let allowance = if shape.has_one_size { stride / 4 + 12 } else { stride / 8 + 20 };
            let wanted = (stock.slots as usize).min(1 << 16) * allowance.min(stride) / stride;
            let reach = (UNIT << OFFSET_BITS) - Slab::header_size(MOST_SLOTS) - shape.padding();
            if wanted < FEWEST_SLOTS {
                let slot = self.allocate_loose(class, on_failure)?;
                stock.slots += 1;
                return Ok(slot);
            }
            let capacity = wanted.min(reach.div_ceil(stride)).min(MOST_SLOTS);
            number = self.add_slab(class, stride, capacity, on_failure)?;
            stock.slots = stock.slots.saturating_add(capacity as u32);
        }
        // SAFETY: the number is that of an empty slab, which is in no list.
        unsafe { self.join_list(number) };
        Ok(self.take(class).expect("an empty slab has room"))
    }

    /// The class's stock, unless it has no use for one yet.
    fn stock_for(
        self,
        class: Class,
        on_failure: OnFailure,
    ) -> Result<Option<NonNull<Stock>>, NoMemory> {
        let (pool, blocks) = self.0.read(|header| (header.pool, header.len as usize));
        let may_have_slabs = class.index != Class::HUGE && self.shape().offset_bits == OFFSET_BITS;
        if may_have_slabs
            && self.stock(class.index).is_none()
            && blocks >= BLOCKS_BEFORE_POOL + class.index
        {
            // SAFETY: the old pool is replaced.
            let pool = unsafe { Pool::grown(pool, class.index + 1, on_failure) }?;
            self.0.edit(|header| header.pool = Some(pool));
            if self.shape().has_one_size && class.index != Class::GROUPS {
                // SAFETY: the pool has just been given this class. Every block so far was of it.
                unsafe {
                    pool.stock(class.index).unwrap_unchecked().as_mut().slots = blocks as u32
                };
            }
        }
        Ok(self.stock(class.index))
    }

    fn allocate_loose(&mut self, class: Class, on_failure: OnFailure) -> Result<Slot, NoMemory> {
        self.0.reserve(on_failure)?;
        let (shape, pool) = (self.shape(), self.0.read(|header| header.pool));
        let size = class.size.saturating_add(shape.padding());
        let reuse = |pool: &mut pool::Header| {
            (pool.spare_size as usize == size).then(|| {
                pool.spare_size = 0;
                core::mem::replace(&mut pool.spare, ptr::null_mut())
            })
        };
        let block = match pool.and_then(|pool| pool.edit(reuse)) {
            Some(block) => block,
            None => on_failure.allocate(size)?.as_ptr().cast(),
        };
        let kind = if class.index == Class::GROUPS { Kind::LooseGroup } else { Kind::Loose };
        // SAFETY: there is room for a number, and the block is one slot.
        let (number, offset) = (unsafe { self.0.enter(block, kind) }, shape.loose_offset(block));
        Ok(Slot::at(SlotId(number << shape.offset_bits | offset as u32), block, offset))
    }

    fn add_slab(
        &mut self,
        class: Class,
        stride: usize,
        capacity: usize,
        on_failure: OnFailure,
    ) -> Result<u32, NoMemory> {
        self.0.reserve(on_failure)?;
        let header_size = Slab::header_size(capacity);
        let bytes = header_size + self.shape().padding() + stride * capacity;
        let block = on_failure.allocate(bytes)?.as_ptr().cast();
        let first = self.shape().first_offset(block, header_size) * UNIT;
        // SAFETY: the block has room for the header, any padding and the slots, and so has the directory.
        unsafe {
            Slab::format(block, bytes, class.index as u8, [first, stride, capacity]);
            Ok(self.0.enter(block, Kind::Slab))
        }
    }

    /// # Safety
    /// The number is that of a slab which has room, and is in no list.
    #[inline(always)]
    unsafe fn join_list(self, number: u32) {
        // SAFETY: that number is a slab's, and so is any in a list.
        unsafe {
            let next = self.stock_of(self.slab(number), |stock| {
                core::mem::replace(&mut stock.with_room, number)
            });
            self.slab(number).edit(|slab| slab.next = next);
            if next != NONE {
                self.slab(next).edit(|slab| slab.previous = number);
            }
        }
    }
}

/// Giving slots back. Nothing here allocates.
impl Slabs {
    /// Hides an entry from walks.
    ///
    /// # Safety
    /// The slot is visible.
    #[inline(always)]
    pub unsafe fn hide(self, id: SlotId) {
        let (number, offset) = self.split(id.0);
        // SAFETY: a visible slot is taken, and its block is in the directory.
        unsafe {
            match self.0.kind(number) {
                Kind::Slab => {
                    self.slab(number).set_visible(self.slab(number).index_of(offset), false)
                }
                _ => self.0.set_kind(number, Kind::LooseHidden),
            }
        }
    }

    /// Hides an entry and frees it, if that leaves its slab in use. Says whether it did.
    ///
    /// # Safety
    /// The slot is visible, the shape is not a watched one, and after a success the slot is not used.
    #[inline(always)]
    pub unsafe fn try_hide_and_free(self, id: SlotId) -> bool {
        let (number, offset) = (id.0 >> OFFSET_BITS, (id.0 % (1 << OFFSET_BITS)) as usize);
        // SAFETY: a visible slot is taken, and its block is in the directory.
        unsafe {
            if self.0.kind(number) != Kind::Slab || self.slab(number).read(|slab| slab.used == 1) {
                return false;
            }
            // Every load comes before the store to the bitmap, whose address is the last to be known.
            let (slab, index) = (self.slab(number), self.slab(number).index_of(offset));
            self.give_back(number, index, offset);
            slab.set_visible(index, false);
        }
        true
    }

    /// # Safety
    /// These name a slot of a slab that is taken and hidden, and is not used again.
    #[inline(always)]
    unsafe fn give_back(self, number: u32, index: usize, offset: usize) {
        // SAFETY: the caller vouches for the slot, and a full slab is in no list.
        unsafe {
            let (slab, was_full) = (self.slab(number), self.slab(number).is_full());
            if was_full {
                self.join_list(number);
            }
            slab.give_back(index, offset);
        }
    }

    /// Frees a slot of this size. A slab that this empties is kept only if it has at most so many
    /// slots as the dict has `entries`, or a few more.
    ///
    /// # Safety
    /// The slot is taken and hidden, and is not used again.
    #[inline(never)]
    pub unsafe fn free(self, id: SlotId, size: usize, entries: usize) {
        let (number, offset) = self.split(id.0);
        // SAFETY: a taken slot's block is in the directory, and the caller gives the slot up.
        unsafe {
            if self.0.kind(number) != Kind::Slab {
                return self.free_loose(self.0.remove(number), size + self.shape().padding());
            }
            let slab = self.slab(number);
            self.give_back(number, slab.index_of(offset), offset);
            if slab.read(|slab| slab.used == 0) {
                self.leave_list(number);
                let old = self.stock_of(slab, |stock| core::mem::replace(&mut stock.spare, number));
                if old != NONE {
                    self.free_slab(old);
                }
                self.trim_class(slab.read(|slab| slab.class.into()), entries);
            }
        }
    }

    /// # Safety
    /// The block has this size, is out of the directory, and is not used again.
    unsafe fn free_loose(self, mut block: *mut u8, size: usize) {
        if let Some(pool) = self.0.read(|header| header.pool).filter(|_| size <= 16 * LARGEST_EXACT)
        {
            pool.edit(|pool| {
                (pool.spare_size, pool.spare, block) = (size as u32, block, pool.spare)
            });
        }
        if !block.is_null() {
            // SAFETY: it is from the allocator, and nothing refers to it.
            unsafe { alloc::release(block) }
        }
    }

    /// # Safety
    /// The number is that of a slab in its class's list.
    unsafe fn leave_list(self, number: u32) {
        // SAFETY: its neighbours in the list are slabs too.
        unsafe {
            let slab = self.slab(number);
            let (previous, next) = slab.read(|slab| (slab.previous, slab.next));
            if self.stock_of(slab, |stock| stock.with_room == number) {
                self.stock_of(slab, |stock| stock.with_room = next);
            } else {
                self.slab(previous).edit(|slab| slab.next = next);
            }
            if next != NONE {
                self.slab(next).edit(|slab| slab.previous = previous);
            }
        }
    }

    /// # Safety
    /// The number is that of an empty slab, which is in no list and is no class's spare.
    unsafe fn free_slab(self, number: u32) {
        // SAFETY: nothing refers to the slab but the directory, which forgets it.
        unsafe {
            let capacity = self.slab(number).read(|slab| slab.capacity.into());
            self.stock_of(self.slab(number), |stock| {
                stock.slots = stock.slots.saturating_sub(capacity)
            });
            alloc::release(self.0.remove(number));
        }
    }

    /// Frees each spare slab that is out of proportion to a dict of so many entries.
    pub fn trim(self, entries: usize) {
        (0..)
            .take_while(|&class| self.stock(class).is_some())
            .for_each(|class| self.trim_class(class, entries));
    }

    fn trim_class(self, class: usize, entries: usize) {
        let Some(stock) = self.stock(class) else { return };
        // SAFETY: the stock is live, and its spare is an empty slab that is in no list.
        unsafe {
            let Stock { spare, slots, .. } = stock.read();
            let is_too_large = |capacity: usize| {
                capacity > entries + FEWEST_SLOTS || capacity * 2 > slots as usize
            };
            if spare != NONE && is_too_large(self.slab(spare).read(|slab| slab.capacity.into())) {
                (*stock.as_ptr()).spare = NONE;
                self.free_slab(spare);
            }
        }
    }

    /// Frees every slot, and keeps the slabs for later.
    ///
    /// # Safety
    /// No slot is used again.
    pub unsafe fn clear(self) {
        for (number, kind, _) in self.0.blocks() {
            // SAFETY: the kind says what the block is, and a slab is in a list unless it is full.
            unsafe {
                if kind != Kind::Slab {
                    alloc::release(self.0.remove(number));
                    continue;
                }
                let was_full = self.slab(number).is_full();
                self.slab(number).clear();
                if was_full {
                    self.join_list(number);
                }
            }
        }
    }

    /// Frees everything.
    ///
    /// # Safety
    /// Neither the handle nor any slot is used again.
    pub unsafe fn release(self) {
        // SAFETY: each is from the allocator, and the directory goes after its last use.
        unsafe {
            self.0.blocks().for_each(|(_, _, block)| alloc::release(block));
            self.0.read(|header| header.pool).into_iter().for_each(|pool| pool.release());
            self.0.release();
        }
    }
}

/// Counting. Each takes a step for each block.
impl Slabs {
    /// The slots that are taken for entries, visible or not.
    pub fn entries(self) -> usize {
        let in_slab = |slab: &slab::Header| {
            if usize::from(slab.class) == Class::GROUPS { 0 } else { slab.used.into() }
        };
        let loose =
            self.0.blocks().filter(|(_, kind, _)| matches!(kind, Kind::Loose | Kind::LooseHidden));
        loose.count() + self.every_slab().map(|(_, slab)| slab.read(in_slab)).sum::<usize>()
    }

    /// The bytes in every block. `size_of` gives the size of a loose entry, or for `None` of a group.
    pub fn bytes(self, size_of: impl Fn(Option<*mut u8>) -> usize) -> usize {
        let shape = self.shape();
        let loose =
            self.0.blocks().filter(|block| block.1 != Kind::Slab).map(|(_, kind, block)| {
                shape.padding()
                    + size_of(
                        (kind != Kind::LooseGroup)
                            .then(|| block.wrapping_add(shape.loose_offset(block) * UNIT)),
                    )
            });
        let slabs = self.every_slab().map(|(_, slab)| slab.read(|slab| slab.bytes as usize));
        self.0.bytes()
            + self.0.read(|header| header.pool).map_or(0, Pool::bytes)
            + loose.chain(slabs).sum::<usize>()
    }
}

#[cfg(test)]
mod tests;
