//! Finding

use core::ffi::{c_int, c_void};
use core::ptr;

use super::either::{Either, ordinary};
use crate::arguments::store;
#[cfg(has = "links")]
use crate::dict::abi::dictEntryLink;
use crate::dict::abi::{Key, dict, dictEntry};
use crate::dict::chained::{Entry, Link};

/// Returns the entry for `key`, which the dict still owns, or NULL.
///
/// # Safety
/// `d` is a live dict, and `key` suits its type.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictFind(d: *mut dict, key: *const c_void) -> *mut dictEntry {
    // SAFETY: the caller vouches for each argument, which is all that this asks.
    Entry::into_raw(unsafe {
        let key = Key::new(key);
        either!(d.find(key), finding(key))
    })
}

/// Returns the value for `key`, which the dict still owns, or NULL if the key is absent.
///
/// # Safety
/// `d` is a live dict and not a set, and `key` suits its type.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictFetchValue(d: *mut dict, key: *const c_void) -> *mut c_void {
    // SAFETY: the caller vouches for each argument, which is all that this asks.
    unsafe {
        let key = Key::new(key);
        either!(d.fetch(key), finding(key))
    }
    .as_ptr()
}

/// As dictFind, with the key's hash from dictGetHash.
///
/// # Safety
/// `d` is a live dict, and `key` suits its type.
#[cfg(has = "find_by_hash")]
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictFindByHash(
    d: *mut dict,
    key: *const c_void,
    hash: u64,
) -> *mut dictEntry {
    // SAFETY: the caller vouches for each argument, which is all that this asks.
    Entry::into_raw(unsafe { Either::new(d).find_with_hash(Key::new(key), hash) })
}

/// Returns the link to the entry for `key`, or NULL. `*bucket` gets that entry's bucket, or else
/// the one that dictSetKeyAtLink would add the key to, or NULL if the dict is empty.
///
/// # Safety
/// `d` is a live dict, and `key` suits its type. `bucket` is NULL or can be written.
#[cfg(has = "links")]
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictFindLink(
    d: *mut dict,
    key: *const c_void,
    bucket: *mut dictEntryLink,
) -> dictEntryLink {
    // SAFETY: the caller vouches for each argument, which is all that this asks.
    let (d, key) = unsafe { (ordinary(d, "dictFindLink"), Key::new(key)) };
    let (link, searched) = if d.is_empty() { None } else { Some(d.find_link(key)) }.unzip();
    // SAFETY: the caller vouches for `bucket`.
    unsafe { store(bucket, Link::into_raw(searched)) };
    Link::into_raw(link.flatten())
}

/// Returns the link to the entry whose key is this very pointer, or NULL. No key is read, so
/// `oldptr` may already be freed. `hash` is from dictGetHash.
///
/// # Safety
/// `d` is a live dict.
#[cfg(all(has = "unlink", not(has = "opaque_entries")))]
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictFindEntryRefByPtrAndHash(
    d: *mut dict,
    oldptr: *const c_void,
    hash: u64,
) -> *mut *mut dictEntry {
    // SAFETY: the caller vouches for each argument, which is all that this asks.
    let link = unsafe { ordinary(d, "dictFindEntryRefByPtrAndHash") }.link_to_pointer(oldptr, hash);
    link.map_or(ptr::null_mut(), Link::as_ptr)
}

/// Returns the entry whose key is this very pointer, or NULL. No key is read, so `oldptr` may
/// already be freed. `hash` is from dictGetHash.
///
/// # Safety
/// `d` is a live dict.
#[cfg(has = "find_by_pointer")]
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictFindEntryByPtrAndHash(
    d: *mut dict,
    oldptr: *const c_void,
    hash: u64,
) -> *mut dictEntry {
    // SAFETY: the caller vouches for each argument, which is all that this asks.
    Entry::into_raw(unsafe { ordinary(d, "dictFindEntryByPtrAndHash") }.find_pointer(oldptr, hash))
}

/// Returns the entry whose key is this very pointer, or NULL. No key is read, so `oldptr` may
/// already be freed. `hash` is from dictGetHash.
///
/// # Safety
/// `d` is a live dict.
#[cfg(has = "find_by_hash_and_pointer")]
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictFindByHashAndPtr(
    d: *mut dict,
    oldptr: *const c_void,
    hash: u64,
) -> *mut dictEntry {
    // SAFETY: the caller vouches for each argument, which is all that this asks.
    Entry::into_raw(unsafe { ordinary(d, "dictFindByHashAndPtr") }.find_pointer(oldptr, hash))
}

/// Returns nonzero if the type finds two keys equal.
///
/// # Safety
/// `d` is a live dict, and the keys suit its type.
#[cfg(has = "links")]
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictCompareKeys(
    d: *mut dict,
    a: *const c_void,
    b: *const c_void,
) -> c_int {
    // SAFETY: the caller vouches for the dict, its type and both keys.
    unsafe {
        match Either::new(d) {
            Either::Packed(d) => d.equal(Key::new(a), Key::new(b)).into(),
            Either::Ordinary(d) => d.callbacks().compare(Key::new(a), Key::new(b)),
        }
    }
}
