//! Removing every entry, for any format of entry.
//!
//! An entry that needs destroying leaves the index just as a deleted one does, so the dict is whole
//! whenever a destructor runs or leaves by `longjmp`. A destructor may find, add and delete, and whatever it
//! adds is destroyed too. Nothing here depends on getting memory.

use super::group::{Group, LANES};
use super::handle::{Format, Grouped, Groups};
use super::lookup::SameEntry;
use super::slabs::{START, Slot};
use crate::dict::abi::Side;
use crate::dict::engine::prefetch::{self, Pointees};
use crate::dict::engine::{Fields, Layout};
use crate::runtime::fatal::misuse;

/// What destroys an entry that has been unlinked, and frees its slot with [`Grouped::free_slot`].
pub type Destroy<'a> = Option<&'a dyn Fn(Slot)>;

/// Clearing keeps a table that has at most this many times the room that its entries needed.
const MOST_SPARE_ROOM: usize = 4;

impl<F: Format> Grouped<F> {
    /// Whether an entry has been unlinked and not yet freed, and so still needs its slab. An entry is
    /// in that state during its destructor too, and for good if the destructor never returns.
    fn has_unlinked(self) -> bool {
        self.slabs().hidden() > 0
    }

    /// Unlinks one entry of a bucket, if it has any.
    fn unlink_any(self, side: Side, index: usize) -> Option<Slot> {
        self.undo_partial_copy();
        let mut chain = self.chain(self.table(side).group(index as u64)?);
        let (group, lane) = chain.find_map(|group| Some((group, group.occupied().next()?)))?;
        // SAFETY: the lane is an occupied one of that table, and no partial copy is left.
        Some(unsafe { self.unlink_lane(side, group, lane) })
    }

    /// Destroys the entries one by one. If there is nothing to `destroy` them with and no unlinked entry
    /// lies among them, it leaves them all, to be forgotten together.
    fn destroy_entries(self, destroy: Destroy) {
        if destroy.is_some() || self.has_unlinked() {
            // SAFETY: the function gets each entry once, when it has just been unlinked.
            self.destroy_each(destroy.unwrap_or(&|slot| unsafe { self.free_slot(slot, false) }));
        }
    }

    #[inline(never)]
    fn destroy_each(self, destroy: &dyn Fn(Slot)) {
        // Going through the index reads no key. A program may free what its keys point to before it empties the dict.
        for side in [Side::Main, Side::Target] {
            let mut index = 0;
            while index < self.table(side).size() && self.used(side) > 0 {
                if index % prefetch::span::<Groups<F>>() == 0 {
                    prefetch::along(self, self.table(side), index, Pointees::ENTRIES);
                }
                while let Some(slot) = self.unlink_any(side, index) {
                    destroy(slot);
                }
                index += 1;
            }
        }
        // Destructors have added what is left, or moved it by rehashing. Another pass over the index for each
        // such entry would take quadratic time.
        while let Some(slot) = self.slabs().slot_below(START) {
            // SAFETY: a walk gives one of the dict's entries.
            let hash = unsafe { F::hash_of(self, slot.address) };
            destroy(self.unlink_entry(SameEntry(slot.address), hash).unwrap_or_else(|| {
                misuse(
                    "a key was changed while it was in the dict; delete a key before you change it",
                )
            }));
        }
    }

    /// Counts every entry out, and frees the older table of a rehash. Frees the other too, unless it `keeps_table`.
    ///
    /// # Safety
    /// No entry that is in the index is used again. If the table is kept, the caller clears it.
    #[inline(never)]
    unsafe fn drop_tables(self, keeps_table: bool) {
        F::end_runs(self);
        // SAFETY: the caller gives up the entries of both tables.
        unsafe {
            self.update(|d| {
                [Side::Main, Side::Target].into_iter().for_each(|side| d.set_used(side, 0))
            });
            if self.is_rehashing() {
                self.promote_target();
            }
            if !keeps_table {
                self.promote_target();
            }
        }
    }

    /// Forgets what `destroy_entries` has left, and keeps the chunks and slabs.
    fn forget_entries(self, keeps_table: bool) {
        // SAFETY: `destroy_entries` leaves only entries that need no destroying, and the table is cleared next.
        unsafe { self.drop_tables(keeps_table) };
        let main = self.table(Side::Main);
        (0..main.size() as u64).filter_map(|index| main.group(index)).for_each(Group::clear);
        // SAFETY: the index names no slot now, and `destroy_entries` leaves no visible entry beside a hidden one.
        unsafe { self.slabs().free_all() };
        Groups::start_next_stage(self, 0);
    }

    /// Frees the tables and every block of the slabs.
    ///
    /// # Safety
    /// No entry is used again, linked or not.
    unsafe fn release_memory(self) {
        // SAFETY: the caller gives the entries up, and the index goes before the slabs that it names.
        unsafe {
            self.drop_tables(false);
            self.slabs().release();
        }
    }

    /// Frees all but the dict's own block if it has no entry, linked or not, and no reserve. Says whether it did.
    pub(super) fn release_if_unused(self) -> bool {
        let is_unused = self.is_empty() && !self.has_unlinked() && F::reserved(self) == 0;
        if is_unused {
            // SAFETY: the test above has found no entry, linked or not.
            unsafe { self.release_memory() };
        }
        is_unused
    }

    /// Destroys every entry, and frees all the memory that no unlinked entry needs.
    #[inline(never)]
    pub fn empty_and_free(self, destroy: Destroy) {
        self.destroy_entries(destroy);
        if self.has_unlinked() {
            self.forget_entries(false);
            _ = self.trim_slabs(0);
        } else {
            // SAFETY: no entry is unlinked, and the caller gives the others up.
            unsafe { self.release_memory() }
        }
    }

    /// Destroys every entry, and frees all but the dict's own block.
    ///
    /// # Safety
    /// No unlinked entry is used again.
    #[inline]
    pub unsafe fn destroy_all(self, destroy: Destroy) {
        if destroy.is_some() {
            self.destroy_entries(destroy);
        }
        // SAFETY: the caller gives every entry up.
        unsafe { self.release_memory() };
    }

    /// Destroys every entry. The dict keeps the memory that those entries were using, for the next
    /// ones, and frees whatever was left from a larger past.
    pub fn clear(self, destroy: Destroy) {
        let batch = self.len();
        _ = self.trim_slabs(0);
        self.destroy_entries(destroy);
        let reserved = F::reserved(self);
        let room = Groups::<F>::capacity(self.table(self.newest()).size());
        let is_too_large = room / MOST_SPARE_ROOM > batch.max(reserved);
        if batch > 0 || is_too_large {
            self.forget_entries(!is_too_large || reserved > LANES);
        }
        if is_too_large {
            self.shrink(0);
        }
    }
}
