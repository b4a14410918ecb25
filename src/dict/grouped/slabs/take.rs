//! Taking slots, and choosing how much to allocate when no slab has room.

use core::hint::select_unpredictable;
use core::ptr::{self, NonNull};

use super::directory::{Header, Kind};
use super::pool::{self, NONE, Pool, Stock};
use super::slab::{OFFSET_BITS, Plan, Slab};
use super::{Class, FEWEST_SLOTS, Slabs, Slot};
use crate::runtime::alloc::{NoMemory, OnFailure};

/// A class gets its stock when there are this many blocks, and one more for each class before it.
const BLOCKS_BEFORE_POOL: usize = 8;

/// The slots to give the next slab of a class whose `slots`, of `stride` bytes each, are all taken.
///
/// A new slab is unused room, and the dict must stay within 1.25 times an ordinary one. So the slab gets
/// an allowance of bytes for each existing entry: the 12 to 20 bytes that an ordinary dict spends on
/// malloc's headers, and a quarter of the entry, or an eighth where several classes have unused room at once.
/// Under churn each of those classes keeps the room that its own peak needed, so the allowance is far less.
fn new_slots(slots: usize, stride: usize, header: &Header) -> usize {
    let allowance = match (header.shape.has_one_size, header.has_churned) {
        (true, _) => stride / 4 + 12,
        (false, false) => stride / 8 + 20,
        (false, true) => stride / 16 + 4,
    };
    slots.min(u16::MAX.into()) * allowance.min(stride) / stride
}

impl Slabs {
    /// Takes a slot, if a slab has room.
    #[inline(always)]
    pub fn take(self, class: Class) -> Option<Slot> {
        let mut stock = self.stock(class.index)?;
        // SAFETY: the stock is live, and its list has only slabs that are not full.
        unsafe {
            let number = Some(stock.as_ref().with_room).filter(|&number| number != NONE)?;
            let slab = self.slab(number);
            let offset = slab.take();
            if class.index != Class::GROUPS {
                slab.show(offset);
            }
            // Under churn, a branch on this would often be mispredicted.
            let next = slab.read(|slab| slab.next);
            stock.as_mut().with_room = select_unpredictable(slab.is_full(), next, number);
            Some(Slot::in_slab(slab, number, offset))
        }
    }

    /// Takes a slot, allocating if need be. A failure loses nothing. If the slabs move, `moved` gets
    /// their new handle.
    #[inline(always)]
    pub fn allocate(
        self,
        class: Class,
        on_failure: OnFailure,
        moved: impl FnOnce(Self),
    ) -> Result<Slot, NoMemory> {
        if let Some(slot) = self.take(class) {
            return Ok(slot);
        }
        Self(self.0.with_room(on_failure, |new| moved(Self(new)))?)
            .allocate_in_new_block(class, on_failure)
    }

    /// The directory has room for one more block.
    #[inline(never)]
    fn allocate_in_new_block(self, class: Class, on_failure: OnFailure) -> Result<Slot, NoMemory> {
        let Some(stock) = self.stock_for(class, on_failure)?.map(NonNull::as_ptr) else {
            return self.allocate_loose(class, on_failure);
        };
        // SAFETY: the stock is live. `number` is that of an empty slab, which is in no list.
        unsafe {
            let (shape, mut number) = (self.shape(), (&raw mut (*stock).spare).replace(NONE));
            if number == NONE {
                let stride = class.stride(shape.has_one_size);
                let wanted =
                    self.0.read(|header| new_slots((*stock).slots as usize, stride, header));
                if wanted < FEWEST_SLOTS {
                    return self.allocate_loose(class, on_failure).inspect(|_| (*stock).slots += 1);
                }
                let plan = Plan::new(shape.padding(), stride, wanted);
                number = self.add_slab(class, plan, on_failure)?;
                (*stock).slots = (*stock).slots.saturating_add(plan.capacity as u32);
            }
            self.join_list(self.slab(number), number);
        }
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
            None => on_failure.allocate(size)?.as_ptr().cast(),
        };
        let kind = if class.index == Class::GROUPS { Kind::LooseGroup } else { Kind::Loose };
        // SAFETY: there is room for a number, and the block is one slot.
        Ok(self.loose_slot(unsafe { self.0.enter(block, kind) }, block))
    }

    fn add_slab(self, class: Class, plan: Plan, on_failure: OnFailure) -> Result<u32, NoMemory> {
        let block = on_failure.allocate(plan.bytes())?.as_ptr().cast();
        let first = self.shape().first_offset(block, plan.header_size());
        // SAFETY: the block and the offset are as the plan says, and the directory has room.
        unsafe {
            Slab::format(block, plan, first, class.index as u8);
            Ok(self.0.enter(block, Kind::Slab))
        }
    }
}
