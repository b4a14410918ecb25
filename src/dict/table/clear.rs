//! Emptying and releasing a dict. No key is hashed, compared or read: it may already be freed.

use super::look_ahead::{self, Reach};
use super::{Dict, Event, Generation, Side, Table};
use crate::host::alloc;

/// The progress callback runs once in this many buckets.
const PROGRESS_INTERVAL: usize = 1 << 16;

impl<G: Generation> Dict<G> {
    /// Destroys every entry and frees the tables, leaving the dict as it was created.
    pub fn empty(self, progress: impl Fn()) {
        self.abandon_rehash();
        self.clear(&progress);
    }

    /// Destroys every entry and frees the dict.
    ///
    /// # Safety
    /// The dict is not used again.
    pub unsafe fn release(self) {
        self.abandon_rehash();
        G::notify(self, Event::Releasing);
        self.clear(&|| ());
        // SAFETY: dicts come from the allocator, and the caller gives this one up.
        unsafe { alloc::release(self.as_ptr()) };
    }

    fn abandon_rehash(self) {
        if self.is_rehashing() {
            G::notify(self, Event::RehashCompleted);
        }
    }

    /// The dict stays whole until the last callback has returned, so that callbacks may search it.
    fn clear(self, progress: &dyn Fn()) {
        // Their searches must not move entries behind our back.
        self.update(|d| d.set_pauses(d.pauses().max(1)));
        for side in [Side::Main, Side::Target] {
            self.destroy_entries(side, progress);
        }
        for side in [Side::Main, Side::Target] {
            self.free_table(side);
        }
        self.update(|d| {
            d.set_rehash_index(-1);
            d.clear_pauses();
        });
    }

    fn destroy_entries(self, side: Side, progress: &dyn Fn()) {
        let mut start = 0;
        while self.used(side) > 0 && start < self.table(side).size() {
            if start % PROGRESS_INTERVAL == 0 {
                progress();
            }
            let table = self.table(side);
            look_ahead::along(table, start, Reach::destroyed(self));
            let end = start + look_ahead::SPAN;
            // A bucket that still has entries is found again, which spares a branch on that.
            while let Some((index, entry)) = table.first_occupied(start..end) {
                table.bucket(index as u64).set(entry.next());
                // SAFETY: the entry has just left its chain.
                unsafe { self.destroy(entry) };
                self.count_out(side);
                start = index;
            }
            start = end;
        }
    }

    /// Frees a table that has no entries left.
    pub(super) fn free_table(self, side: Side) {
        let slots = self.table(side).slots();
        self.update(|d| {
            d.set_table(side, Table::NONE);
            d.set_used(side, 0);
        });
        if !slots.is_null() {
            // SAFETY: the array came from the allocator, and the dict has just forgotten it.
            unsafe { alloc::release(slots) };
        }
    }
}
