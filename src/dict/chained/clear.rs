//! Emptying and releasing a dict. No key is hashed, compared or read: it may already be freed.

use super::handle::Chained;
use super::handle::Chains;
use crate::dict::abi::{Event, GENERATION, Side};
use crate::dict::engine::Layout;
use crate::dict::engine::PROGRESS_INTERVAL;
use crate::dict::engine::prefetch;
use crate::dict::engine::prefetch::Pointees;

impl Chained {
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
            // The destructors' searches may have finished a rehash, and left us the target to start on.
            if self.table(Side::Main).size() == size {
                // SAFETY: `destroy_entries` has just emptied the table of this size.
                unsafe { self.promote_target() };
            }
        }
        // SAFETY: the dict has no table now, and so no entry, even if a destructor left one counted.
        unsafe { self.update(|d| d.set_used(Side::Main, 0)) };
        self.end_pauses();
    }

    /// Empties the main table, for as long as that is the one of this `size`.
    fn destroy_entries(self, size: usize, progress: &dyn Fn()) {
        let mut start = 0;
        while self.used(Side::Main) > 0 && start < size && self.table(Side::Main).size() == size {
            if start % PROGRESS_INTERVAL == 0 && (start > 0 || GENERATION.reports_progress_at_start)
            {
                progress();
            }
            let (table, end) = (self.table(Side::Main), start + prefetch::SPAN);
            if prefetch::is_cold(self, table, end / prefetch::SPAN) {
                let keys = self.callbacks().destroys_keys();
                prefetch::load(
                    self,
                    table,
                    start..end,
                    Pointees { keys, ..Chains::contents(self) },
                );
            }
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
