//! Adding and replacing

use core::ffi::{c_int, c_void};
use core::ptr;

use super::either::{Either, ordinary};
use crate::arguments::store;
#[cfg(has = "links")]
use crate::dict::abi::dictEntryLink;
use crate::dict::abi::{Key, Side, Value, dict, dictEntry};
use crate::dict::chained::{Chained, Entry, Link};
use crate::runtime::fatal::misuse;

/// Adds `key` with `val` and returns DICT_OK. The dict now owns both, or the copies that keyDup
/// and valDup made. Returns DICT_ERR if the key is already there, and the caller keeps both.
///
/// # Safety
/// `d` is a live dict, and `key` and `val` suit its type.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictAdd(d: *mut dict, key: *mut c_void, val: *mut c_void) -> c_int {
    // SAFETY: the caller vouches for each argument, which is all that this asks.
    unsafe {
        let key = Key::new(key);
        either!(d.add(key, Value::new(val)), adding(key))
    }
}

/// Sets the value of `key`. Returns 1 if it added the key, as dictAdd does. Otherwise stores the
/// new value, then destroys the old one, and returns 0; the caller keeps `key`.
///
/// # Safety
/// `d` is a live dict and not a set, and `key` and `val` suit its type.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictReplace(d: *mut dict, key: *mut c_void, val: *mut c_void) -> c_int {
    // SAFETY: the caller vouches for each argument, which is all that this asks.
    unsafe {
        let key = Key::new(key);
        either!(d.replace(key, Value::new(val)), adding(key))
    }
    .into()
}

/// Adds `key` with a zero value, for the caller to set, and returns its entry. Returns NULL if
/// the key is already there, and the caller then keeps it.
///
/// # Safety
/// `d` is a live dict, and `key` suits its type.
#[cfg(not(has = "add_or_find"))]
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictAddRaw(d: *mut dict, key: *mut c_void) -> *mut dictEntry {
    // SAFETY: the caller vouches for each argument, which is all that this asks.
    Entry::into_raw(
        unsafe {
            let key = Key::new(key);
            either!(d.add_key(key), adding(key))
        }
        .new_entry(),
    )
}

/// Returns the entry for `key`, first adding it with a zero value if it is absent. Never NULL.
///
/// # Safety
/// `d` is a live dict, and `key` suits its type.
#[cfg(not(has = "add_or_find"))]
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictReplaceRaw(d: *mut dict, key: *mut c_void) -> *mut dictEntry {
    // SAFETY: the caller vouches for each argument, which is all that this asks.
    unsafe {
        let key = Key::new(key);
        either!(d.find(key), finding(key))
            .unwrap_or_else(|| either!(d.add_key(key), adding(key)).entry())
    }
    .as_ptr()
}

/// Adds `key` with a zero value, for the caller to set, and returns its entry. Returns NULL if
/// the key is already there, and the caller then keeps it. `*existing` gets the entry that was
/// already there, or NULL.
///
/// # Safety
/// `d` is a live dict, and `key` suits its type. `existing` is NULL or can be written.
#[cfg(has = "add_or_find")]
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictAddRaw(
    d: *mut dict,
    key: *mut c_void,
    existing: *mut *mut dictEntry,
) -> *mut dictEntry {
    // SAFETY: the caller vouches for each argument, which is all that this asks.
    let added = unsafe {
        let key = Key::new(key);
        either!(d.add_key(key), adding(key))
    };
    // SAFETY: the caller vouches for `existing`.
    unsafe { store(existing, Entry::into_raw(added.existing())) };
    Entry::into_raw(added.new_entry())
}

/// Returns the entry for `key`, first adding it with a zero value if it is absent. Never NULL.
/// The dict takes the key only if it adds it.
///
/// # Safety
/// `d` is a live dict, and `key` suits its type.
#[cfg(has = "add_or_find")]
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictAddOrFind(d: *mut dict, key: *mut c_void) -> *mut dictEntry {
    // SAFETY: the caller vouches for each argument, which is all that this asks.
    unsafe {
        let key = Key::new(key);
        either!(d.add_key(key), adding(key))
    }
    .entry()
    .as_ptr()
}

/// As dictAddRaw, but makes no search. Never NULL.
///
/// # Safety
/// `d` is a live dict. `key` suits its type, is absent, and has that hash.
#[cfg(has = "find_by_hash")]
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictAddNonExistsByHash(
    d: *mut dict,
    key: *mut c_void,
    hash: u64,
) -> *mut dictEntry {
    // SAFETY: the caller vouches for each argument, which is all that this asks.
    match unsafe { (Either::new(d), Key::new(key)) } {
        (Either::Ordinary(d), key) => d.add_absent(key, hash),
        (Either::Packed(d), key) => d.add_key(key).entry(),
    }
    .as_ptr()
}

/// Returns where `key` would go, for dictInsertAtPosition, or NULL if it is already there.
/// `*existing` gets the entry that was already there, or NULL.
///
/// # Safety
/// `d` is a live dict, and `key` suits its type. `existing` is NULL or can be written.
#[cfg(all(has = "opaque_entries", not(has = "links")))]
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictFindPositionForInsert(
    d: *mut dict,
    key: *const c_void,
    existing: *mut *mut dictEntry,
) -> *mut c_void {
    // SAFETY: the caller vouches for each argument, which is all that this asks.
    let position = unsafe { ordinary(d, "dictFindPositionForInsert").find_position(Key::new(key)) };
    // SAFETY: the caller vouches for `existing`.
    unsafe { store(existing, Entry::into_raw(position.err())) };
    position.map_or(ptr::null_mut(), |bucket| bucket.as_ptr().cast())
}

/// Adds `key` with a zero value and returns its entry. The dict takes `key` itself, without keyDup.
///
/// # Safety
/// `position` came from dictFindPositionForInsert for an equal key, and the live dict `d` has not
/// been used since.
#[cfg(all(has = "opaque_entries", not(has = "links")))]
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictInsertAtPosition(
    d: *mut dict,
    key: *mut c_void,
    position: *mut c_void,
) -> *mut dictEntry {
    // SAFETY: the caller vouches for the dict and the key, and a position is one of the dict's buckets.
    unsafe {
        ordinary(d, "dictInsertAtPosition").insert_at(Key::new(key), Link::new(position.cast()))
    }
    .as_ptr()
}

/// Stores `key`, through keyDup. If `newItem`, it is added at the bucket `*link`; otherwise it
/// replaces an equal key at `*link`, which is not destroyed. If `link` or `*link` is NULL, or the
/// table grows first, the link is searched for, and stored in `*link`.
///
/// # Safety
/// `d` is a live dict, and `key` suits its type. A link came from dictFindLink or a scan, for an
/// equal key, and the dict has not changed since.
#[cfg(has = "links")]
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictSetKeyAtLink(
    d: *mut dict,
    key: *mut c_void,
    link: *mut dictEntryLink,
    newItem: c_int,
) {
    // SAFETY: the dict is live, and so is the caller's link if there is one.
    let given =
        || unsafe { link.as_ref().filter(|link| !link.is_null()).map(|link| Link::new(*link)) };
    // SAFETY: the caller vouches for each argument, which is all that this asks.
    let (d, key) = unsafe { (ordinary(d, "dictSetKeyAtLink"), Key::new(key)) };
    let stored = d.callbacks().dup_key(key);
    let used = if newItem != 0 {
        let sizes = || [Side::Main, Side::Target].map(|side| d.table(side).size());
        let before = sizes();
        d.grow_if_needed();
        let bucket =
            given().filter(|_| sizes() == before).unwrap_or_else(|| d.bucket_for_stored(key));
        d.insert_at(stored, bucket);
        bucket
    } else {
        let found = given()
            .or_else(|| if d.is_empty() { None } else { d.find_link_hashed(key, d.hash(key)).0 });
        let Some(found) = found.filter(|found| found.get().is_some()) else {
            misuse("dictSetKeyAtLink: there is no such key to replace; set newItem to add it");
        };
        found.replace_key(stored);
        found
    };
    // SAFETY: the caller vouches for `link`.
    unsafe { store(link, used.as_ptr()) };
}
