//! A packed dict's calls that take a key.
//!
//! The value destructor runs last of all, when the dict is whole, so it may do anything.

use core::ffi::c_int;

use super::entry::{DictEntries, Measured, Packed, entry_at, mark_unlinked, take_unlinked};
use crate::dict::abi::{DICT_ERR, DICT_OK, Key, Value, status};
use crate::dict::chained::{Added, Entry};
use crate::dict::grouped::{self, Add, Call, Find, Format, Slot};
use crate::runtime::alloc::OnFailure;
use crate::runtime::cpu;
use crate::runtime::fatal::misuse;

/// The call that finds a key.
fn finding() -> impl Call<DictEntries, Output = Option<Entry>> {
    Find(entry_at)
}

/// The call that adds a key with this value, unless the key is present.
fn adding(value: Value) -> impl Call<DictEntries, Output = Added> {
    Add(OnFailure::Stop, move |(address, is_new): grouped::Added| {
        // SAFETY: an add that cannot report a failure gives a live entry.
        let entry = unsafe { DictEntries::entry(address) };
        if !is_new {
            return Added::Existing(entry);
        }
        entry.set_value(value);
        Added::New(entry)
    })
}

/// The call that removes a key and destroys its entry.
#[derive(Clone, Copy)]
struct Delete;

impl Call<DictEntries> for Delete {
    type Output = c_int;

    #[inline(always)]
    unsafe fn fast(
        self,
        d: Packed,
        key: impl grouped::Key<DictEntries>,
        hash: u64,
    ) -> Option<c_int> {
        let mut value = Value::NULL;
        // SAFETY: a delete shows a live entry, which starts with a `dictEntry`.
        let see = |entry| value = unsafe { DictEntries::entry(entry) }.value();
        // SAFETY: this function's own contract is that of the call.
        let deleted = unsafe { d.try_delete(key, hash, see) }?;
        Some(if deleted && d.own().format.destructor.is_some() {
            d.finish_deleting(value)
        } else {
            status(deleted)
        })
    }

    #[inline(never)]
    fn general(self, d: Packed, key: Measured, hash: u64) -> c_int {
        let Some(slot) = d.unlink_entry(key, hash) else { return DICT_ERR };
        // SAFETY: the entry has just been unlinked, and is not used after its value is read.
        unsafe {
            let value = DictEntries::entry(slot.address).value();
            d.free_entry(slot);
            d.finish_deleting(value)
        }
    }
}

/// Finding and adding.
impl Packed {
    /// Whether two keys are equal.
    #[inline(never)]
    pub fn equal(self, a: Key, b: Key) -> bool {
        self.measure(a).equals(self.measure(b))
    }

    /// The entry for `key`.
    pub fn find(self, key: Key) -> Option<Entry> {
        self.call(key, finding())
    }

    /// The value for `key`, or null.
    pub fn fetch(self, key: Key) -> Value {
        self.find(key).map_or(Value::NULL, Entry::value)
    }

    /// Adds `key` and `value`, unless the key is present.
    pub fn add(self, key: Key, value: Value) -> c_int {
        self.call(key, adding(value)).into()
    }

    /// Adds `key`, with a zero value, unless it is present.
    pub fn add_key(self, key: Key) -> Added {
        self.call(key, adding(Value::NULL))
    }

    /// Sets the value of `key`, adding the key if need be, and says whether it was added.
    pub fn replace(self, key: Key, value: Value) -> bool {
        let Added::Existing(entry) = self.call(key, adding(value)) else { return true };
        let old = entry.value();
        entry.set_value(value);
        // SAFETY: the entry owned `old`, and holds it no longer.
        unsafe { self.drop_value(old) };
        false
    }
}

/// Deleting.
impl Packed {
    /// Runs the destructor, if any.
    ///
    /// # Safety
    /// The dict owns `value`, and no entry in it holds that value any more.
    pub(super) unsafe fn drop_value(self, value: Value) {
        // SAFETY: `create`'s caller vouches for the destructor.
        self.own()
            .format
            .destructor
            .into_iter()
            .for_each(|destroy| unsafe { destroy(value.as_ptr()) });
    }

    /// Removes `key` and destroys its entry, if it is there.
    pub fn delete(self, key: Key) -> c_int {
        self.call(key, Delete)
    }

    /// Destroys the value of an entry that has just been freed. This is a function of its own so that
    /// a delete with no destructor saves no registers for the call.
    #[inline(never)]
    fn finish_deleting(self, value: Value) -> c_int {
        // SAFETY: each caller has just freed the entry that held the value.
        unsafe { self.drop_value(value) };
        DICT_OK
    }

    /// Removes `key`, and gives its entry to the caller.
    pub fn unlink(self, key: Key) -> Option<Entry> {
        let slot = self.unlink_entry(self.measure(key), self.hash(key))?;
        // SAFETY: the entry has just been unlinked.
        unsafe { mark_unlinked(slot) };
        entry_at(slot.address)
    }

    /// Frees an unlinked entry, and leaves its value to the caller.
    ///
    /// # Safety
    /// The entry came from [`Self::unlink`], and is not used again.
    pub unsafe fn discard(self, entry: Entry) {
        let is_ours = |&slot: &Slot| self.slabs().has(slot);
        // SAFETY: the entry is an unlinked one of this dict, which is checked as far as can be.
        unsafe {
            let Some(slot) = take_unlinked(entry.as_ptr().cast()).filter(is_ours) else {
                misuse(
                    "dictFreeUnlinkedEntry: the entry is not one that dictUnlink took from this dict, or it has been freed",
                );
            };
            self.free_entry(slot);
        }
    }

    /// Frees an unlinked entry, and destroys its value.
    ///
    /// # Safety
    /// As [`Self::discard`].
    pub unsafe fn destroy(self, entry: Entry) {
        let value = entry.value();
        // SAFETY: the caller gives the entry up, and it held the value.
        unsafe {
            self.discard(entry);
            self.drop_value(value);
        }
    }
}

/// Many keys at once.
impl Packed {
    /// Loads what lookups of these hashes will touch, through to the values if the dict owns those.
    #[inline(never)]
    pub fn prefetch(self, hashes: &[u64]) {
        self.prefetch_entries(hashes);
        if self.own().format.destructor.is_some() {
            self.candidates(hashes, |slot| {
                entry_at(slot.address)
                    .into_iter()
                    .for_each(|entry| cpu::prefetch(entry.value().as_ptr()))
            });
        }
    }

    /// Passes the index and entry of each of `count` keys to `report`, in order, and returns how
    /// many were found.
    #[inline(never)]
    pub fn find_many(
        self,
        count: usize,
        key: impl Fn(usize) -> Key,
        mut report: impl FnMut(usize, Option<Entry>),
    ) -> usize {
        let mut hits = 0;
        self.call_many_inline(count, key, finding(), |index, entry: Option<Entry>| {
            hits += usize::from(entry.is_some());
            report(index, entry);
        });
        hits
    }

    /// Adds each of `count` keys as [`Self::add`] does, and tells `report` the result.
    #[inline(never)]
    pub fn add_many(
        self,
        count: usize,
        key: impl Fn(usize) -> Key,
        value: impl Fn(usize) -> Value,
        mut report: impl FnMut(usize, c_int),
    ) {
        self.call_many(
            count,
            key,
            |index| adding(value(index)),
            |index, added| report(index, added.into()),
        );
    }
}
