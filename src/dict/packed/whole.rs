//! What concerns every entry at once: scanning, emptying and measuring, for any format of entry.

use super::group;
use super::index::{Engine, Format};
use super::slabs::{START, Slabs};
use crate::dict::abi::Side;
use crate::dict::table::PROGRESS_INTERVAL;

/// What is run on each entry that leaves a dict.
pub type Destroy<'a> = Option<&'a dyn Fn(*mut u8)>;

impl<F: Format> Engine<F> {
    /// The next entry of a walk that has come down to `position`, which is updated.
    #[inline(always)]
    pub(super) fn entry_below(self, position: &mut u32) -> Option<*mut u8> {
        let slabs = self.own().slabs?;
        if let Some(entry) = slabs.neighbour_below(*position) {
            *position -= 1;
            return Some(entry);
        }
        Self::entry_further_below(slabs, position)
    }

    #[inline(never)]
    fn entry_further_below(slabs: Slabs, position: &mut u32) -> Option<*mut u8> {
        let run = slabs.run_below(*position);
        *position = run.as_ref().map_or(0, |run| run.position);
        run.map(|run| run.slot.address)
    }

    /// The next entries below `position` that lie side by side: the first, their number and the
    /// distance down to each from the one before. `position` becomes that of the first.
    #[inline]
    pub fn run_below(self, position: &mut u32) -> Option<(*mut u8, usize, usize)> {
        let run = self.own().slabs.and_then(|slabs| slabs.run_below(*position));
        *position = run.as_ref().map_or(0, |run| run.position);
        run.map(|run| (run.slot.address, run.len, run.stride))
    }

    /// Reports up to `most` entries from `cursor` on, and returns the next cursor, or 0 at the end.
    /// `visit` may add and delete any keys, so each entry is looked for afresh.
    #[inline(always)]
    pub(super) fn scan_entries(
        self,
        cursor: usize,
        most: usize,
        mut visit: impl FnMut(*mut u8),
    ) -> usize {
        let mut position =
            u32::try_from(cursor).ok().filter(|&cursor| cursor != 0).unwrap_or(START);
        for _ in 0..most {
            let Some(entry) = self.entry_below(&mut position) else { return 0 };
            visit(entry);
        }
        position as usize
    }

    /// Makes the dict as it was created, and then destroys the entries and frees the memory that it
    /// had. No entry may be unlinked and not yet freed.
    #[inline(never)]
    pub(super) fn destroy_all(self, destroy: Destroy, progress: &dyn Fn()) {
        let (len, slabs) = (self.len(), self.edit_own(|own| own.slabs.take()));
        self.forget_tables();
        let Some(slabs) = slabs else { return };
        match destroy {
            None => (0..len).step_by(PROGRESS_INTERVAL).for_each(|_| progress()),
            Some(destroy) => slabs.slots().enumerate().for_each(|(count, slot)| {
                if count % PROGRESS_INTERVAL == 0 {
                    progress();
                }
                destroy(slot.address);
            }),
        }
        // SAFETY: the dict has forgotten them.
        unsafe { slabs.release() };
    }

    fn forget_tables(self) {
        // Once for each table.
        self.promote_target();
        self.promote_target();
        self.update(|d| d.set_used(Side::Main, 0));
    }

    /// Destroys every entry, and keeps the slabs and the newer table for the entries to come.
    /// No entry may be unlinked and not yet freed.
    pub(super) fn clear_entries(self, destroy: Destroy) {
        if self.is_rehashing() {
            self.promote_target();
        }
        let table = self.table(Side::Main);
        (0..table.size() as u64)
            .filter_map(|index| table.group(index))
            .for_each(group::Group::clear);
        self.update(|d| d.set_used(Side::Main, 0));
        let Some(slabs) = self.edit_own(|own| own.slabs.take()) else { return };
        destroy
            .into_iter()
            .for_each(|destroy| slabs.slots().for_each(|slot| destroy(slot.address)));
        // SAFETY: no group names a slot any more. A destructor that added keys has made other slabs.
        unsafe {
            if self.own().slabs.is_some() {
                return slabs.release();
            }
            slabs.clear();
        }
        self.edit_own(|own| own.slabs = Some(slabs));
    }

    /// The bytes in the index and in all the room for entries.
    pub fn memory(self) -> usize {
        let size_of = |entry: Option<_>| {
            // SAFETY: the slabs pass only this dict's entries.
            entry.map_or(group::SIZE, |entry| unsafe { F::size_of(self, entry) })
        };
        let groups = if self.table(Side::Main).size() > 1 { self.buckets() } else { 0 };
        groups * group::SIZE + self.own().slabs.map_or(0, |slabs| slabs.bytes(size_of))
    }
}
