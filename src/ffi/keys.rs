//! Adding, finding and deleting

use core::ffi::{c_int, c_void};

use crate::abi::{Dict, Entry, dict, dictEntry, status};

/// Adds `key` with `val` and returns DICT_OK. The dict now owns both, or the copies that keyDup
/// and valDup made. Returns DICT_ERR if the key is already there, and the caller keeps both.
///
/// # Safety
/// `d` is a live dict, and `key` and `val` suit its type.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictAdd(d: *mut dict, key: *mut c_void, val: *mut c_void) -> c_int {
    // SAFETY: the caller's contract is the handle's.
    status(unsafe { Dict::new(d) }.add(key, val))
}

/// Adds `key` with a zero value, for the caller to set, and returns its entry. Returns NULL if
/// the key is already there, and the caller then keeps it. `*existing` gets the entry that was
/// already there, or NULL.
///
/// # Safety
/// `d` is a live dict, and `key` suits its type. `existing` is NULL or can be written.
#[cfg(since = "5.0")]
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictAddRaw(
    d: *mut dict,
    key: *mut c_void,
    existing: *mut *mut dictEntry,
) -> *mut dictEntry {
    // SAFETY: the caller's contract is the handle's.
    let added = unsafe { Dict::new(d) }.add_key(key);
    // SAFETY: the caller vouches for `existing`.
    unsafe { super::store(existing, Entry::into_raw(added.existing())) };
    Entry::into_raw(added.new_entry())
}

/// Returns the entry for `key`, first adding it with a zero value if it is absent. Never NULL.
/// The dict takes the key only if it adds it.
///
/// # Safety
/// `d` is a live dict, and `key` suits its type.
#[cfg(since = "5.0")]
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictAddOrFind(d: *mut dict, key: *mut c_void) -> *mut dictEntry {
    // SAFETY: the caller's contract is the handle's.
    unsafe { Dict::new(d) }.add_key(key).entry().as_ptr()
}

/// Sets the value of `key`. Returns 1 if it added the key, as dictAdd does. Otherwise stores the
/// new value, then destroys the old one, and returns 0; the caller keeps `key`.
///
/// # Safety
/// `d` is a live dict and not a set, and `key` and `val` suit its type.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictReplace(d: *mut dict, key: *mut c_void, val: *mut c_void) -> c_int {
    // SAFETY: the caller's contract is the handle's.
    unsafe { Dict::new(d) }.replace(key, val).into()
}

/// Returns the entry for `key`, which the dict still owns, or NULL.
///
/// # Safety
/// `d` is a live dict, and `key` suits its type.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictFind(d: *mut dict, key: *const c_void) -> *mut dictEntry {
    // SAFETY: the caller's contract is the handle's.
    Entry::into_raw(unsafe { Dict::new(d) }.find(key))
}

/// Returns the value for `key`, which the dict still owns, or NULL if the key is absent.
///
/// # Safety
/// `d` is a live dict and not a set, and `key` suits its type.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictFetchValue(d: *mut dict, key: *const c_void) -> *mut c_void {
    // SAFETY: the caller's contract is the handle's.
    unsafe { Dict::new(d) }.find(key).map_or(core::ptr::null_mut(), Entry::value)
}

/// Removes `key`, destroys the stored key and value, and returns DICT_OK; or DICT_ERR if absent.
///
/// # Safety
/// `d` is a live dict, and `key` suits its type.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictDelete(d: *mut dict, key: *const c_void) -> c_int {
    // SAFETY: the caller's contract is the handle's.
    status(unsafe { Dict::new(d) }.delete(key))
}

/// Removes `key` and returns its entry intact, or NULL. The caller now owns the entry, and
/// passes it to dictFreeUnlinkedEntry.
///
/// # Safety
/// `d` is a live dict, and `key` suits its type.
#[cfg(since = "5.0")]
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictUnlink(d: *mut dict, key: *const c_void) -> *mut dictEntry {
    // SAFETY: the caller's contract is the handle's.
    Entry::into_raw(unsafe { Dict::new(d) }.unlink(key))
}

/// Destroys the key and value of an unlinked entry, and frees it. Does nothing for NULL.
///
/// # Safety
/// `de` is NULL, or came from dictUnlink on the live dict `d` and is not used again.
#[cfg(since = "5.0")]
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictFreeUnlinkedEntry(d: *mut dict, de: *mut dictEntry) {
    // SAFETY: an unlinked entry is in no chain, and the caller gives it up.
    unsafe { Entry::new(de).into_iter().for_each(|entry| Dict::new(d).destroy(entry)) }
}

/// Returns the hash that the dict's type gives `key`.
///
/// # Safety
/// `d` is a live dict, and `key` suits its type.
#[cfg(since = "5.0")]
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictGetHash(d: *mut dict, key: *const c_void) -> u64 {
    // SAFETY: the caller's contract is the handle's.
    unsafe { Dict::new(d) }.hash(key)
}

/// Returns the link to the entry whose key is this very pointer, or NULL. No key is read, so
/// `oldptr` may already be freed. `hash` is from dictGetHash.
///
/// # Safety
/// `d` is a live dict.
#[cfg(all(since = "5.0", before = "7.2"))]
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictFindEntryRefByPtrAndHash(
    d: *mut dict,
    oldptr: *const c_void,
    hash: u64,
) -> *mut *mut dictEntry {
    // SAFETY: the caller's contract is the handle's.
    let found = unsafe { Dict::new(d) }.find_pointer(oldptr, hash);
    found.map_or(core::ptr::null_mut(), |found| found.link.as_ptr())
}

/// Returns the entry whose key is this very pointer, or NULL. No key is read, so `oldptr` may
/// already be freed. `hash` is from dictGetHash.
///
/// # Safety
/// `d` is a live dict.
#[cfg(since = "7.2")]
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictFindEntryByPtrAndHash(
    d: *mut dict,
    oldptr: *const c_void,
    hash: u64,
) -> *mut dictEntry {
    // SAFETY: the caller's contract is the handle's.
    Entry::into_raw(unsafe { Dict::new(d) }.find_pointer(oldptr, hash).map(|found| found.entry))
}
