//! Emptying and releasing a dict. No key is hashed, compared or read: it may already be freed.

use super::*;
use crate::runtime::alloc;

/// The progress callback runs once in this many buckets.
pub const PROGRESS_INTERVAL: usize = 1 << 16;

impl<L: Layout> Dict<L> {
    /// Frees the dict's own block.
    ///
    /// # Safety
    /// The dict is not used again.
    pub unsafe fn free(self) {
        // SAFETY: dicts come from the allocator, and the caller gives this one up.
        unsafe { alloc::release(self.as_ptr()) };
    }
}

impl Dict {
    /// Destroys every entry and frees the tables, leaving the dict as it was created.
    pub fn empty(self, progress: impl Fn()) {
        self.abandon_tables();
        self.clear(&progress);
    }

    /// Destroys every entry, and frees all but the dict's own block.
    pub fn tear_down(self) {
        self.abandon_tables();
        self.callbacks().notify(Event::Releasing);
        self.clear(&|| ());
    }

    fn abandon_tables(self) {
        if self.is_rehashing() {
            self.callbacks().notify(Event::RehashCompleted);
        }
        self.callbacks().notify(Event::BucketsChanged(-(self.buckets() as i64)));
    }

    /// The dict stays whole until the last callback has returned, so that callbacks may search it.
    fn clear(self, progress: &dyn Fn()) {
        while self.buckets() > 0 {
            let size = self.table(Side::Main).size();
            self.destroy_entries(size, progress);
            // Their searches may have finished a rehash, and left us the target to start on.
            if self.table(Side::Main).size() == size {
                self.promote_target();
            }
        }
        self.update(|d| {
            d.set_used(Side::Main, 0);
            d.clear_pauses();
        });
    }

    /// Empties the main table, for as long as that is the one of this `size`.
    fn destroy_entries(self, size: usize, progress: &dyn Fn()) {
        let mut start = 0;
        while self.used(Side::Main) > 0 && start < size && self.table(Side::Main).size() == size {
            if start % PROGRESS_INTERVAL == 0 && (start > 0 || GENERATION.reports_progress_at_start)
            {
                progress();
            }
            prefetch::along(self, self.table(Side::Main), start, Pointees::destroyed(self));
            let end = start + prefetch::SPAN;
            // A bucket that still has entries is found again, which spares a branch on that.
            while let Some((index, entry)) = self.table(Side::Main).first_occupied(start..end) {
                self.table(Side::Main).bucket(index as u64).set(entry.next());
                // SAFETY: the entry has just left its chain.
                unsafe { self.destroy(entry) };
                self.count_out(Side::Main);
                start = index;
            }
            start = end;
        }
    }
}
