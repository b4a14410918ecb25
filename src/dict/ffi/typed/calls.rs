//! Keys, entries and memory
//!
//! Here `key` points to a key, and `len` is the key's length if keys are strings.

use core::ffi::{c_int, c_void};
use core::ptr;

use super::{dictTyped, existing, typed};
use crate::arguments::string;
use crate::dict::abi::{DICT_ERR, status};
use crate::dict::checked;
use crate::dict::typed::{RawKey, Typed, key_length};
use crate::runtime::alloc::OnFailure;
use crate::runtime::fatal::misuse;

/// Destroys every entry, and keeps the memory that those entries were using.
///
/// # Safety
/// `d` is NULL or a live dict.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictTypedClear(d: *mut dictTyped) {
    // SAFETY: the caller vouches for each argument, which is all that this asks.
    unsafe { typed(d) }.into_iter().for_each(|d| checked::emptying(d, || d.empty()));
}

/// Finishes any rehash, and frees all spare memory. Returns DICT_ERR if that ran out of memory.
///
/// # Safety
/// `d` is NULL or a live dict.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictTypedCompact(d: *mut dictTyped) -> c_int {
    // SAFETY: the caller vouches for each argument, which is all that this asks.
    status(unsafe { typed(d) }.is_none_or(|d| checked::writing(d, || d.compact()).is_ok()))
}

/// Makes room in the index for `count` keys. Returns DICT_ERR if there is no memory for that.
///
/// # Safety
/// `d` is a live dict.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictTypedReserve(d: *mut dictTyped, count: usize) -> c_int {
    // SAFETY: the caller vouches for each argument, which is all that this asks.
    let d = unsafe { existing(d) };
    status(checked::writing(d, || d.reserve(count)).is_ok())
}

/// Returns the entry for a key, or NULL.
///
/// # Safety
/// `d` is NULL or a live dict, and the key is of its kind.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictTypedFind(
    d: *const dictTyped,
    key: *const c_void,
    len: usize,
) -> *mut c_void {
    // SAFETY: the caller vouches for each argument, which is all that this asks.
    let (Some(d), key) = (unsafe { (typed(d), RawKey::new(key, len)) }) else {
        return ptr::null_mut();
    };
    checked::finding(d, key, || d.find(key)).cast()
}

/// Returns the entry for a key, first adding it if it is absent.
///
/// # Safety
/// `d` is a live dict, and the key is of its kind. `added` is NULL or can be written.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictTypedAddOrFind(
    d: *mut dictTyped,
    key: *const c_void,
    len: usize,
    added: *mut c_int,
) -> *mut c_void {
    // SAFETY: the caller vouches for each argument, which is all that this asks.
    unsafe {
        let (d, key) = (existing(d), RawKey::new(key, len));
        checked::changing(d, key, || d.add(key, added, OnFailure::Stop)).cast()
    }
}

/// As dictTypedAddOrFind, but returns NULL if there is no memory.
///
/// # Safety
/// As dictTypedAddOrFind.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictTypedTryAddOrFind(
    d: *mut dictTyped,
    key: *const c_void,
    len: usize,
    added: *mut c_int,
) -> *mut c_void {
    // SAFETY: the caller vouches for each argument, which is all that this asks.
    unsafe {
        let (d, key) = (existing(d), RawKey::new(key, len));
        checked::changing(d, key, || d.add(key, added, OnFailure::Report)).cast()
    }
}

/// Removes a key and returns DICT_OK, or DICT_ERR if it is absent.
///
/// # Safety
/// `d` is NULL or a live dict, and the key is of its kind.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictTypedDelete(
    d: *mut dictTyped,
    key: *const c_void,
    len: usize,
) -> c_int {
    // SAFETY: the caller vouches for each argument, which is all that this asks.
    let (Some(d), key) = (unsafe { (typed(d), RawKey::new(key, len)) }) else { return DICT_ERR };
    checked::changing(d, key, || d.delete(key))
}

/// Removes an entry, and destroys it.
///
/// # Safety
/// `entry` is in the live dict `d`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictTypedDeleteEntry(d: *mut dictTyped, entry: *mut c_void) {
    // SAFETY: the caller vouches for each argument, which is all that this asks.
    unsafe { remove(d, entry, true) }
}

/// Removes an entry, and runs no destructor.
///
/// # Safety
/// `entry` is in the live dict `d`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictTypedStealEntry(d: *mut dictTyped, entry: *mut c_void) {
    // SAFETY: the caller vouches for each argument, which is all that this asks.
    unsafe { remove(d, entry, false) }
}

/// # Safety
/// As dictTypedDeleteEntry.
unsafe fn remove(d: *mut dictTyped, entry: *mut c_void, destroys: bool) {
    if entry.is_null() {
        misuse("DeleteEntry or StealEntry: the entry is NULL; test what Find returned");
    }
    // SAFETY: the caller vouches for each argument, which is all that this asks.
    unsafe { checked::writing(existing(d), || existing(d).remove_entry(entry.cast(), destroys)) }
}

/// The key at `index` in a batch.
///
/// # Safety
/// As dictTypedFindMany, and the index is below its `count`.
unsafe fn key_at(key_size: usize, keys: *const c_void, lens: *const usize, index: usize) -> RawKey {
    // SAFETY: the caller vouches for the arrays.
    unsafe {
        if key_size > 0 {
            return RawKey::new(keys.byte_add(index * key_size), key_size);
        }
        let start = keys.cast::<*const c_void>().add(index).read();
        let measure = || if start.is_null() { usize::MAX } else { string(start.cast()).len() };
        RawKey::new(start, if lens.is_null() { measure() } else { lens.add(index).read() })
    }
}

/// Stores the entry for each of `count` keys, or NULL, in `found`, and returns how many were found.
///
/// # Safety
/// `d` is NULL or a live dict, and each array has `count` elements. `keys` has the keys, or for strings
/// pointers to them. For strings `lens` has the lengths, or is NULL if the keys are C strings.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictTypedFindMany(
    d: *const dictTyped,
    keys: *const c_void,
    lens: *const usize,
    count: usize,
    found: *mut c_void,
) -> usize {
    let mut hits = 0;
    // SAFETY: the caller vouches for the dict and the arrays, and each index is below `count`.
    unsafe {
        let Some(d) = typed(d) else {
            (0..count).for_each(|index| found.cast::<*mut u8>().add(index).write(ptr::null_mut()));
            return 0;
        };
        let size = d.settings().key_size();
        let key = |index| key_at(size, keys, lens, index);
        checked::finding_many(d, count, key, || {
            d.find_many(count, key, |index, entry| {
                hits += usize::from(!entry.is_null());
                found.cast::<*mut u8>().add(index).write(entry);
            })
        });
    }
    hits
}

/// Does dictTypedAddOrFind for each of `count` keys in order, and returns how many were added.
/// `entries`, unless NULL, gets each one's entry, and `added`, unless NULL, whether it was added.
///
/// # Safety
/// As dictTypedFindMany, and `d` is not NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictTypedAddMany(
    d: *mut dictTyped,
    keys: *const c_void,
    lens: *const usize,
    count: usize,
    entries: *mut c_void,
    added: *mut c_int,
) -> usize {
    // SAFETY: the caller vouches for the dict and the arrays, each index is below `count`, and the optional arrays are tested.
    unsafe {
        let d = existing(d);
        let (size, before) = (d.settings().key_size(), d.len());
        let key = |index| key_at(size, keys, lens, index);
        checked::changing_many(d, count, key, || {
            d.add_many(count, key, added, |index, entry| {
                if !entries.is_null() {
                    entries.cast::<*mut u8>().add(index).write(entry);
                }
            })
        });
        d.len() - before
    }
}

/// Returns the number of entries.
///
/// # Safety
/// `d` is NULL or a live dict.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictTypedSize(d: *const dictTyped) -> usize {
    // SAFETY: the caller vouches for each argument, which is all that this asks.
    unsafe { typed(d) }.map_or(0, Typed::len)
}

/// Returns the bytes that the dict has from its allocator: itself, its index, and all the room for entries.
///
/// # Safety
/// `d` is NULL or a live dict.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictTypedMemUsage(d: *const dictTyped) -> usize {
    // SAFETY: the caller vouches for each argument, which is all that this asks.
    unsafe { typed(d) }.map_or(0, Typed::memory)
}

/// Returns the length of an entry's key.
///
/// # Safety
/// `entry` is an entry of a live dict of strings.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictTypedKeyLength(entry: *const c_void) -> usize {
    // SAFETY: this function's own contract is that of the call.
    unsafe { key_length(entry.cast()) }
}
