//! Taking keys out.

use super::{Dict, Entry, Found, Generation, Key, Side};

impl<G: Generation> Dict<G> {
    /// Removes `key` and destroys its entry. Says whether it was there.
    #[inline(always)]
    pub fn delete(self, key: Key) -> bool {
        // SAFETY: `remove` hands over an entry that it has unlinked and does not use again.
        self.remove(key, |entry| unsafe { self.destroy(entry) }).is_some()
    }

    /// Removes `key`, and gives its entry to the caller.
    pub fn unlink(self, key: Key) -> Option<Entry<G>> {
        self.remove(key, |entry| entry)
    }

    /// Unlinks the entry for `key` and passes it to `dispose`. As in dict.c, it is counted out
    /// only afterwards, so destructors see a size that still includes it.
    #[inline(always)]
    fn remove<T>(self, key: Key, dispose: impl FnOnce(Entry<G>) -> T) -> Option<T> {
        if self.is_empty() {
            if G::RULES.stepping.on_empty_delete {
                self.step();
            }
            return None;
        }
        let hash = self.hash(key);
        self.step_for(hash);
        let Found { side, link, entry } = self.locate(key, hash)?;
        link.set(entry.next());

        // A destructor that uses the dict may finish the rehash, which makes the target the main
        // table. A table is known by its size, since a resize never keeps it.
        let target_size = (side == Side::Target).then(|| self.table(side).size());
        let result = dispose(entry);
        if target_size == Some(self.table(Side::Target).size()) {
            self.count_out(Side::Target);
        } else {
            self.count_out(Side::Main);
        }
        self.shrink_after_delete();
        Some(result)
    }

    /// The first half of a delete: finds `key`, and if it is there pauses rehashing.
    pub fn begin_delete(self, key: Key) -> Option<Found<G>> {
        if self.is_empty() {
            return None;
        }
        self.step();
        self.locate(key, self.hash(key)).inspect(|_| self.pause())
    }

    /// The second half: unlinks and destroys the entry, and resumes rehashing.
    ///
    /// # Safety
    /// `found` came from [`Self::begin_delete`], and its chain has not changed since.
    pub unsafe fn finish_delete(self, Found { side, link, entry }: Found<G>) {
        self.count_out(side);
        link.set(entry.next());
        // SAFETY: the entry has just left its chain.
        unsafe { self.destroy(entry) };
        self.shrink_after_delete();
        self.resume();
    }
}
