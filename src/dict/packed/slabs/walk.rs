//! Walking the visible entries, from the highest position down.
//!
//! A position is a block's number and then a slot's index. Entries never move, so a walk whose only
//! state is a position sees exactly once each entry that is there throughout, whatever else is added
//! or freed. It always ends, because positions only fall. Its order has nothing to do with hashes,
//! so copying or deleting in that order cannot crowd any buckets.

use super::directory::Kind;
use super::slab::Slab;
use super::{Slabs, Slot, SlotId};

/// Where a walk starts. It then goes on from the position of the last entry that it saw.
pub const START: u32 = u32::MAX;

/// Visible entries that lie side by side, from `slot` down.
pub struct Run {
    pub slot: Slot,
    pub position: u32,
    pub len: usize,
    pub stride: usize,
}

impl Slabs {
    /// The entry whose position is just below `end`, if it is in a slab and visible.
    #[inline(always)]
    pub fn neighbour_below(self, end: u32) -> Option<*mut u8> {
        let (number, index) = self.split(end.wrapping_sub(1));
        // SAFETY: the number is tested first, and then the kind of its block.
        let slab = unsafe {
            let is_slab =
                number < self.0.read(|header| header.len) && self.0.kind(number) == Kind::Slab;
            is_slab.then(|| Slab::new(self.0.block(number)))?
        };
        slab.is_visible(index).then(|| slab.at(slab.offset_of(index)))
    }

    /// The run that starts at the highest visible entry below `end`.
    #[inline]
    pub fn run_below(self, end: u32) -> Option<Run> {
        let (bits, len) = (self.shape().offset_bits, self.0.read(|header| header.len));
        let (mut number, mut below) = self.split(end);
        if number >= len {
            (number, below) = (len, 0);
        }
        loop {
            if below > 0 {
                // SAFETY: the number is below `len`, its kind is tested, and a visible slot is a slot.
                let found = unsafe {
                    let block = self.0.block(number);
                    match self.0.kind(number) {
                        Kind::Loose => Some((block, 0, self.shape().loose_offset(block), 1, 0)),
                        Kind::Slab => {
                            let slab = Slab::new(block);
                            let run = |index| {
                                (
                                    block,
                                    index,
                                    slab.offset_of(index),
                                    slab.run_down_from(index),
                                    slab.stride(),
                                )
                            };
                            slab.last_visible_below(below).map(run)
                        }
                        _ => None,
                    }
                };
                if let Some((block, index, offset, len, stride)) = found {
                    let slot = Slot::at(SlotId(number << bits | offset as u32), block, offset);
                    return Some(Run {
                        slot,
                        position: number << bits | index as u32,
                        len,
                        stride,
                    });
                }
            }
            (number, below) = (number.checked_sub(1)?, usize::MAX);
        }
    }

    /// Every visible entry. Nothing may be allocated meanwhile.
    #[inline]
    pub fn slots(self) -> impl Iterator<Item = Slot> {
        let runs =
            core::iter::successors(self.run_below(START), move |run| self.run_below(run.position));
        runs.map(|run| run.slot)
    }

    /// The first visible entry that passes a test. This is how a dict with no index is searched.
    #[inline(always)]
    pub fn find(self, mut is_wanted: impl FnMut(*mut u8) -> bool) -> Option<Slot> {
        let shape = self.shape();
        for (number, kind, block) in self.0.blocks() {
            let slot = |offset: usize| {
                Slot::at(SlotId(number << shape.offset_bits | offset as u32), block, offset)
            };
            let found = match kind {
                Kind::Loose => {
                    Some(slot(shape.loose_offset(block))).filter(|slot| is_wanted(slot.address))
                }
                Kind::Slab => {
                    // SAFETY: the kind says that the block is a slab.
                    let slab = unsafe { Slab::new(block) };
                    let visible = (0..slab.read(|slab| slab.capacity.into()))
                        .filter(|&index| slab.is_visible(index));
                    visible
                        .map(|index| slot(slab.offset_of(index)))
                        .find(|slot| is_wanted(slot.address))
                }
                _ => None,
            };
            if found.is_some() {
                return found;
            }
        }
        None
    }
}
