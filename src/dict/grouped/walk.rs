//! Walking and scanning the entries, for any format of entry. Both follow the slabs, not the index.

use super::handle::{Format, Grouped};
use super::slabs::{START, Slot};

impl<F: Format> Grouped<F> {
    /// The next entry of a walk that has come down to `position`, which is updated.
    pub fn entry_below(self, position: &mut u32) -> Option<Slot> {
        let slabs = self.slabs();
        let slot = slabs.neighbour_below(*position).or_else(|| slabs.slot_below(*position));
        *position = slot.map_or(0, |slot| slot.id.0);
        slot
    }

    /// Reports up to `most` entries from `cursor` on, and returns the next cursor, or 0 at the end.
    /// `visit` may add and delete any keys, so each entry is looked for afresh.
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
