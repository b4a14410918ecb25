//! Raw adds, and deleting without freeing

use crate::dict::ffi::prelude::*;

/// Adds `key` with a zero value, for the caller to set, and returns its entry. Returns NULL if
/// the key is already there, and the caller then keeps it.
///
/// # Safety
/// `d` is a live dict, and `key` suits its type.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictAddRaw(d: *mut dict, key: *mut c_void) -> *mut dictEntry {
    // SAFETY: the caller's contract is the handle's.
    Entry::into_raw(unsafe { either!(d.add_key(key)) }.new_entry())
}

/// Returns the entry for `key`, first adding it with a zero value if it is absent. Never NULL.
///
/// # Safety
/// `d` is a live dict, and `key` suits its type.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictReplaceRaw(d: *mut dict, key: *mut c_void) -> *mut dictEntry {
    // SAFETY: the caller's contract is the handle's.
    unsafe { either!(d.find(key)).unwrap_or_else(|| either!(d.add_key(key)).entry()) }.as_ptr()
}

/// As dictDelete, but runs no destructor: the stored key and value become the caller's.
///
/// # Safety
/// `d` is a live dict, and `key` suits its type.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictDeleteNoFree(d: *mut dict, key: *const c_void) -> c_int {
    // SAFETY: the caller's contract is the handle's, and an unlinked entry is ours to free.
    status(unsafe { either!(d.unlink(key)).map(|entry| either!(d.discard(entry))) }.is_some())
}
