//! A typed dict's calls that take a key, which is its address and, if it is a string, its length.

use core::ffi::{c_int, c_void};
use core::ptr;

use super::hashing::SHORT;
use super::lookup::{Added, Key};
use super::structs::{Any, Bytes, Structs, Typed, kind};
use crate::dict::abi::{DICT_ERR, DICT_OK, status};
use crate::runtime::alloc::OnFailure;
use crate::runtime::fatal::misuse;

/// Calls the copy of a method for the dict's kind.
macro_rules! by_kind {
    ($d:ident . $method:ident ($($argument:expr),*)) => {{
        let of_dict = $d.own().secret.kind();
        if of_dict & kind::EIGHT_BYTES != 0 {
            $d.$method::<{ kind::EIGHT_BYTES }>($($argument),*)
        } else if of_dict & kind::STRING != 0 {
            $d.$method::<{ kind::STRING }>($($argument),*)
        } else if of_dict & kind::FOUR_BYTES != 0 {
            $d.$method::<{ kind::FOUR_BYTES }>($($argument),*)
        } else if of_dict & kind::SHORT_BYTES != 0 {
            $d.$method::<{ kind::SHORT_BYTES }>($($argument),*)
        } else {
            $d.$method::<{ kind::ANY }>($($argument),*)
        }
    }};
}

/// A key as C passes it. `Dict::new`'s contract, that it belongs with the dict, covers its bytes.
#[derive(Clone, Copy)]
pub struct RawKey(pub *const c_void, pub usize);

#[inline(always)]
fn is_tiny<const KIND: u8>(RawKey(_, len): RawKey) -> bool {
    KIND == kind::STRING && len < 8
}

/// Finding, adding and deleting.
impl Typed {
    /// Its settings.
    #[inline(always)]
    pub fn format(self) -> Structs {
        self.own().format
    }

    #[inline(always)]
    pub(super) fn count_removal(self) {
        self.edit_own(|own| own.format.removals = own.format.removals.wrapping_add(1));
    }

    pub(super) fn run_destructor(self, entry: *mut u8) {
        // SAFETY: `create`'s caller vouches for the destructor, and each caller passes a whole entry.
        self.format().destructor.into_iter().for_each(|destroy| unsafe { destroy(entry.cast()) });
    }

    /// The key, if the code for this kind can take it.
    #[inline(always)]
    fn short<'a, const KIND: u8>(self, RawKey(start, len): RawKey) -> Option<Bytes<'a, KIND>> {
        let len = Bytes::<KIND>::len_of(self.format(), || len);
        let is_short = match KIND {
            kind::ANY => false,
            kind::STRING => (8..=SHORT).contains(&len) && !start.is_null(),
            kind::TINY_STRING => len < 8 && !start.is_null(),
            _ => len <= SHORT,
        };
        // SAFETY: the key has that many bytes, by `Dict::new`'s contract.
        is_short.then(|| Bytes(unsafe { core::slice::from_raw_parts(start.cast(), len) }))
    }

    #[inline(always)]
    fn any<'a>(self, RawKey(start, len): RawKey) -> (Any<'a>, u64) {
        // SAFETY: the key has that many bytes, by `Dict::new`'s contract.
        let key =
            Bytes(unsafe { super::hashing::key_bytes(start, Any::len_of(self.format(), || len)) });
        (key, self.hash_any(key))
    }

    #[inline(never)]
    fn hash_any(self, key: Any) -> u64 {
        key.hash(self)
    }

    /// The hash of a key.
    pub fn hash(self, key: RawKey) -> u64 {
        self.any(key).1
    }

    /// Whether an entry has this key.
    ///
    /// # Safety
    /// The entry is one of the dict's.
    pub unsafe fn has_key(self, entry: *mut u8, key: RawKey) -> bool {
        // SAFETY: the contracts are the same.
        unsafe { self.any(key).0.is_in(self, entry) }
    }

    /// The key's entry, or null.
    #[inline(always)]
    pub fn find(self, key: RawKey) -> *mut u8 {
        by_kind!(self.find_as(key))
    }

    #[inline(never)]
    fn find_as<const KIND: u8>(self, raw: RawKey) -> *mut u8 {
        if is_tiny::<KIND>(raw) {
            return self.find_as::<{ kind::TINY_STRING }>(raw);
        }
        let found = self.short::<KIND>(raw).and_then(
            #[inline(always)]
            |key| self.try_find(key, key.hash(self)),
        );
        found.unwrap_or_else(|| self.find_any(raw))
    }

    #[inline(never)]
    fn find_any(self, raw: RawKey) -> *mut u8 {
        let (key, hash) = self.any(raw);
        self.find_entry(key, hash)
    }

    /// Adds an entry for the key unless there is one, and stores in `added` whether it did. It gives
    /// null only if it fails and is to report that.
    ///
    /// # Safety
    /// `added` is null or can be written.
    #[inline(always)]
    pub unsafe fn add(self, key: RawKey, added: *mut c_int, on_failure: OnFailure) -> *mut u8 {
        // SAFETY: the contracts are the same.
        unsafe { by_kind!(self.add_as(key, added, on_failure)) }
    }

    /// # Safety
    /// As [`Self::add`].
    #[inline(never)]
    unsafe fn add_as<const KIND: u8>(
        self,
        raw: RawKey,
        added: *mut c_int,
        on_failure: OnFailure,
    ) -> *mut u8 {
        if is_tiny::<KIND>(raw) {
            // SAFETY: the contracts are the same.
            return unsafe { self.add_as::<{ kind::TINY_STRING }>(raw, added, on_failure) };
        }
        let outcome = self.short::<KIND>(raw).and_then(
            #[inline(always)]
            |key| self.try_add(key, key.hash(self)),
        );
        // SAFETY: the contracts are the same.
        unsafe {
            let Some((entry, is_new)) = outcome else {
                return self.add_any(raw, added, on_failure);
            };
            crate::arguments::store(added, is_new.into());
            entry
        }
    }

    /// # Safety
    /// As [`Self::add`].
    #[inline(never)]
    unsafe fn add_any(self, raw: RawKey, added: *mut c_int, on_failure: OnFailure) -> *mut u8 {
        let (key, hash) = self.any(raw);
        let (entry, is_new): Added =
            self.add_entry(key, hash, on_failure).unwrap_or((ptr::null_mut(), false));
        // SAFETY: the caller vouches for `added`.
        unsafe { crate::arguments::store(added, is_new.into()) };
        entry
    }

    /// Removes the key and destroys its entry, if it is there.
    #[inline(always)]
    pub fn delete(self, key: RawKey) -> c_int {
        by_kind!(self.delete_as(key))
    }

    #[inline(never)]
    fn delete_as<const KIND: u8>(self, raw: RawKey) -> c_int {
        if is_tiny::<KIND>(raw) {
            return self.delete_as::<{ kind::TINY_STRING }>(raw);
        }
        let key = self.short::<KIND>(raw).filter(|_| self.format().destructor.is_none());
        let deleted = key.and_then(
            #[inline(always)]
            |key| self.try_delete(key, key.hash(self), |_| self.count_removal()),
        );
        deleted.map_or_else(|| self.delete_any(raw), status)
    }

    /// The destructor runs when the dict is whole and the entry is not yet freed.
    #[inline(never)]
    fn delete_any(self, raw: RawKey) -> c_int {
        let (key, hash) = self.any(raw);
        let Some(slot) = self.unlink_entry(key, hash) else { return DICT_ERR };
        self.count_removal();
        self.run_destructor(slot.address);
        // SAFETY: the slot has just been unlinked.
        unsafe { self.free_entry(slot) };
        DICT_OK
    }

    /// The key in an entry.
    ///
    /// # Safety
    /// The entry is one of the dict's.
    pub unsafe fn key_in(self, entry: *mut u8) -> RawKey {
        // SAFETY: the contracts are the same.
        let key = unsafe { Any::of_entry(self, entry) }.0;
        RawKey(key.as_ptr().cast(), key.len())
    }

    /// Removes an entry and destroys it.
    ///
    /// # Safety
    /// The entry is one of the dict's, which is checked as far as can be.
    pub unsafe fn delete_entry(self, entry: *mut u8) {
        // SAFETY: the contracts are the same.
        let key = unsafe { self.key_in(entry) };
        if self.find(key) != entry {
            misuse("DeleteEntry: the entry is not in this dict, or its key has been changed");
        }
        self.delete(key);
    }
}

/// Many keys at once.
impl Typed {
    /// Passes the index and entry, or null, of each of `count` keys to `report`, in order.
    #[inline(always)]
    pub fn find_many(
        self,
        count: usize,
        key: impl Fn(usize) -> RawKey,
        report: impl FnMut(usize, *mut u8),
    ) {
        by_kind!(self.find_many_as(count, key, report))
    }

    #[inline(always)]
    fn hash_as<const KIND: u8>(self, raw: RawKey) -> u64 {
        self.short::<KIND>(raw).map_or_else(
            || self.any(raw).1,
            #[inline(always)]
            |key| key.hash(self),
        )
    }

    #[inline(never)]
    fn find_many_as<const KIND: u8>(
        self,
        count: usize,
        key: impl Fn(usize) -> RawKey,
        mut report: impl FnMut(usize, *mut u8),
    ) {
        self.for_each_hashed(
            count,
            #[inline(always)]
            |index| self.hash_as::<KIND>(key(index)),
            #[inline(always)]
            |index, hash| {
                let found = self.short::<KIND>(key(index)).and_then(
                    #[inline(always)]
                    |key| self.try_find(key, hash),
                );
                report(index, found.unwrap_or_else(|| self.find_as::<KIND>(key(index))));
            },
        );
    }

    /// Adds each of `count` keys in order, and passes `report` its index and outcome.
    pub fn add_many(
        self,
        count: usize,
        key: impl Fn(usize) -> RawKey,
        mut report: impl FnMut(usize, Added),
    ) {
        self.for_each_hashed(
            count,
            |index| by_kind!(self.hash_as(key(index))),
            |index, _| {
                let mut added = 0;
                // SAFETY: `added` can be written.
                let entry = unsafe { self.add(key(index), &raw mut added, OnFailure::Stop) };
                report(index, (entry, added != 0));
            },
        );
    }
}
