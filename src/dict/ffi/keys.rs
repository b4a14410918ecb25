//! Adding, finding and deleting

use super::prelude::*;

/// Adds `key` with `val` and returns DICT_OK. The dict now owns both, or the copies that keyDup
/// and valDup made. Returns DICT_ERR if the key is already there, and the caller keeps both.
///
/// # Safety
/// `d` is a live dict, and `key` and `val` suit its type.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictAdd(d: *mut dict, key: *mut c_void, val: *mut c_void) -> c_int {
    // SAFETY: the caller's contract is the handle's.
    unsafe { either!(d.add(key, val)) }.0
}

/// Sets the value of `key`. Returns 1 if it added the key, as dictAdd does. Otherwise stores the
/// new value, then destroys the old one, and returns 0; the caller keeps `key`.
///
/// # Safety
/// `d` is a live dict and not a set, and `key` and `val` suit its type.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictReplace(d: *mut dict, key: *mut c_void, val: *mut c_void) -> c_int {
    // SAFETY: the caller's contract is the handle's.
    unsafe { either!(d.replace(key, val)) }.into()
}

/// Returns the entry for `key`, which the dict still owns, or NULL.
///
/// # Safety
/// `d` is a live dict, and `key` suits its type.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictFind(d: *mut dict, key: *const c_void) -> *mut dictEntry {
    // SAFETY: the caller's contract is the handle's.
    Entry::into_raw(unsafe { either!(d.find(key)) })
}

/// Returns the value for `key`, which the dict still owns, or NULL if the key is absent.
///
/// # Safety
/// `d` is a live dict and not a set, and `key` suits its type.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictFetchValue(d: *mut dict, key: *const c_void) -> *mut c_void {
    // SAFETY: the caller's contract is the handle's.
    unsafe { either!(d.fetch(key)) }
}

/// Removes `key`, destroys the stored key and value, and returns DICT_OK; or DICT_ERR if absent.
///
/// # Safety
/// `d` is a live dict, and `key` suits its type.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictDelete(d: *mut dict, key: *const c_void) -> c_int {
    // SAFETY: the caller's contract is the handle's.
    unsafe { either!(d.delete(key)) }.0
}
