//! A packed dict's calls that take a key. Each has the name and result of an ordinary dict's.
//!
//! The value destructor runs last of all, when the dict is whole, so it may do anything.

use core::ffi::c_int;
use core::ptr;

use super::dict_entries::{self, Kind, Measured, Packed, entry_at};
use super::lookup::Key as _;
use super::slabs::Slot;
use crate::dict::abi::*;
use crate::dict::table::{Added, Entry, Lookup};
use crate::runtime::alloc::OnFailure;
use crate::runtime::cpu;
use crate::runtime::fatal::misuse;

/// Calls the copy of a method for the dict's kind if that is one of the two commonest, and otherwise
/// evaluates `$general`.
macro_rules! by_kind {
    ($d:ident, $key:ident, $name:ident($($argument:expr),*), $general:expr) => {
        match $d.kind() {
            Kind::STRING => $d.$name::<{ Kind::STRING.0 }, _>($key $(, $argument)*),
            Kind::INTEGER => $d.$name::<{ Kind::INTEGER.0 }, _>($key $(, $argument)*),
            _ => $general,
        }
    };
}

/// A key's hash, if the caller knows it. Each of the two types gets code of its own.
trait KnownHash: Copy {
    fn or(self, hash: impl FnOnce() -> u64) -> u64;
}

impl KnownHash for () {
    #[inline(always)]
    fn or(self, hash: impl FnOnce() -> u64) -> u64 {
        hash()
    }
}

impl KnownHash for u64 {
    #[inline(always)]
    fn or(self, _: impl FnOnce() -> u64) -> u64 {
        self
    }
}

#[inline(always)]
fn added((address, is_new): (*mut u8, bool), value: Value) -> Added {
    // SAFETY: an add gives a live entry, which starts with a `dictEntry` and has no tag.
    let entry = unsafe {
        core::hint::assert_unchecked(address.addr().is_multiple_of(8));
        Entry::live(address.cast())
    };
    if !is_new {
        return Added::Existing(entry);
    }
    entry.set_value(value);
    Added::New(entry)
}

/// Finding.
impl Packed {
    #[inline(always)]
    fn measure<'a>(kind: Kind, key: Key) -> Measured<'a> {
        // SAFETY: the key belongs with this dict, by `Dict::new`'s contract, and that is its kind.
        unsafe { kind.measure(key) }
    }

    /// Runs `fast` with a key of this kind and its hash, if the key is short.
    #[inline(always)]
    fn if_short<const KIND: u8, T>(
        self,
        key: Key,
        hash: impl KnownHash,
        fast: impl FnOnce(Measured, u64) -> Option<T>,
    ) -> Option<T> {
        let key = Some(Self::measure(Kind(KIND), key)).filter(|key| key.is_short())?;
        fast(
            key,
            hash.or(
                #[inline(always)]
                || key.hash(self),
            ),
        )
    }

    /// The hash of a key.
    #[inline(never)]
    pub fn hash(self, key: Key) -> u64 {
        Self::measure(self.kind(), key).hash_any(self)
    }

    /// Whether two keys are equal.
    #[inline(never)]
    pub fn equal(self, a: Key, b: Key) -> bool {
        Self::measure(self.kind(), a).equals(Self::measure(self.kind(), b))
    }

    /// The entry for `key`.
    #[inline(always)]
    pub fn find(self, key: Key) -> Option<Entry> {
        self.look_up(key, ())
    }

    /// The value for `key`, or null.
    #[inline(always)]
    pub fn fetch(self, key: Key) -> Value {
        self.look_up(key, ())
    }

    #[inline(always)]
    fn look_up<L: Lookup>(self, key: Key, hash: impl KnownHash) -> L {
        by_kind!(self, key, look_up_as(hash), self.look_up_any(key))
    }

    #[inline(never)]
    fn look_up_as<const KIND: u8, L: Lookup>(self, key: Key, hash: impl KnownHash) -> L {
        match self.if_short::<KIND, _>(
            key,
            hash,
            #[inline(always)]
            |key, hash| self.try_find(key, hash),
        ) {
            Some(address) => L::of(entry_at(address)),
            None => self.look_up_any(key),
        }
    }

    #[inline(never)]
    fn look_up_any<L: Lookup>(self, key: Key) -> L {
        let key = Self::measure(self.kind(), key);
        L::of(entry_at(self.find_entry(key, key.hash_any(self))))
    }
}

/// Adding.
impl Packed {
    /// Adds `key` and `value`, unless the key is present.
    #[inline(always)]
    pub fn add(self, key: Key, value: Value) -> c_int {
        self.insert(key, value, ())
    }

    /// Adds `key`, with a zero value, unless it is present.
    #[inline(always)]
    pub fn add_key(self, key: Key) -> Added {
        self.insert(key, ptr::null_mut(), ())
    }

    /// Sets the value of `key`, adding the key if need be, and says whether it was added.
    pub fn replace(self, key: Key, value: Value) -> bool {
        let Added::Existing(entry) = self.insert(key, value, ()) else { return true };
        let old = entry.value();
        entry.set_value(value);
        // SAFETY: the entry owned `old`, and holds it no longer.
        unsafe { self.drop_value(old) };
        false
    }

    #[inline(always)]
    fn insert<A: From<Added>>(self, key: Key, value: Value, hash: impl KnownHash) -> A {
        by_kind!(self, key, insert_as(value, hash), self.insert_any(key, value))
    }

    #[inline(never)]
    fn insert_as<const KIND: u8, A: From<Added>>(
        self,
        key: Key,
        value: Value,
        hash: impl KnownHash,
    ) -> A {
        match self.if_short::<KIND, _>(
            key,
            hash,
            #[inline(always)]
            |key, hash| self.try_add(key, hash),
        ) {
            Some(outcome) => added(outcome, value).into(),
            None => self.insert_any(key, value),
        }
    }

    #[inline(never)]
    fn insert_any<A: From<Added>>(self, key: Key, value: Value) -> A {
        let key = Self::measure(self.kind(), key);
        added(
            self.add_entry(key, key.hash_any(self), OnFailure::Stop).expect("a failure stops"),
            value,
        )
        .into()
    }
}

/// Deleting.
impl Packed {
    /// # Safety
    /// The dict owns `value`, and no entry in it holds that value any more.
    #[inline(always)]
    pub(super) unsafe fn drop_value(self, value: Value) {
        // SAFETY: `create`'s caller vouches for the destructor.
        self.own().format.destructor.into_iter().for_each(|destroy| unsafe { destroy(value) });
    }

    /// Removes `key` and destroys its entry, if it is there.
    #[inline(always)]
    pub fn delete(self, key: Key) -> c_int {
        by_kind!(self, key, delete_as(()), self.delete_any(key))
    }

    #[inline(never)]
    fn delete_as<const KIND: u8, H: KnownHash>(self, key: Key, hash: H) -> c_int {
        let mut value = ptr::null_mut();
        let deleted = self.if_short::<KIND, _>(
            key,
            hash,
            #[inline(always)]
            |key, hash| {
                self.try_delete(key, hash, |entry| {
                    // SAFETY: the engine shows a live entry, which starts with a `dictEntry`.
                    value = unsafe { (*entry.cast::<dictEntry>()).v.val }
                })
            },
        );
        match deleted {
            Some(true) if self.own().format.destructor.is_some() => self.finish_deleting(value),
            Some(deleted) => status(deleted),
            None => self.delete_any(key),
        }
    }

    /// This is a call of its own so that a delete with no destructor saves no registers for it.
    #[inline(never)]
    fn finish_deleting(self, value: Value) -> c_int {
        // SAFETY: the one caller has just freed the entry that held the value.
        unsafe { self.drop_value(value) };
        DICT_OK
    }

    #[inline(never)]
    fn delete_any(self, key: Key) -> c_int {
        let Some(entry) = self.unlink(key) else { return DICT_ERR };
        // SAFETY: the entry has just been unlinked.
        unsafe { self.destroy(entry) };
        DICT_OK
    }

    /// Removes `key`, and gives its entry to the caller.
    pub fn unlink(self, key: Key) -> Option<Entry> {
        let key = Self::measure(self.kind(), key);
        let slot = self.unlink_entry(key, key.hash_any(self))?;
        // SAFETY: the entry has just been unlinked.
        unsafe { dict_entries::mark_unlinked(slot) };
        entry_at(slot.address)
    }

    /// Frees an unlinked entry, and leaves its value to the caller.
    ///
    /// # Safety
    /// The entry came from [`Self::unlink`], and is not used again.
    pub unsafe fn discard(self, entry: Entry) {
        let is_ours = |&slot: &Slot| self.own().slabs.is_some_and(|slabs| slabs.has(slot));
        // SAFETY: the entry is an unlinked one of this dict, which is checked as far as can be.
        unsafe {
            let Some(slot) = dict_entries::take_unlinked(entry.as_ptr().cast()).filter(is_ours)
            else {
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
                entry_at(slot.address).into_iter().for_each(|entry| cpu::prefetch(entry.value()))
            });
        }
    }

    #[inline(always)]
    fn hash_inline(self, key: Key) -> u64 {
        let fast = match self.kind() {
            Kind::STRING => self.if_short::<{ Kind::STRING.0 }, _>(key, (), |_, hash| Some(hash)),
            Kind::INTEGER => self.if_short::<{ Kind::INTEGER.0 }, _>(key, (), |_, hash| Some(hash)),
            _ => None,
        };
        fast.unwrap_or_else(|| self.hash(key))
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
        self.for_each_hashed(
            count,
            |index| self.hash_inline(key(index)),
            |index, hash| {
                let entry: Option<Entry> = self.look_up(key(index), hash);
                hits += usize::from(entry.is_some());
                report(index, entry);
            },
        );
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
        self.for_each_hashed(
            count,
            |index| self.hash_inline(key(index)),
            |index, hash| report(index, self.insert(key(index), value(index), hash)),
        );
    }
}
