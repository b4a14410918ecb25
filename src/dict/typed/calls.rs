//! A typed dict's calls that take a key or an entry.

use core::ffi::c_int;

use super::key::RawKey;
use super::settings::{Extra, Settings, Typed};
use crate::arguments::store;
use crate::dict::abi::status;
use crate::dict::grouped::{Add, Added, Call, Find, Format, Key, Keyed, Probe, SameEntry};
use crate::runtime::alloc::OnFailure;
use crate::runtime::fatal::misuse;

type AnyKey = <Settings as Keyed>::AnyKey;

/// The call that adds a key, and stores in `added` whether it did.
///
/// # Safety
/// `added` is null, or can be written when the call is made.
unsafe fn adding(
    added: *mut c_int,
    on_failure: OnFailure,
) -> impl Call<Settings, Output = *mut u8> {
    Add(on_failure, move |(entry, is_new): Added| {
        // SAFETY: the caller vouches for `added`.
        unsafe { store(added, is_new.into()) };
        entry
    })
}

/// The call that finds a key, and gives its entry or null.
fn finding() -> impl Call<Settings, Output = *mut u8> {
    Find(|entry| entry)
}

/// The call that removes a key and destroys its entry.
#[derive(Clone, Copy)]
struct Delete;

impl Call<Settings> for Delete {
    type Output = c_int;

    unsafe fn fast(self, d: Typed, key: impl Key<Settings>, hash: u64) -> Option<c_int> {
        // SAFETY: this function's own contract is that of the call.
        unsafe { d.try_remove(key, hash, true) }.map(status)
    }

    fn general(self, d: Typed, key: AnyKey, hash: u64) -> c_int {
        status(d.remove(key, hash, true))
    }
}

impl Typed {
    /// Whether an entry has this key.
    ///
    /// # Safety
    /// The entry is one of the dict's.
    pub unsafe fn has_key(self, entry: *mut u8, key: RawKey) -> bool {
        // SAFETY: this function's own contract is that of the call.
        unsafe { Settings::for_any(self, key).is_in(self, entry) }
    }

    /// The key's entry, or null.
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
        // SAFETY: this function's own contract is that of the call.
        self.call(key, unsafe { adding(added, on_failure) })
    }

    /// Removes the key and destroys its entry, if it is there.
    pub fn delete(self, key: RawKey) -> c_int {
        self.call(key, Delete)
    }

    /// Removes an entry, and runs the destructor on it if the call `destroys`.
    ///
    /// # Safety
    /// The entry is one of the dict's, which is checked as far as can be.
    #[inline(never)]
    pub unsafe fn remove_entry(self, entry: *mut u8, destroys: bool) {
        // SAFETY: the caller vouches for the entry, and the fast path is tried only if the dict is not watched.
        let (hash, quickly) = unsafe {
            let hash = Settings::low_hash_of(self, entry);
            (
                hash,
                if self.is_watched() {
                    None
                } else {
                    self.try_remove(SameEntry(entry), hash, destroys)
                },
            )
        };
        if !quickly.unwrap_or_else(|| self.remove(SameEntry(entry), hash, destroys)) {
            misuse(
                "DeleteEntry or StealEntry: the entry is not in this dict, or its key has been changed",
            );
        }
    }

    /// The fast path of [`Self::remove`], which has no destructor to run.
    ///
    /// # Safety
    /// No memory checker is watching the dict.
    unsafe fn try_remove(
        self,
        probe: impl Probe<Settings>,
        hash: u64,
        destroys: bool,
    ) -> Option<bool> {
        if destroys
            && self.settings().extra != Extra::Nothing
            && self.options().destructor.is_some()
        {
            return None;
        }
        // SAFETY: this function's own contract is that of the call.
        unsafe { self.try_delete(probe, hash, |_| ()) }
    }

    /// Removes the entry that a probe wants, and says whether it was there. The destructor runs when
    /// the dict is whole and the entry is not yet freed.
    #[inline(never)]
    pub(super) fn remove(self, probe: impl Probe<Settings>, hash: u64, destroys: bool) -> bool {
        let Some(slot) = self.unlink_entry(probe, hash) else { return false };
        // SAFETY: the entry has just been unlinked, and nothing else can free it.
        unsafe {
            if destroys {
                self.options().destroy(slot.address);
            }
            self.free_entry(slot);
        }
        true
    }

    /// Passes the index and entry, or null, of each of `count` keys to `report`, in order.
    pub fn find_many(
        self,
        count: usize,
        key: impl Fn(usize) -> RawKey,
        report: impl FnMut(usize, *mut u8),
    ) {
        self.call_many_inline(count, key, finding(), report);
    }

    /// Adds each of `count` keys in order, and passes `report` its index and entry.
    ///
    /// # Safety
    /// `added` is null or has room for `count` answers, each of which says whether that key was added.
    pub unsafe fn add_many(
        self,
        count: usize,
        key: impl Fn(usize) -> RawKey,
        added: *mut c_int,
        report: impl FnMut(usize, *mut u8),
    ) {
        // SAFETY: the caller vouches for `count` answers, and `call_many` asks only for lower indices.
        let call = |index| unsafe {
            adding(if added.is_null() { added } else { added.add(index) }, OnFailure::Stop)
        };
        self.call_many(count, key, call, report);
    }
}
