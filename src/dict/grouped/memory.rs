//! Reserving memory, giving it back, and counting it, for any format of entry.

use super::group;
use super::index::{Format, Grouped, Groups, UNINDEXED};
use crate::dict::abi::Side;
use crate::dict::engine::{Layout, Refusal};
use crate::runtime::alloc::{self, NoMemory, OnFailure};

impl<F: Format> Grouped<F> {
    /// Whether the index will lack room for so many entries once any rehash has ended.
    fn lacks_room_for(self, entries: usize) -> bool {
        entries > UNINDEXED.max(Groups::<F>::capacity(self.table(self.newest()).size()))
    }

    /// Starts making room in the index for so many entries. A dict has only two tables, so during a
    /// rehash this merely checks that the memory can be had, and the end of the rehash asks again.
    pub fn make_room_for(self, entries: usize) -> Result<(), NoMemory> {
        if !self.lacks_room_for(entries) {
            return Ok(());
        } else if !self.is_rehashing() {
            return if self.expand(entries, OnFailure::Report) == Err(Refusal::NoMemory) {
                Err(NoMemory)
            } else {
                Ok(())
            };
        }
        let size = Self::size_to_fit(entries).ok_or(NoMemory)?;
        let block = OnFailure::Report.allocate(size * group::SIZE)?;
        // SAFETY: the block has just been allocated, and nothing else knows of it.
        unsafe { alloc::release(block.as_ptr()) };
        Ok(())
    }

    /// Starts making the room that the dict has been told to reserve. If there is no memory for it,
    /// the index grows as usual instead.
    pub(super) fn make_reserved_room(self) {
        let _ = self.make_room_for(self.own().format.reserved());
    }

    /// Frees each empty slab that is out of proportion to a dict of so many entries.
    pub(super) fn trim_slabs(self, entries: usize) {
        F::end_runs(self);
        let trimmed = self.own().slabs.map(|slabs| slabs.trimmed(entries));
        self.edit_own(|own| own.slabs = trimmed);
    }

    /// Finishes any rehash, shrinks the index to fit the entries or the reserve, and frees every empty
    /// slab. It fails, and loses nothing, if a rehash needs memory that it cannot get.
    pub fn compact(self) -> Result<(), NoMemory> {
        if self.is_empty() && self.own().format.reserved() == 0 && !self.has_unlinked() {
            self.release_memory();
        }
        self.finish_rehashing();
        while self.shrink(self.len()) {
            self.finish_rehashing();
        }
        self.trim_slabs(0);
        if self.is_rehashing() { Err(NoMemory) } else { Ok(()) }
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
