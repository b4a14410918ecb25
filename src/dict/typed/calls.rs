//! A typed dict's calls that take a key or an entry.

use core::ffi::c_int;

use super::key::RawKey;
use super::settings::{Structs, Typed};
use crate::arguments::store;
use crate::dict::abi::status;
use crate::dict::grouped::{Add, Added, Call, Find, Key, Keyed, Probe, SameEntry};
use crate::runtime::alloc::OnFailure;
use crate::runtime::fatal::misuse;

/// The call that finds a key, and gives its entry or null.
#[inline(always)]
fn finding() -> impl Call<Structs, Output = *mut u8> {
    Find(|entry| entry)
}

/// The call that removes a key and destroys its entry.
#[derive(Clone, Copy)]
struct Delete;

impl Call<Structs> for Delete {
    type Output = c_int;

    #[inline(always)]
    fn fast(self, d: Typed, key: impl Key<Structs>, hash: u64) -> Option<c_int> {
        d.try_remove(key, hash, true).map(status)
    }

    #[inline(never)]
    fn general(self, d: Typed, key: impl Key<Structs>, hash: u64) -> c_int {
        status(d.remove(key, hash, true))
    }
}

/// The call that removes one entry, given its own key. It compares addresses, and no keys.
#[derive(Clone, Copy)]
struct RemoveEntry {
    entry: SameEntry,
    destroys: bool,
}

impl Call<Structs> for RemoveEntry {
    type Output = ();

    #[inline(always)]
    fn fast(self, d: Typed, _: impl Key<Structs>, hash: u64) -> Option<()> {
        d.try_remove(self.entry, hash, self.destroys)?.then_some(())
    }

    #[inline(never)]
    fn general(self, d: Typed, _: impl Key<Structs>, hash: u64) {
        if !d.remove(self.entry, hash, self.destroys) {
            misuse(
                "DeleteEntry or StealEntry: the entry is not in this dict, or its key has been changed",
            );
        }
    }
}

impl Typed {
    /// Whether an entry has this key.
    ///
    /// # Safety
    /// The entry is one of the dict's.
    pub unsafe fn has_key(self, entry: *mut u8, key: RawKey) -> bool {
        // SAFETY: the contracts are the same.
        unsafe { Structs::for_any(self, key).is_in(self, entry) }
    }

    /// The key's entry, or null.
    #[inline(always)]
    pub fn find(self, key: RawKey) -> *mut u8 {
        self.call(key, finding())
    }

    /// Adds an entry for the key unless there is one, and stores in `added` whether it did. The result
    /// is null only if an allocation fails and that is to be reported.
    ///
    /// # Safety
    /// `added` is null or can be written.
    #[inline(always)]
    pub unsafe fn add(self, key: RawKey, added: *mut c_int, on_failure: OnFailure) -> *mut u8 {
        let finish = move |(entry, is_new): Added| {
            // SAFETY: the caller vouches for `added`.
            unsafe { store(added, is_new.into()) };
            entry
        };
        self.call(key, Add(on_failure, finish))
    }

    /// Removes the key and destroys its entry, if it is there.
    #[inline(always)]
    pub fn delete(self, key: RawKey) -> c_int {
        self.call(key, Delete)
    }

    /// Removes an entry, and runs the destructor on it if the call `destroys`.
    ///
    /// # Safety
    /// The entry is one of the dict's, which is checked as far as can be.
    #[inline(always)]
    pub unsafe fn remove_entry(self, entry: *mut u8, destroys: bool) {
        // SAFETY: the contracts are the same.
        self.call(unsafe { self.key_in(entry) }, RemoveEntry { entry: SameEntry(entry), destroys });
    }

    /// The fast path of [`Self::remove`], which has no destructor to run.
    #[inline(always)]
    fn try_remove(self, probe: impl Probe<Structs>, hash: u64, destroys: bool) -> Option<bool> {
        if destroys && self.settings().destructor.is_some() {
            None
        } else {
            self.try_delete(probe, hash, |_| ())
        }
    }

    /// Removes the entry that a probe wants, and says whether it was there. The destructor runs when
    /// the dict is whole and the entry is not yet freed.
    #[inline(always)]
    pub(super) fn remove(self, probe: impl Probe<Structs>, hash: u64, destroys: bool) -> bool {
        let Some(slot) = self.unlink_entry(probe, hash) else { return false };
        // SAFETY: the entry has just been unlinked, and nothing else can free it.
        unsafe {
            if destroys {
                self.settings().destroy(slot.address);
            }
            self.free_entry(slot);
        }
        true
    }

    /// Passes the index and entry, or null, of each of `count` keys to `report`, in order.
    #[inline(always)]
    pub fn find_many(
        self,
        count: usize,
        key: impl Fn(usize) -> RawKey,
        report: impl FnMut(usize, *mut u8),
    ) {
        self.call_many(count, key, |_| finding(), report);
    }

    /// Adds each of `count` keys in order, and passes `report` its index and outcome.
    #[inline(always)]
    pub fn add_many(
        self,
        count: usize,
        key: impl Fn(usize) -> RawKey,
        report: impl FnMut(usize, Added),
    ) {
        self.call_many(count, key, |_| Add(OnFailure::Stop, |added| added), report);
    }
}
