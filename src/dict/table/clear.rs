//! Emptying and releasing a dict. No key is hashed, compared or read: it may already be freed.

use super::look_ahead::{self, Reach};
use super::{Dict, Event, Generation, Side};
use crate::host::alloc;

/// The progress callback runs once in this many buckets.
const PROGRESS_INTERVAL: usize = 1 << 16;

impl<G: Generation> Dict<G> {
    /// Destroys every entry and frees the tables, leaving the dict as it was created.
    pub fn empty(self, progress: impl Fn()) {
        self.abandon_tables();
        self.clear(&progress);
    }

    /// Destroys every entry and frees the dict.
    ///
    /// # Safety
    /// The dict is not used again.
    pub unsafe fn release(self) {
        self.abandon_tables();
        G::notify(self, Event::Releasing);
        self.clear(&|| ());
        // SAFETY: dicts come from the allocator, and the caller gives this one up.
        unsafe { alloc::release(self.as_ptr()) };
    }

    fn abandon_tables(self) {
        if self.is_rehashing() {
            G::notify(self, Event::RehashCompleted);
        }
        G::notify(self, Event::BucketsChanged(-(self.buckets() as i64)));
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
            if start % PROGRESS_INTERVAL == 0 && (start > 0 || G::RULES.reporting.progress_at_start)
            {
                progress();
            }
            look_ahead::along(self, self.table(Side::Main), start, Reach::destroyed(self));
            let end = start + look_ahead::SPAN;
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
