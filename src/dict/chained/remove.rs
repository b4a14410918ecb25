//! Taking keys out.

use core::ffi::c_int;

use super::bucket::Link;
use super::entry::Entry;
use super::handle::Chained;
use super::lookup::Found;
use crate::dict::abi::{DICT_ERR, DICT_OK, GENERATION, Key, Purpose, Side};
use crate::dict::generations::Shrinking;

impl Chained {
    /// Removes `key` and destroys its entry, if it is there.
    #[inline(never)]
    pub fn delete(self, key: Key) -> c_int {
        // SAFETY: `remove` hands over an entry that it has unlinked and does not use again.
        let deleted = self.remove(
            key,
            #[inline(always)]
            move |entry| unsafe { self.destroy(entry) },
        );
        if deleted.is_some() { DICT_OK } else { DICT_ERR }
    }

    /// Removes `key`, and gives its entry to the caller.
    pub fn unlink(self, key: Key) -> Option<Entry> {
        self.remove(key, |entry| entry)
    }

    /// Unlinks the entry for `key` and passes it to `dispose`. The usual case, a dict that is not
    /// rehashing and a comparison that leaves it alone, has a short path of its own.
    fn remove<T>(self, key: Key, dispose: impl FnOnce(Entry) -> T) -> Option<T> {
        if self.is_empty() {
            if GENERATION.stepping.on_empty_delete {
                self.step();
            }
            return None;
        }
        let hash = self.hash(key);
        if self.is_rehashing() {
            return self.remove_in_general(key, hash, dispose);
        }
        let found = if self.callbacks().compares() {
            let slots = self.table(Side::Main).slots();
            match self.compare_in_one_table(key, hash, Purpose::Change) {
                Ok(None) => return None,
                Ok(Some(found))
                    if self.table(Side::Main).slots() == slots
                        && found.link.get() == Some(found.entry) =>
                {
                    found
                }
                _ => return self.remove_in_general(key, hash, dispose),
            }
        } else {
            self.locate_pointer(key.as_ptr(), hash)?
        };
        Some(self.take_out(found, dispose))
    }

    #[inline(never)]
    fn remove_in_general<T>(
        self,
        key: Key,
        hash: u64,
        dispose: impl FnOnce(Entry) -> T,
    ) -> Option<T> {
        self.step_for(hash);
        let found = self.locate_with_link(key, hash, Purpose::Change)?;
        Some(self.take_out(found, dispose))
    }

    /// As in dict.c, the entry is counted out last, so destructors see a size that includes it.
    #[inline(always)]
    fn take_out<T>(
        self,
        Found { side, link, entry }: Found,
        dispose: impl FnOnce(Entry) -> T,
    ) -> T {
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
        result
    }

    /// The first half of a delete: finds the table and link of `key`, and if it is there pauses
    /// rehashing.
    pub fn begin_delete(self, key: Key) -> Option<(Side, Link)> {
        if self.is_empty() {
            return None;
        }
        self.step();
        let hash = self.hash(key);
        let found = self.locate_with_link(key, hash, Purpose::Change)?;
        self.pause();
        Some((found.side, found.link))
    }

    /// The second half of a delete: unlinks and destroys the entry, and resumes rehashing.
    ///
    /// # Safety
    /// The table and link came from [`Self::begin_delete`], and the link still leads to `entry`.
    pub unsafe fn finish_delete(self, side: Side, link: Link, entry: Entry) {
        self.count_out(side);
        link.set(entry.next());
        // SAFETY: the entry has just left its chain.
        unsafe { self.destroy(entry) };
        // A dict that shrinks by itself does so before it resumes. Any other waits out a pause.
        let by_itself = matches!(GENERATION.resizing.shrinking, Shrinking::OnDelete { .. });
        if by_itself {
            self.shrink_after_delete();
        }
        self.resume();
        if !by_itself {
            self.shrink_after_delete();
        }
    }
}
