//! Deleting

use core::ffi::{c_int, c_void};
use core::ptr;

use super::either::ordinary;
#[cfg(has = "links")]
use crate::dict::abi::dictEntryLink;
use crate::dict::abi::{Key, Side, dict, dictEntry, status};
use crate::dict::chained::{Chained, Entry, Link};

/// Removes `key`, destroys the stored key and value, and returns DICT_OK; or DICT_ERR if absent.
///
/// # Safety
/// `d` is a live dict, and `key` suits its type.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictDelete(d: *mut dict, key: *const c_void) -> c_int {
    // SAFETY: the caller vouches for each argument, which is all that this asks.
    unsafe {
        let key = Key::new(key);
        either!(d.delete(key), changing(key))
    }
}

/// As dictDelete, but runs no destructor: the stored key and value become the caller's.
///
/// # Safety
/// `d` is a live dict, and `key` suits its type.
#[cfg(not(has = "unlink"))]
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictDeleteNoFree(d: *mut dict, key: *const c_void) -> c_int {
    // SAFETY: the caller's contract is the handle's, and an unlinked entry is ours to free.
    status(
        unsafe {
            let key = Key::new(key);
            either!(d.unlink(key), changing(key)).map(|entry| either!(d.discard(entry)))
        }
        .is_some(),
    )
}

/// Removes `key` and returns its entry intact, or NULL. The caller now owns the entry, and
/// passes it to dictFreeUnlinkedEntry.
///
/// # Safety
/// `d` is a live dict, and `key` suits its type.
#[cfg(has = "unlink")]
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictUnlink(d: *mut dict, key: *const c_void) -> *mut dictEntry {
    // SAFETY: the caller vouches for each argument, which is all that this asks.
    Entry::into_raw(unsafe {
        let key = Key::new(key);
        either!(d.unlink(key), unlinking(key))
    })
}

/// Destroys the key and value of an unlinked entry, and frees it. Does nothing for NULL.
///
/// # Safety
/// `de` is NULL, or came from dictUnlink on the live dict `d` and is not used again.
#[cfg(has = "unlink")]
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictFreeUnlinkedEntry(d: *mut dict, de: *mut dictEntry) {
    // SAFETY: an unlinked entry is in no chain, and the caller gives it up.
    unsafe {
        Entry::new(de).into_iter().for_each(|entry| either!(d.destroy(entry), freeing(entry)))
    }
}

/// Returns the entry for `key`, still in the dict, or NULL. If there is one, stores what
/// dictTwoPhaseUnlinkFree needs, and pauses rehashing until that call.
///
/// # Safety
/// `d` is a live dict, and `key` suits its type. Both results can be written.
#[cfg(all(has = "two_phase_unlink", not(has = "links")))]
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictTwoPhaseUnlinkFind(
    d: *mut dict,
    key: *const c_void,
    plink: *mut *mut *mut dictEntry,
    table_index: *mut c_int,
) -> *mut dictEntry {
    // SAFETY: the caller vouches for each argument, which is all that this asks.
    let found = unsafe { ordinary(d, "dictTwoPhaseUnlinkFind").begin_delete(Key::new(key)) };
    let Some((side, link)) = found else {
        return ptr::null_mut();
    };
    // SAFETY: the caller says that both can be written.
    unsafe {
        plink.write(link.as_ptr());
        table_index.write(side as c_int);
    }
    Entry::into_raw(link.get())
}

/// Removes and destroys the entry that dictTwoPhaseUnlinkFind found, and resumes rehashing. Does nothing if `de` is NULL.
///
/// # Safety
/// The arguments came from dictTwoPhaseUnlinkFind, and nothing has been added or deleted since.
#[cfg(all(has = "two_phase_unlink", not(has = "links")))]
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictTwoPhaseUnlinkFree(
    d: *mut dict,
    de: *mut dictEntry,
    plink: *mut *mut dictEntry,
    table_index: c_int,
) {
    // SAFETY: the arguments are the parts of what `begin_delete` found, and the chain is unchanged.
    unsafe {
        let Some(entry) = Entry::new(de) else { return };
        let (side, link) = (Side::from_index(table_index), Link::new(plink));
        Chained::new(d).finish_delete(side, link, entry);
    }
}

/// Returns the link to the entry for `key`, which is still in the dict, or NULL. If there is one,
/// stores its table, and pauses rehashing until dictTwoPhaseUnlinkFree.
///
/// # Safety
/// `d` is a live dict, and `key` suits its type. `table_index` can be written.
#[cfg(has = "links")]
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictTwoPhaseUnlinkFind(
    d: *mut dict,
    key: *const c_void,
    table_index: *mut c_int,
) -> dictEntryLink {
    // SAFETY: the caller vouches for each argument, which is all that this asks.
    let (side, link) =
        unsafe { ordinary(d, "dictTwoPhaseUnlinkFind").begin_delete(Key::new(key)) }.unzip();
    // SAFETY: the caller says that it can be written.
    side.into_iter().for_each(|side| unsafe { table_index.write(side as c_int) });
    Link::into_raw(link)
}

/// Removes and destroys the entry that dictTwoPhaseUnlinkFind found, and resumes rehashing. Does nothing if `link` is NULL.
///
/// # Safety
/// The arguments came from dictTwoPhaseUnlinkFind, and nothing has been added or deleted since.
#[cfg(has = "links")]
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictTwoPhaseUnlinkFree(
    d: *mut dict,
    link: dictEntryLink,
    table_index: c_int,
) {
    // SAFETY: the arguments are what `begin_delete` found, and the chain is unchanged.
    unsafe {
        if let Some(entry) = link.as_ref().and_then(|entry| Entry::new(*entry)) {
            Chained::new(d).finish_delete(Side::from_index(table_index), Link::new(link), entry);
        }
    }
}
