//! Iterating and scanning

use core::ffi::{c_ulong, c_void};

use crate::abi::{Dict, Entry, dict, dictEntry, dictIterator};
use crate::host::alloc;
use crate::table::Link;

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

/// Makes a plain iterator in the caller's memory. End it with dictResetIterator.
/// `d` may be NULL if dictNext is never called.
///
/// # Safety
/// `iter` can be written.
#[cfg(since = "7.2")]
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictInitIterator(iter: *mut dictIterator, d: *mut dict) {
    // SAFETY: the caller says that it can be written.
    unsafe { iter.write(dictIterator::new(d, false)) }
}

/// As dictInitIterator, for a safe iterator.
///
/// # Safety
/// `iter` can be written.
#[cfg(since = "7.2")]
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictInitSafeIterator(iter: *mut dictIterator, d: *mut dict) {
    // SAFETY: the caller says that it can be written.
    unsafe { iter.write(dictIterator::new(d, true)) }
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

/// Ends an iterator without freeing it, and rewinds it. Doing so twice is harmless.
/// Aborts if the dict changed under a plain iterator.
///
/// # Safety
/// `iter` is a live iterator. If it has started, its dict is live.
#[cfg(since = "7.2")]
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictResetIterator(iter: *mut dictIterator) {
    // SAFETY: the caller vouches for both.
    unsafe { (*iter).reset::<dict>() }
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
unsafe fn scan(
    d: *mut dict,
    cursor: c_ulong,
    visit: unsafe extern "C" fn(*mut c_void, *const dictEntry),
    privdata: *mut c_void,
    on_bucket: impl Fn(Link<dict>),
) -> c_ulong {
    // SAFETY: the caller vouches for the callback, and the entry is live.
    let on_entry = |entry: Entry| unsafe { visit(privdata, entry.as_ptr()) };
    // SAFETY: the caller's contract is the handle's.
    unsafe { Dict::new(d) }.scan(cursor as usize, on_bucket, on_entry) as c_ulong
}

/// Calls `visit` for each entry at `cursor`, and returns the next cursor. Start with 0, and stop
/// when 0 comes back. The dict may change and resize between calls: every key that is present
/// throughout is visited, though perhaps more than once. `visit` may find, add, and delete the
/// entry that it was given.
///
/// # Safety
/// `d` is a live dict, and `visit` accepts `privdata`.
#[cfg(any(before = "5.0", since = "7.2"))]
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictScan(
    d: *mut dict,
    cursor: c_ulong,
    visit: unsafe extern "C" fn(privdata: *mut c_void, de: *const dictEntry),
    privdata: *mut c_void,
) -> c_ulong {
    // SAFETY: the contracts are the same.
    unsafe { scan(d, cursor, visit, privdata, |_| ()) }
}

/// Calls `visit` for each entry at `cursor`, and returns the next cursor. Start with 0, and stop
/// when 0 comes back. The dict may change and resize between calls: every key that is present
/// throughout is visited, though perhaps more than once. `visit` may find, add, and delete the
/// entry that it was given.
/// `on_bucket`, unless NULL, sees each bucket first, and may move its entries.
///
/// # Safety
/// `d` is a live dict, and the callbacks accept `privdata`.
#[cfg(all(since = "5.0", before = "7.0"))]
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictScan(
    d: *mut dict,
    cursor: c_ulong,
    visit: unsafe extern "C" fn(privdata: *mut c_void, de: *const dictEntry),
    on_bucket: Option<unsafe extern "C" fn(privdata: *mut c_void, bucket: *mut *mut dictEntry)>,
    privdata: *mut c_void,
) -> c_ulong {
    // SAFETY: the caller vouches for the dict and for both callbacks.
    unsafe {
        scan(d, cursor, visit, privdata, |bucket| {
            on_bucket.into_iter().for_each(|show| show(privdata, bucket.as_ptr()));
        })
    }
}

/// Calls `visit` for each entry at `cursor`, and returns the next cursor. Start with 0, and stop
/// when 0 comes back. The dict may change and resize between calls: every key that is present
/// throughout is visited, though perhaps more than once. `visit` may find, add, and delete the
/// entry that it was given.
/// `on_bucket`, unless NULL, sees each bucket first, and may move its entries.
///
/// # Safety
/// `d` is a live dict, and the callbacks accept `privdata`.
#[cfg(all(since = "7.0", before = "7.2"))]
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictScan(
    d: *mut dict,
    cursor: c_ulong,
    visit: unsafe extern "C" fn(privdata: *mut c_void, de: *const dictEntry),
    on_bucket: Option<unsafe extern "C" fn(d: *mut dict, bucket: *mut *mut dictEntry)>,
    privdata: *mut c_void,
) -> c_ulong {
    // SAFETY: the caller vouches for the dict and for both callbacks.
    unsafe {
        scan(d, cursor, visit, privdata, |bucket| {
            on_bucket.into_iter().for_each(|show| show(d, bucket.as_ptr()));
        })
    }
}

/// A defragmenter. Each function moves a block and returns its new address, or returns NULL.
#[cfg(since = "7.2")]
#[repr(C)]
pub struct dictDefragFunctions {
    /// For entries.
    pub defragAlloc: Option<unsafe extern "C" fn(block: *mut c_void) -> *mut c_void>,
    /// For keys; may be NULL.
    pub defragKey: Option<unsafe extern "C" fn(key: *mut c_void) -> *mut c_void>,
    /// For values; may be NULL.
    pub defragVal: Option<unsafe extern "C" fn(val: *mut c_void) -> *mut c_void>,
}

/// As dictScan, but first offers each entry, key and value to `defrag`, unless that is NULL.
///
/// # Safety
/// As dictScan. No pointer to anything that moved is used again.
#[cfg(since = "7.2")]
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictScanDefrag(
    d: *mut dict,
    cursor: c_ulong,
    visit: unsafe extern "C" fn(privdata: *mut c_void, de: *const dictEntry),
    defrag: *mut dictDefragFunctions,
    privdata: *mut c_void,
) -> c_ulong {
    // SAFETY: the caller vouches for the dict and the callbacks, and a scan reads each bucket only
    // after it has been shown.
    unsafe {
        let defrag = defrag.as_ref().map(|f| [f.defragAlloc, f.defragKey, f.defragVal]);
        scan(d, cursor, visit, privdata, |bucket| {
            defrag.into_iter().for_each(|defrag| Dict::new(d).defragment(bucket, defrag));
        })
    }
}
