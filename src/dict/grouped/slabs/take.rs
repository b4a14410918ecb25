//! Taking slots, and choosing how much to allocate when no slab has room.

use core::hint::{black_box, select_unpredictable};
use core::ptr::{self, NonNull};

use super::chunk::{CHUNKS, Chunk};
use super::directory::Kind;
use super::pool::{self, NONE, Pool, Stock};
use super::slab::{OFFSET_BITS, Plan, Slab};
use super::{Class, FEWEST_SLOTS, Shape, Slabs, Slot};
use crate::runtime::alloc::{NoMemory, OnFailure};
use crate::runtime::cpu;

/// The slots to give the next slab of a class whose `slots`, of `stride` bytes each, are all taken.
///
/// A new slab is unused room, and the dict must stay within 1.25 times an ordinary one. So the slab gets
/// an allowance of bytes for each existing entry: the 12 to 20 bytes that an ordinary dict spends on
/// malloc's headers, and a quarter of the entry, or an eighth where several classes have unused room at once.
/// Under churn each of those classes keeps the room that its own peak needed, so the allowance is far less.
fn new_slots(slots: usize, stride: usize, shape: Shape) -> usize {
    let allowance = match (shape.has_one_size(), shape.has_churned()) {
        (true, _) => stride / 4 + 12,
        (false, false) => stride / 8 + 20,
        (false, true) => stride / 16 + 4,
    };
    slots.min(u16::MAX.into()) * allowance.min(stride) / stride
}

impl Slabs {
    /// Takes an entry's slot in the usual cases: from a slab that has room, or if entries have one size from the
    /// newest chunk. The directory does not move.
    #[inline(always)]
    pub fn take(self, class: Class) -> Option<Slot> {
        match self.stock(class.index) {
            Some(stock) => self.take_from_slab(stock, class),
            None if self.shape().has_one_size() => {
                self.take_from_chunk(self.0.len().wrapping_sub(1), 1)
            }
            None => None,
        }
    }

    /// Takes so many granules, if the block with this number is a chunk that has room for them.
    #[inline(always)]
    fn take_from_chunk(self, number: u32, granules: usize) -> Option<Slot> {
        let chunk = self.chunk(number)?;
        Some(Slot::in_block(chunk.block(), number, chunk.take(granules)?))
    }

    #[inline(always)]
    fn take_from_slab(self, mut stock: NonNull<Stock>, class: Class) -> Option<Slot> {
        // SAFETY: the stock is live, and its list has only slabs that are not full.
        unsafe {
            let number = Some(stock.as_ref().with_room).filter(|&number| number != NONE)?;
            let slab = self.slab(number);
            let offset = slab.take();
            if class.index != Class::GROUPS {
                if slab.is_blank() {
                    cpu::unlikely(self).0.set_mark(number, true);
                }
                slab.show(offset);
            }
            // Under churn, a branch on this would often be mispredicted.
            let next = slab.read(|slab| slab.next);
            stock.as_mut().with_room = select_unpredictable(slab.is_full(), next, number);
            Some(Slot::in_block(slab.block(), number, offset))
        }
    }

    /// Takes a slot, allocating if need be. A failure loses nothing.
    #[inline(never)]
    pub fn allocate(self, class: Class, on_failure: OnFailure) -> Result<Slot, NoMemory> {
        let shape = self.shape();
        let Some(granules) = shape.granules(class.size).filter(|_| class.index != Class::GROUPS)
        else {
            return self.allocate_in_class(class, on_failure);
        };
        // The newest chunk is the likeliest to have room. With the count hidden from it, the compiler does not
        // make a copy of the loop's body for each chunk.
        let mut numbers = (0..black_box(self.0.len().min(CHUNKS))).rev();
        if let Some(slot) = numbers.find_map(|number| self.take_from_chunk(number, granules)) {
            return Ok(slot);
        }
        // Under churn, entries of various sizes leave holes that others do not fit, so they get no more chunks.
        let (number, is_churning) =
            (self.0.next_number(), shape.has_churned() && !shape.has_one_size());
        if number >= CHUNKS || 2 * granules > shape.chunk_capacity(number) || is_churning {
            return self.allocate_in_class(class, on_failure);
        }
        self.0.make_room(on_failure)?;
        let block = self.0.heap.allocate(shape.chunk_bytes(number), on_failure)?.as_ptr().cast();
        // SAFETY: the block has a chunk's bytes and is cleared first, and the directory has room for it.
        unsafe {
            let chunk = Chunk::new(block, shape);
            chunk.clear(number);
            self.0.enter(block, Kind::Chunk);
            Ok(Slot::in_block(
                block,
                number,
                chunk.take(granules).expect("an empty chunk has room"),
            ))
        }
    }

    /// Takes a loose slot, or one in a slab.
    #[inline(never)]
    fn allocate_in_class(self, class: Class, on_failure: OnFailure) -> Result<Slot, NoMemory> {
        let take = || self.take_from_slab(self.stock(class.index)?, class);
        if let Some(slot) = take() {
            return Ok(slot);
        }
        self.0.make_room(on_failure)?;
        let Some(stock) = self.stock_for(class, on_failure)?.map(NonNull::as_ptr) else {
            return self.allocate_loose(class, on_failure);
        };
        // SAFETY: the stock is live. `number` is that of an empty slab, which is in no list.
        unsafe {
            let (shape, mut number) = (self.shape(), (&raw mut (*stock).spare).replace(NONE));
            if number == NONE {
                let stride = class.stride(shape.has_one_size());
                let wanted = new_slots((*stock).slots as usize, stride, shape);
                if wanted < FEWEST_SLOTS {
                    return self.allocate_loose(class, on_failure).inspect(|_| (*stock).slots += 1);
                }
                let plan = Plan::new(shape.padding(), stride, wanted);
                number = self.add_slab(class, plan, on_failure)?;
                (*stock).slots = (*stock).slots.saturating_add(plan.capacity as u32);
            }
            self.join_list(self.slab(number), number);
        }
        Ok(take().expect("an empty slab has room"))
    }

    /// The class's stock, unless it has no use for one yet. A class gets its stock when the dict has as many
    /// blocks as it can have chunks, and one more for each smaller class of entry. Groups get theirs at once,
    /// since the pool then keeps a spare block for a key that overflows its group, and comes and goes.
    fn stock_for(
        self,
        class: Class,
        on_failure: OnFailure,
    ) -> Result<Option<NonNull<Stock>>, NoMemory> {
        let (pool, blocks) = self.0.read(|header| (header.pool, header.len as usize));
        let may_have_slabs = class.index != Class::HUGE && self.shape().offset_bits == OFFSET_BITS;
        if may_have_slabs
            && self.stock(class.index).is_none()
            && (class.index == Class::GROUPS || blocks + 1 >= CHUNKS as usize + class.index)
        {
            // SAFETY: the old pool is replaced.
            let pool = unsafe { Pool::grown(pool, class.index + 1, self.0.heap, on_failure) }?;
            self.0.edit(|header| header.pool = Some(pool));
            if self.shape().has_one_size() && class.index != Class::GROUPS {
                let slots_in = |(number, kind, _)| {
                    if kind == Kind::Chunk { self.shape().chunk_capacity(number) } else { 1 }
                };
                let slots = self.0.blocks().map(slots_in).sum::<usize>() as u32;
                // SAFETY: the pool has just been given this class.
                unsafe { pool.stock(class.index).unwrap_unchecked().as_mut().slots = slots };
            }
        }
        Ok(self.stock(class.index))
    }

    fn allocate_loose(self, class: Class, on_failure: OnFailure) -> Result<Slot, NoMemory> {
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
            None => self.0.heap.allocate(size, on_failure)?.as_ptr().cast(),
        };
        let kind = if class.index == Class::GROUPS { Kind::LooseGroup } else { Kind::Loose };
        // SAFETY: there is room for a number, and the block is one slot.
        let number = unsafe { self.0.enter(block, kind) };
        if kind == Kind::Loose {
            self.0.set_mark(number, true);
        }
        Ok(self.loose_slot(number, block))
    }

    fn add_slab(self, class: Class, plan: Plan, on_failure: OnFailure) -> Result<u32, NoMemory> {
        let block = self.0.heap.allocate(plan.bytes(), on_failure)?.as_ptr().cast();
        let first = self.shape().first_offset(block, plan.header_size());
        // SAFETY: the block and the offset are as the plan says, and the directory has room.
        unsafe {
            Slab::format(block, plan, first, class.index as u8);
            Ok(self.0.enter(block, Kind::Slab))
        }
    }
}
