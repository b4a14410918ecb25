//! Iterating and scanning

use super::prelude::*;
pub use crate::dict::table::dictIterator;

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
    // SAFETY: both are live, and neither kind of iterator allows deleting the next entry.
    Entry::into_raw(unsafe { (*iter).next() })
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
            (*iter).reset::<dict>();
            alloc::release(iter);
        }
    }
}

/// # Safety
/// `d` is a live dict, and `visit` accepts `privdata`.
#[inline(always)]
pub(super) unsafe fn scan(
    d: *mut dict,
    cursor: c_ulong,
    visit: dictScanFunction,
    privdata: *mut c_void,
    on_bucket: impl Fn(Link),
) -> c_ulong {
    // SAFETY: the caller vouches for the callback, and the entry is live.
    let on_entry = |entry: Entry| unsafe { visit(privdata, entry.as_ptr()) };
    // SAFETY: the caller's contract is the handle's.
    unsafe { Dict::new(d) }.scan(cursor as usize, on_bucket, on_entry) as c_ulong
}

/// Visits an entry in a scan. A scan starts with cursor 0, and stops when 0 comes back. The dict
/// may change and resize between calls: every key that is present throughout is visited, though
/// perhaps more than once. This callback may find, add, and delete the entry that it was given.
/// In C: `typedef void(dictScanFunction)(void *privdata, const dictEntry *de);`
pub type dictScanFunction = unsafe extern "C" fn(privdata: *mut c_void, de: *const dictEntry);
