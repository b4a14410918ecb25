//! Raw adds, and unlinking

use crate::dict::ffi::prelude::*;

/// Adds `key` with a zero value, for the caller to set, and returns its entry. Returns NULL if
/// the key is already there, and the caller then keeps it. `*existing` gets the entry that was
/// already there, or NULL.
///
/// # Safety
/// `d` is a live dict, and `key` suits its type. `existing` is NULL or can be written.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictAddRaw(
    d: *mut dict,
    key: *mut c_void,
    existing: *mut *mut dictEntry,
) -> *mut dictEntry {
    // SAFETY: the caller's contract is the handle's.
    let added = unsafe { either!(d.add_key(key)) };
    // SAFETY: the caller vouches for `existing`.
    unsafe { store(existing, Entry::into_raw(added.existing())) };
    Entry::into_raw(added.new_entry())
}

/// Returns the entry for `key`, first adding it with a zero value if it is absent. Never NULL.
/// The dict takes the key only if it adds it.
///
/// # Safety
/// `d` is a live dict, and `key` suits its type.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictAddOrFind(d: *mut dict, key: *mut c_void) -> *mut dictEntry {
    // SAFETY: the caller's contract is the handle's.
    unsafe { either!(d.add_key(key)) }.entry().as_ptr()
}

/// Removes `key` and returns its entry intact, or NULL. The caller now owns the entry, and
/// passes it to dictFreeUnlinkedEntry.
///
/// # Safety
/// `d` is a live dict, and `key` suits its type.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictUnlink(d: *mut dict, key: *const c_void) -> *mut dictEntry {
    // SAFETY: the caller's contract is the handle's.
    Entry::into_raw(unsafe { either!(d.unlink(key)) })
}

/// Destroys the key and value of an unlinked entry, and frees it. Does nothing for NULL.
///
/// # Safety
/// `de` is NULL, or came from dictUnlink on the live dict `d` and is not used again.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictFreeUnlinkedEntry(d: *mut dict, de: *mut dictEntry) {
    // SAFETY: an unlinked entry is in no chain, and the caller gives it up.
    unsafe { Entry::new(de).into_iter().for_each(|entry| either!(d.destroy(entry))) }
}

/// Returns the hash that the dict's type gives `key`.
///
/// # Safety
/// `d` is a live dict, and `key` suits its type.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictGetHash(d: *mut dict, key: *const c_void) -> u64 {
    // SAFETY: the caller's contract is the handle's.
    unsafe { either!(d.hash(key)) }
}
