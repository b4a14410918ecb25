//! Adding and deleting in two phases

use crate::dict::ffi::prelude::*;

/// Returns where `key` would go, for dictInsertAtPosition, or NULL if it is already there.
/// `*existing` gets the entry that was already there, or NULL.
///
/// # Safety
/// `d` is a live dict, and `key` suits its type. `existing` is NULL or can be written.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictFindPositionForInsert(
    d: *mut dict,
    key: *const c_void,
    existing: *mut *mut dictEntry,
) -> *mut c_void {
    // SAFETY: the caller's contract is the handle's.
    let position = unsafe { ordinary(d, "dictFindPositionForInsert") }.find_position(key);
    // SAFETY: the caller vouches for `existing`.
    unsafe { store(existing, Entry::into_raw(position.err())) };
    position.map_or(ptr::null_mut(), |bucket| bucket.as_ptr().cast())
}

/// Adds `key` with a zero value and returns its entry. The dict takes `key` itself, without keyDup.
///
/// # Safety
/// `position` came from dictFindPositionForInsert for an equal key, and the live dict `d` has not
/// been used since.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictInsertAtPosition(
    d: *mut dict,
    key: *mut c_void,
    position: *mut c_void,
) -> *mut dictEntry {
    // SAFETY: the dict is live, and a position is one of its buckets.
    unsafe { ordinary(d, "dictInsertAtPosition").insert_at(key, Link::new(position.cast())) }
        .as_ptr()
}

/// Returns the entry for `key`, still in the dict, or NULL. If there is one, stores what
/// dictTwoPhaseUnlinkFree needs, and pauses rehashing until that call.
///
/// # Safety
/// `d` is a live dict, and `key` suits its type. Both results can be written.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictTwoPhaseUnlinkFind(
    d: *mut dict,
    key: *const c_void,
    plink: *mut *mut *mut dictEntry,
    table_index: *mut c_int,
) -> *mut dictEntry {
    // SAFETY: the caller's contract is the handle's.
    let Some((side, link)) = unsafe { ordinary(d, "dictTwoPhaseUnlinkFind") }.begin_delete(key)
    else {
        return ptr::null_mut();
    };
    // SAFETY: the caller says that both can be written.
    unsafe {
        plink.write(link.as_ptr());
        table_index.write(side as c_int);
    }
    Entry::into_raw(link.get())
}

/// Removes and destroys that entry, and resumes rehashing. Does nothing if `de` is NULL.
///
/// # Safety
/// The arguments came from dictTwoPhaseUnlinkFind, and nothing has been added or deleted since.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictTwoPhaseUnlinkFree(
    d: *mut dict,
    de: *mut dictEntry,
    plink: *mut *mut dictEntry,
    table_index: c_int,
) {
    // SAFETY: these are the parts of what `begin_delete` found, and the chain is unchanged.
    unsafe {
        let Some(entry) = Entry::new(de) else { return };
        let (side, link) = (Side::from_index(table_index), Link::new(plink));
        Dict::new(d).finish_delete(side, link, entry);
    }
}
