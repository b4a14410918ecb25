//! Reserving memory, giving it back, and counting it, for any format of entry.

use super::group::{self, LANES};
use super::handle::{Format, Grouped, Groups};
use super::table::Table;
use crate::dict::abi::Side;
use crate::dict::engine::{Layout, Refusal};
use crate::runtime::alloc::{NoMemory, OnFailure};

impl<F: Format> Grouped<F> {
    /// Gets a table with room for so many entries, unless the dict has one, and starts a rehash to it. A dict has
    /// only two tables, so during a rehash the target holds the new table, in place of any that it held before.
    pub fn make_room_for(self, entries: usize) -> Result<(), NoMemory> {
        let newest = self.table(self.newest());
        let lacks_room = entries > LANES.max(Groups::<F>::capacity(newest.size()));
        let size = if lacks_room { Self::size_to_fit(entries).ok_or(NoMemory)? } else { 0 };
        if size == newest.successor().size() {
            return Ok(());
        }
        let table = if lacks_room {
            Table::allocate(F::heap(self), size, OnFailure::Report)?
        } else {
            Table::NONE
        };
        if self.is_rehashing() {
            // SAFETY: the old successor is from the dict's heap, and the target has just given it up.
            unsafe { newest.replace_successor(table).free(F::heap(self)) };
        } else {
            // SAFETY: the dict is not rehashing, so it has no successor and `lacks_room`. The table is then a new one.
            unsafe { self.start_rehash(table) };
        }
        Ok(())
    }

    /// Frees each empty slab that is out of proportion to a dict of so many entries. A failure means only that the
    /// directory keeps more room than it needs.
    pub(super) fn trim_slabs(self, entries: usize) -> Result<(), NoMemory> {
        F::end_runs(self);
        self.slabs().trim(entries)
    }

    /// Finishes any rehash, shrinks the index to fit the entries or the reserve, and frees every empty
    /// slab. It fails, and loses nothing, if any of that needs memory that it cannot get.
    pub fn compact(self) -> Result<(), NoMemory> {
        self.release_if_unused();
        let refusal = loop {
            self.finish_rehashing();
            let is_roomy = self.len() < Groups::<F>::capacity(self.table(Side::Main).size());
            match is_roomy.then(|| self.resize(self.len(), OnFailure::Report)) {
                Some(Ok(())) => {}
                outcome => break outcome.and_then(Result::err),
            }
        };
        self.trim_slabs(0)?;
        if self.is_rehashing() || refusal == Some(Refusal::NoMemory) {
            Err(NoMemory)
        } else {
            Ok(())
        }
    }

    /// The bytes in every block that the dict has, its own included.
    pub fn memory(self) -> usize {
        let size_of = |entry: Option<_>| {
            // SAFETY: the slabs pass only this dict's entries.
            entry.map_or(group::SIZE, |entry| unsafe { F::size_of(self, entry) })
        };
        let tables = self.table(Side::Main).bytes() + self.table(Side::Target).bytes();
        self.block_size() + tables + self.slabs().bytes(&size_of)
    }
}
