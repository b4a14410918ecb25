//! Giving slots back, and freeing the blocks that this empties. Nothing here allocates.

use super::directory::{Kind, NONE};
use super::pool::Stock;
use super::slab::{OFFSET_BITS, Slab};
use super::{FEWEST_SLOTS, LARGEST_EXACT, Slabs, SlotId};
use crate::runtime::alloc;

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
                Kind::Slab => self.slab(number).hide(offset),
                _ => self.0.set_kind(number, Kind::LooseHidden),
            }
        }
    }

    /// Hides an entry and frees it, if it is in a slab that is not sparse. Says whether it did.
    ///
    /// # Safety
    /// The slot is visible, the shape is not a watched one, and after a success the slot is not used.
    #[inline(always)]
    pub unsafe fn try_hide_and_free(self, id: SlotId) -> bool {
        let (number, offset) = (id.0 >> OFFSET_BITS, (id.0 % (1 << OFFSET_BITS)) as usize);
        // SAFETY: a visible slot is taken, and its block is in the directory.
        unsafe {
            if self.0.kind(number) != Kind::Slab || self.slab(number).is_sparse() {
                return false;
            }
            // The block's address is loaded before any store, or the compiler would load it again.
            let slab = self.slab(number);
            self.give_back(slab, number, offset);
            slab.hide(offset);
        }
        true
    }

    /// # Safety
    /// These name a slot that is taken and hidden, and is not used again.
    #[inline(always)]
    unsafe fn give_back(self, slab: Slab, number: u32, offset: usize) {
        // SAFETY: the caller vouches for the slot, and a full slab is in no list.
        unsafe {
            if slab.is_full() {
                self.join_list(slab, number);
            }
            slab.give_back(offset);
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
            if slab.is_sparse() {
                slab.summarise();
            }
            self.give_back(slab, number, offset);
            if slab.read(|slab| slab.used == 0) {
                self.leave_list(number);
                let old = self.stock_of(slab, |stock| core::mem::replace(&mut stock.spare, number));
                if old != NONE {
                    self.free_slab(old);
                }
                self.trim_class(slab.class(), entries);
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
                let slab = self.slab(number);
                if slab.is_full() {
                    self.join_list(slab, number);
                }
                slab.clear();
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
