//! Giving slots back, and freeing the blocks that this empties.

use super::chunk::{CHUNKS, Chunk};
use super::directory::Kind;
use super::pool::{NONE, Stock};
use super::slab::{OFFSET_BITS, Slab};
use super::{Class, FEWEST_SLOTS, Slabs, SlotId};
use crate::runtime::alloc::NoMemory;

/// A loose block of more bytes than this is not kept for reuse.
const LARGEST_SPARE_BLOCK: usize = 256;

impl Slabs {
    /// Hides an entry from walks.
    ///
    /// # Safety
    /// The slot is visible.
    #[inline]
    pub unsafe fn hide(self, id: SlotId) {
        let (number, offset) = self.split(id.0);
        // SAFETY: a visible slot is taken, and its block is in the directory.
        unsafe {
            match self.chunk(number) {
                Some(chunk) => chunk.hide(offset),
                None if self.0.kind(number) == Kind::Slab => {
                    self.slab(number).hide_and_summarise(offset)
                }
                None => self.0.set_kind(number, Kind::LooseHidden),
            }
        }
        self.0.edit(|header| header.hidden += 1);
        if !self.may_show(number) && !self.0.section_of(number).any(|other| self.may_show(other)) {
            self.0.set_mark(number, false);
        }
    }

    /// Whether the block with this number may have an entry for walks to see.
    #[inline(always)]
    fn may_show(self, number: u32) -> bool {
        self.0.get(number).is_some_and(|(kind, block)| match kind {
            // SAFETY: the kind says that the block is a slab.
            Kind::Slab => !unsafe { Slab::new(block) }.is_blank(),
            _ => kind == Kind::Loose || kind == Kind::Chunk,
        })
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
            let hidden = self.0.read(|header| header.hidden);
            if self.0.kind(number) != Kind::Slab || self.slab(number).is_sparse(hidden) {
                return false;
            }
            // The block's address is loaded before any store, or the compiler would load it again.
            let slab = self.slab(number);
            self.give_back(slab, number, offset);
            slab.hide(offset);
        }
        true
    }

    /// Hides an entry of this size and frees it, if it is in a chunk. Says whether it did.
    ///
    /// # Safety
    /// The slot is visible, and after a success is not used.
    #[inline(always)]
    pub unsafe fn try_free_in_chunk(self, id: SlotId, size: impl FnOnce() -> usize) -> bool {
        let (number, offset) = self.split(id.0);
        let Some(chunk) = self.chunk(number) else { return false };
        self.0.edit(|header| header.shape = header.shape.with_churn(true));
        let granules =
            if self.shape().has_one_size() { Some(1) } else { self.shape().granules(size()) };
        // SAFETY: the caller gives the slot up.
        unsafe { chunk.give_back(offset, granules.expect("it is in a chunk")) };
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
    /// empties is freed or becomes its class's spare. Otherwise the slab stays as it is. A chunk always stays.
    ///
    /// # Safety
    /// The slot is taken and hidden, and is not used again.
    #[inline(always)]
    pub unsafe fn free_entry(self, id: SlotId, size: usize, entries: Option<usize>) {
        self.0.edit(|header| header.hidden -= 1);
        if entries.is_some() {
            self.0.edit(|header| header.shape = header.shape.with_churn(true));
        }
        let class = if self.shape().has_one_size() { Class::only(size) } else { Class::of(size) };
        // SAFETY: this function's own contract is that of the call.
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
            if let Some(chunk) = self.chunk(number) {
                return chunk.give_back(
                    offset,
                    self.shape().granules(class.size).expect("it is in a chunk"),
                );
            } else if self.0.kind(number) != Kind::Slab {
                if let Some(stock) = self.stock(class.index).map(|stock| stock.as_ptr()) {
                    (*stock).slots = (*stock).slots.saturating_sub(1);
                }
                return self.free_loose(self.0.remove(number), class.size + self.shape().padding());
            }
            let slab = self.slab(number);
            if slab.is_sparse(0) && entries.is_some() {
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
            unsafe { self.0.heap.release(block) }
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
            self.0.heap.release(self.0.remove(number));
        }
    }

    /// Whether an empty slab, which has this number, is its class's spare and so in no list.
    fn is_spare(self, slab: Slab, number: u32) -> bool {
        self.stock_of(slab, |stock| stock.spare == number)
    }

    /// Frees every empty chunk and slab, but for spares that are in proportion to a dict of so many entries.
    /// A failure means only that the directory could not move to a smaller block.
    pub fn trim(self, entries: usize) -> Result<(), NoMemory> {
        for number in (0..CHUNKS)
            .filter(|&number| self.chunk(number).is_some_and(|chunk| chunk.is_empty(number)))
        {
            // SAFETY: the filter passes only the numbers of chunks that have no taken slot.
            unsafe { self.0.heap.release(self.0.remove(number)) };
        }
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
        self.0.trim()
    }

    /// Frees a class's spare slab if it is out of proportion. That is so if the dict is empty, if the slab has more than
    /// a few slots beyond the dict's count of `entries`, or if the slab holds most of its class's slots.
    fn trim_class(self, class: usize, entries: usize) {
        let Some(stock) = self.stock(class) else { return };
        // SAFETY: the stock is live, and its spare is an empty slab that is in no list.
        unsafe {
            let Stock { spare, slots, .. } = stock.read();
            let is_too_large = |capacity: usize| {
                entries == 0 || capacity > entries + FEWEST_SLOTS || capacity * 2 > slots as usize
            };
            if spare != NONE && is_too_large(self.slab(spare).read(|slab| slab.capacity.into())) {
                (*stock.as_ptr()).spare = NONE;
                self.free_slab(spare);
            }
        }
    }

    /// Frees every group's slot, and unless an entry is hidden every entry's too. Chunks and slabs stay, and
    /// the slabs with the lowest numbers, which are the smallest, will be used first.
    ///
    /// # Safety
    /// No slot but a hidden entry's is used again, and if an entry is hidden then none is visible.
    pub unsafe fn free_all(self) {
        let frees = |class: usize| class == Class::GROUPS || self.hidden() == 0;
        // SAFETY: each stock is live, and each block is what its kind says. Once a class's stock has been
        // emptied, none of its slabs is in a list or is a spare.
        unsafe {
            (0..)
                .take_while(|&class| frees(class))
                .map_while(|class| self.stock(class))
                .for_each(|stock| stock.write(Stock::EMPTY));
            for (number, kind, block) in self.0.blocks().rev() {
                self.0.set_mark(number, false);
                match kind {
                    Kind::Loose | Kind::LooseGroup => self.0.heap.release(self.0.remove(number)),
                    Kind::Chunk if self.hidden() == 0 => {
                        Chunk::new(block, self.shape()).clear(number)
                    }
                    Kind::Slab if frees(Slab::new(block).class()) => {
                        let slab = Slab::new(block);
                        let capacity = slab.read(|slab| slab.capacity.into());
                        slab.clear();
                        self.stock_of(slab, |stock| {
                            stock.slots = stock.slots.saturating_add(capacity)
                        });
                        self.join_list(slab, number);
                    }
                    _ => {}
                }
            }
        }
    }

    /// Frees every block.
    ///
    /// # Safety
    /// No slot is used again.
    #[inline(never)]
    pub unsafe fn release(self) {
        // SAFETY: this function's own contract is that of the call.
        unsafe { self.0.release() }
    }
}
