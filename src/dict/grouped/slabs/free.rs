//! Giving slots back, and freeing the blocks that this empties. Nothing here needs memory.

use super::directory::Kind;
use super::pool::{NONE, Stock};
use super::slab::{OFFSET_BITS, Slab};
use super::{Class, FEWEST_SLOTS, Slabs, SlotId};
use crate::runtime::alloc;

/// A loose block of more bytes than this is not kept for reuse.
const LARGEST_SPARE_BLOCK: usize = 256;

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
                Kind::Slab => self.slab(number).hide_and_summarise(offset),
                _ => self.0.set_kind(number, Kind::LooseHidden),
            }
        }
        self.0.edit(|header| header.hidden += 1);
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
    /// The arguments name a slot that is taken and hidden, and is not used again.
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

    /// Frees a hidden entry of this size. If the dict's count of `entries` is given, a slab that this
    /// empties is freed or becomes its class's spare. Otherwise the slab stays as it is.
    ///
    /// # Safety
    /// The slot is taken and hidden, and is not used again.
    #[inline(always)]
    pub unsafe fn free_entry(self, id: SlotId, size: usize, entries: Option<usize>) {
        self.0.edit(|header| (header.hidden, header.has_churned) = (header.hidden - 1, true));
        let class = if self.shape().has_one_size { Class::only(size) } else { Class::of(size) };
        // SAFETY: the contracts are the same.
        unsafe { self.free(id, class, entries) }
    }

    /// Frees a slot of this class, as [`Self::free_entry`] does.
    ///
    /// # Safety
    /// The slot is taken and is not visible, and is not used again.
    #[inline(never)]
    pub unsafe fn free(self, id: SlotId, class: Class, entries: Option<usize>) {
        let (number, offset) = self.split(id.0);
        // SAFETY: a taken slot's block is in the directory, and the caller gives the slot up.
        unsafe {
            if self.0.kind(number) != Kind::Slab {
                if let Some(stock) = self.stock(class.index).map(|stock| stock.as_ptr()) {
                    (*stock).slots = (*stock).slots.saturating_sub(1);
                }
                return self.free_loose(self.0.remove(number), class.size + self.shape().padding());
            }
            let slab = self.slab(number);
            if slab.is_sparse() && entries.is_some() {
                slab.summarise();
            }
            self.give_back(slab, number, offset);
            if let Some(entries) = entries.filter(|_| slab.is_empty()) {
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
        if let Some(pool) =
            self.0.read(|header| header.pool).filter(|_| size <= LARGEST_SPARE_BLOCK)
        {
            pool.edit(|pool| {
                (pool.spare_size, pool.spare, block) = (size as u32, block, pool.spare)
            });
        }
        if !block.is_null() {
            // SAFETY: the block is from the allocator, and nothing refers to it.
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

    /// Whether an empty slab, which has this number, is its class's spare and so in no list.
    fn is_spare(self, slab: Slab, number: u32) -> bool {
        self.stock_of(slab, |stock| stock.spare == number)
    }

    /// Frees every empty slab, but for spares that are in proportion to a dict of so many entries.
    /// Returns the new handle, since the directory may move to a smaller block.
    pub fn trimmed(self, entries: usize) -> Self {
        for (number, slab) in self.every_slab().filter(|(_, slab)| slab.is_empty()) {
            if self.is_spare(slab, number) {
                self.trim_class(slab.class(), entries);
            } else {
                // SAFETY: an empty slab that is no spare is in its class's list.
                unsafe {
                    self.leave_list(number);
                    self.free_slab(number);
                }
            }
        }
        Self(self.0.trimmed())
    }

    /// Frees a class's spare slab if it has more slots than the dict has `entries`, give or take a
    /// few, or is most of what the class has.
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

    /// Frees every slot. The slabs stay, and still know that they have been used.
    ///
    /// # Safety
    /// No slot is used again.
    pub unsafe fn free_all(self) {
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
                slab.free_all();
            }
        }
    }

    /// Frees every slot, and keeps only the slabs that have been used since the last such call. Those
    /// with the lowest numbers, which are the smallest, will be used first. Returns the new handle.
    ///
    /// # Safety
    /// No slot is used again, and nor is the old handle.
    pub unsafe fn keep_those_used(self) -> Self {
        // SAFETY: each stock is live. Once the lists are forgotten, no slab is in one or is a spare.
        unsafe {
            (0..).map_while(|class| self.stock(class)).for_each(|stock| stock.write(Stock::EMPTY));
            for (number, kind, block) in self.0.blocks().rev() {
                match (kind == Kind::Slab).then(|| Slab::new(block)).filter(|slab| slab.was_used())
                {
                    None => alloc::release(self.0.remove(number)),
                    Some(slab) => {
                        slab.clear();
                        let capacity = u32::from(slab.read(|slab| slab.capacity));
                        self.stock_of(slab, |stock| {
                            stock.slots = stock.slots.saturating_add(capacity)
                        });
                        self.join_list(slab, number);
                    }
                }
            }
        }
        Self(self.0.trimmed())
    }

    /// Frees everything.
    ///
    /// # Safety
    /// Neither the handle nor any slot is used again.
    pub unsafe fn release(self) {
        // SAFETY: each block is from the allocator, and the directory goes after its last use.
        unsafe {
            self.0.blocks().for_each(|(_, _, block)| alloc::release(block));
            self.0.read(|header| header.pool).into_iter().for_each(|pool| pool.release());
            self.0.release();
        }
    }
}
