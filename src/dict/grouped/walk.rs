//! Walking and scanning the entries, for any format of entry. Both follow the slabs, not the index.

use core::ptr;

use super::index::{Format, Grouped};
use super::slabs::{START, Slabs, Slot, UNIT};

/// Entries that an iterator can step through with no call.
#[derive(Clone, Copy)]
pub struct Run {
    /// The first entry, or null at the end of the walk.
    pub entry: *mut u8,
    /// How many more entries there are.
    pub left: usize,
    /// The bytes from each entry down to the next, or with `blocks` from each block up to its entry.
    pub stride: usize,
    /// Null if the entries lie side by side in a slab. Otherwise each has a block of its own, and the
    /// addresses of the blocks that are `left` come before this one in the directory.
    pub blocks: *const *mut u8,
    /// The position of the last entry. Nothing lies below position 0.
    pub end: u32,
    /// How far each entry's position is from the next one's.
    pub step: u32,
}

impl Run {
    const NONE: Self =
        Self { entry: ptr::null_mut(), left: 0, stride: 0, blocks: ptr::null(), end: 0, step: 0 };

    /// The position of an iterator that has so many entries `left` of a run in a slab.
    #[inline(always)]
    pub fn position(end: u32, left: usize, stride: usize) -> u32 {
        end + (left * stride / UNIT) as u32
    }
}

impl<F: Format> Grouped<F> {
    /// The next entry of a walk that has come down to `position`, which is updated.
    #[inline(always)]
    pub fn entry_below(self, position: &mut u32) -> Option<Slot> {
        let slabs = self.own().slabs?;
        let slot =
            slabs.neighbour_below(*position).or_else(|| Self::further_below(slabs, *position));
        *position = slot.map_or(0, |slot| slot.id.0);
        slot
    }

    #[inline(never)]
    fn further_below(slabs: Slabs, position: u32) -> Option<Slot> {
        slabs.slot_below(position)
    }

    /// The run that starts with the next entry below a position. It has `blocks` only if the caller
    /// `takes_blocks`.
    #[inline(always)]
    pub fn run_below(self, position: u32, takes_blocks: bool) -> Run {
        let Some(slabs) = self.own().slabs else { return Run::NONE };
        let Some(slot) = slabs.slot_below(position) else { return Run::NONE };
        // SAFETY: a walk finds only visible slots.
        let (left, stride, blocks, step) = unsafe {
            match slabs.slots_below(slot) {
                Some((left, stride)) => (left, stride, ptr::null(), (stride / UNIT) as u32),
                None if takes_blocks => slabs.loose_blocks_below(slot),
                None => (0, 0, ptr::null(), 0),
            }
        };
        // A loose entry is alone in its block, so the start of the block serves as its position.
        let first = if blocks.is_null() { slot.id.0 } else { slot.id.0 & !(step - 1) };
        Run { entry: slot.address, left, stride, blocks, end: first - left as u32 * step, step }
    }

    /// Reports up to `most` entries from `cursor` on, and returns the next cursor, or 0 at the end.
    /// `visit` may add and delete any keys, so each entry is looked for afresh.
    #[inline(always)]
    pub fn scan_entries(self, cursor: usize, most: usize, mut visit: impl FnMut(*mut u8)) -> usize {
        let mut position =
            u32::try_from(cursor).ok().filter(|&cursor| cursor != 0).unwrap_or(START);
        for _ in 0..most {
            let Some(slot) = self.entry_below(&mut position) else { return 0 };
            visit(slot.address);
        }
        position as usize
    }
}
