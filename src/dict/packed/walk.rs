//! Iterating and scanning in a packed dict. Both walk the slabs, so neither needs rehashing to pause.

use core::ffi::{c_int, c_long};
use core::ptr;

use super::entry::{Packed, entry_at};
use crate::dict::abi::dictIterator;
use crate::dict::chained::Entry;
use crate::dict::grouped::{Forms, Run};

/// A scan reports about as many entries in a call as a bucket holds.
const ENTRIES_PER_SCAN: usize = 8;

impl Packed {
    /// The next entry of an iterator over this dict, whose `index` is its position in the slabs.
    /// A plain one keeps a [`Run`]: its end in `index`, what is left in `table`, and the stride in `nextEntry`.
    ///
    /// # Safety
    /// The iterator is this dict's, and is as it was made or as this function left it.
    pub unsafe fn next(self, iterator: &mut dictIterator) -> Option<Entry> {
        if iterator.table == 0 || iterator.fingerprint != self.len() as u64 {
            return self.next_from_slabs(iterator);
        }
        iterator.table -= 1;
        iterator.entry = iterator.entry.wrapping_byte_sub(iterator.nextEntry.addr());
        entry_at(iterator.entry.cast())
    }

    #[inline(never)]
    fn next_from_slabs(self, iterator: &mut dictIterator) -> Option<Entry> {
        if !iterator.has_started() {
            iterator.fingerprint = self.len() as u64;
        }
        // An iterator that has not started has an index of -1, which is the position `START`.
        let mut position = Run::position(
            iterator.index as u32,
            iterator.table as usize,
            iterator.nextEntry.addr(),
        );
        let entry = if iterator.safe != 0 {
            self.entry_below(&mut position).map_or(ptr::null_mut(), |slot| slot.address)
        } else {
            let run = self.slabs().run_below(position, Forms::Strides);
            (iterator.table, iterator.nextEntry) =
                (run.left as c_int, ptr::without_provenance_mut(run.stride));
            position = run.end;
            run.entry
        };
        (iterator.index, iterator.entry) = (position as c_long, entry.cast());
        entry_at(entry)
    }

    /// Ends an iterator that has started, and rewinds it. Returns false if the dict changed under it.
    pub fn reset(self, iterator: &mut dictIterator) -> bool {
        let is_unchanged = iterator.safe != 0 || iterator.fingerprint == self.len() as u64;
        *iterator = dictIterator::new(self.as_ptr(), iterator.safe != 0);
        is_unchanged
    }

    /// Reports the entries at `cursor`, and returns the next cursor.
    #[inline(never)]
    pub fn scan(self, cursor: usize, on_entry: &dyn Fn(Entry)) -> usize {
        self.scan_entries(cursor, ENTRIES_PER_SCAN, |entry| {
            entry_at(entry).into_iter().for_each(on_entry)
        })
    }
}
