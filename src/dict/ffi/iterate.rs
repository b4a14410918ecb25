//! Iterating

use super::either::Either;
use crate::dict::abi::{dict, dictEntry, dictIterator};
use crate::dict::chained::Entry;
use crate::dict::checked;
use crate::runtime::alloc;
use crate::runtime::fatal::misuse;

/// Returns a plain iterator, which the caller releases with dictReleaseIterator. Never NULL.
/// It writes nothing to the dict. From its first dictNext until its release, the dict must not
/// change, and even a find changes a dict that is rehashing.
#[unsafe(no_mangle)]
pub extern "C" fn dictGetIterator(d: *mut dict) -> *mut dictIterator {
    heap_iterator(d, false)
}

/// As dictGetIterator, but the caller may add, find, and delete the entry just returned (no other).
/// Added keys may or may not be visited. Rehashing is paused from the first dictNext until release.
#[unsafe(no_mangle)]
pub extern "C" fn dictGetSafeIterator(d: *mut dict) -> *mut dictIterator {
    heap_iterator(d, true)
}

fn heap_iterator(d: *mut dict, safe: bool) -> *mut dictIterator {
    alloc::mark_in_use();
    alloc::boxed(dictIterator::new(d, safe)).as_ptr()
}

/// Returns the next entry, which the dict still owns, or NULL at the end.
///
/// # Safety
/// `iter` is a live iterator of a live dict, which has changed only as that iterator allows.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictNext(iter: *mut dictIterator) -> *mut dictEntry {
    // SAFETY: the iterator and its dict are live, and neither kind of iterator allows deleting the next entry.
    Entry::into_raw(unsafe {
        checked::starting(&*iter);
        match Either::new((*iter).d) {
            Either::Ordinary(_) => (*iter).next(),
            Either::Packed(d) => d.next(&mut *iter),
        }
    })
}

/// Ends and frees an iterator. Does nothing for NULL.
/// Aborts if the dict changed under a plain iterator.
///
/// # Safety
/// `iter` is NULL, or from dictGetIterator or dictGetSafeIterator and not used again. If it has
/// started, its dict is live.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictReleaseIterator(iter: *mut dictIterator) {
    if !iter.is_null() {
        // SAFETY: the iterator is live and from the allocator, and the caller gives it up.
        unsafe {
            reset(iter);
            alloc::release(iter);
        }
    }
}

/// Makes a plain iterator in the caller's memory. End it with dictResetIterator.
/// `d` may be NULL if dictNext is never called.
///
/// # Safety
/// `iter` can be written.
#[cfg(has = "opaque_entries")]
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictInitIterator(iter: *mut dictIterator, d: *mut dict) {
    // SAFETY: the caller says that `iter` can be written.
    unsafe { iter.write(dictIterator::new(d, false)) }
}

/// As dictInitIterator, for a safe iterator.
///
/// # Safety
/// `iter` can be written.
#[cfg(has = "opaque_entries")]
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictInitSafeIterator(iter: *mut dictIterator, d: *mut dict) {
    // SAFETY: the caller says that `iter` can be written.
    unsafe { iter.write(dictIterator::new(d, true)) }
}

/// Ends an iterator without freeing it, and rewinds it. Doing so twice is harmless.
/// Aborts if the dict changed under a plain iterator.
///
/// # Safety
/// `iter` is a live iterator. If it has started, its dict is live.
#[cfg(has = "opaque_entries")]
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictResetIterator(iter: *mut dictIterator) {
    // SAFETY: the caller vouches for the iterator and its dict.
    unsafe { reset(iter) }
}

/// # Safety
/// `iter` is a live iterator. If it has started, its dict is live.
unsafe fn reset(iter: *mut dictIterator) {
    // SAFETY: the caller vouches for the iterator and its dict.
    let is_unchanged = unsafe {
        checked::ending(&*iter);
        match (*iter).has_started().then(|| Either::new((*iter).d)) {
            Some(Either::Packed(d)) => d.reset(&mut *iter),
            _ => (*iter).reset(),
        }
    };
    if !is_unchanged {
        misuse(
            "dictReleaseIterator or dictResetIterator: the dict changed under a plain iterator; \
             use dictGetSafeIterator to add, find or delete while iterating",
        );
    }
}
