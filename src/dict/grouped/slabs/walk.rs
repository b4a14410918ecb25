//! Walking the visible entries, from the highest id down.
//!
//! A walk's only state is its *position*, the id of the last entry that it saw. Entries never move, so
//! a walk sees exactly once each entry that is there throughout, whatever else is added or freed. A walk
//! always ends, because positions only fall. Its order has nothing to do with hashes, so copying or deleting
//! in that order cannot crowd any buckets.

use core::iter::successors;

use super::directory::Kind;
use super::slab::Slab;
use super::{Class, Slabs, Slot, UNIT};

/// The position at which a walk starts.
pub const START: u32 = u32::MAX;

/// No more loose blocks than this are counted for one run, since a delete may end the run at once.
const LONGEST_LOOSE_RUN: u32 = 32;

impl Slabs {
    /// The slab that has this number, which may be any.
    #[inline(always)]
    fn slab_if_any(self, number: u32) -> Option<Slab> {
        // SAFETY: the number is tested first, and then the kind of its block.
        unsafe {
            (number < self.0.read(|header| header.len) && self.0.kind(number) == Kind::Slab)
                .then(|| self.slab(number))
        }
    }

    /// The next entry below a position, if it is close by in the same slab.
    #[inline(always)]
    pub fn neighbour_below(self, position: u32) -> Option<Slot> {
        let (number, last) = self.split(position.checked_sub(1)?);
        let slab = self.slab_if_any(number)?;
        Some(Slot::in_slab(slab, number, slab.visible_in_word(last)?))
    }

    /// The next entry below a position.
    #[inline(always)]
    pub fn slot_below(self, position: u32) -> Option<Slot> {
        let len = self.0.read(|header| header.len);
        let (mut number, mut end) =
            Some(self.split(position)).filter(|at| at.0 < len).unwrap_or((len, 0));
        loop {
            if end > 0 {
                // SAFETY: the number is below `len`.
                let (kind, block) = unsafe { (self.0.kind(number), self.0.block(number)) };
                if let Some(slot) = self.in_block_below((number, kind, block), end) {
                    return Some(slot);
                }
            }
            (number, end) = (number.checked_sub(1)?, usize::MAX);
        }
    }

    /// The highest visible entry of one of the directory's blocks whose offset is below `end`.
    #[inline(always)]
    fn in_block_below(
        self,
        (number, kind, block): (u32, Kind, *mut u8),
        end: usize,
    ) -> Option<Slot> {
        match kind {
            Kind::Loose => {
                (self.shape().loose_offset(block) < end).then(|| self.loose_slot(number, block))
            }
            Kind::Slab => {
                // SAFETY: the kind says that the block is a slab.
                let slab = unsafe { Slab::new(block) };
                Some(Slot::in_slab(slab, number, slab.visible_below(end)?))
            }
            _ => None,
        }
    }

    /// For a slot in a slab: how many entries follow it side by side, going down, and the bytes from
    /// each to the next.
    ///
    /// # Safety
    /// The slot is visible.
    #[inline(always)]
    pub unsafe fn slots_below(self, slot: Slot) -> Option<(usize, usize)> {
        let (number, offset) = self.split(slot.id.0);
        // SAFETY: the contracts are the same.
        self.slab_if_any(number).map(|slab| (unsafe { slab.run_below(offset) }, slab.stride()))
    }

    /// For a loose slot: how many loose entries follow it in the directory, going down; the bytes from
    /// each one's block to the entry; the place of this slot's block in the directory; and the
    /// difference between their ids.
    ///
    /// # Safety
    /// The slot is visible.
    #[inline(always)]
    pub unsafe fn loose_blocks_below(self, slot: Slot) -> (usize, usize, *const *mut u8, u32) {
        let (number, offset) = self.split(slot.id.0);
        let most = if self.shape().has_one_loose_offset() { LONGEST_LOOSE_RUN } else { 0 };
        // SAFETY: each number is below that of a taken slot's block.
        let is_loose = |&below: &u32| unsafe { self.0.kind(below) } == Kind::Loose;
        let count = (number.saturating_sub(most)..number).rev().take_while(is_loose).count();
        (
            count,
            offset * UNIT,
            self.0.addresses().wrapping_add(number as usize),
            1 << self.shape().offset_bits,
        )
    }

    /// The visible entry that has `skipped` others before it. This takes a step for each block.
    pub fn nth_slot(self, mut skipped: usize) -> Option<Slot> {
        for (number, kind, block) in self.0.blocks() {
            match self.slab_if_any(number).filter(|slab| slab.class() != Class::GROUPS) {
                Some(slab) => {
                    // Unless some entry is hidden, a slab's header says how many are visible.
                    let taken = slab.read(|slab| usize::from(slab.used));
                    let is_beyond = self.hidden() == 0 && skipped >= taken;
                    match if is_beyond { Err(taken) } else { slab.nth_visible(skipped) } {
                        Ok(offset) => return Some(Slot::in_slab(slab, number, offset)),
                        Err(visible) => skipped -= visible,
                    }
                }
                None if kind != Kind::Loose => {}
                None if skipped == 0 => return Some(self.loose_slot(number, block)),
                None => skipped -= 1,
            }
        }
        None
    }

    /// Every visible entry. Nothing may be allocated meanwhile.
    #[inline]
    pub fn slots(self) -> impl Iterator<Item = Slot> {
        successors(self.slot_below(START), move |slot| {
            self.neighbour_below(slot.id.0).or_else(|| self.slot_below(slot.id.0))
        })
    }

    /// A visible entry that passes a test. This is how a dict with no index is searched.
    #[inline(always)]
    pub fn find(self, mut is_wanted: impl FnMut(*mut u8) -> bool) -> Option<Slot> {
        for block in self.0.blocks() {
            let mut end = usize::MAX;
            while let Some(slot) = self.in_block_below(block, end) {
                if is_wanted(slot.address) {
                    return Some(slot);
                } else if block.1 == Kind::Loose {
                    break;
                }
                end = self.split(slot.id.0).1;
            }
        }
        None
    }
}
