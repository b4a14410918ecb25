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
    Entry::into_raw(unsafe {
        match Either::new((*iter).d.cast()) {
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

/// # Safety
/// `d` is a live dict, and `visit` accepts `privdata`.
#[inline(always)]
pub(super) unsafe fn scan(
    d: *mut dict,
    cursor: c_ulong,
    visit: dictScanFunction,
    privdata: *mut c_void,
    on_bucket: Option<impl Fn(Link) + Copy>,
) -> c_ulong {
    // SAFETY: the caller vouches for the callback.
    let on_entry = move |entry, link| unsafe { super::show(visit, privdata, entry, link) };
    // SAFETY: the caller's contract is the handle's.
    let next = match unsafe { Either::new(d) } {
        Either::Ordinary(d) => d.scan(
            cursor as usize,
            move |bucket| on_bucket.into_iter().for_each(|show| show(bucket)),
            move |entry, link| on_entry(entry, Some(link)),
        ),
        Either::Packed(d) if on_bucket.is_none() => {
            d.scan(cursor as usize, &move |entry| on_entry(entry, None))
        }
        Either::Packed(_) => refuse_packed("a scan that defragments or has a bucket callback"),
    };
    next as c_ulong
}

/// # Safety
/// `iter` is a live iterator. If it has started, its dict is live.
pub(super) unsafe fn reset(iter: *mut dictIterator) {
    // SAFETY: the caller vouches for both.
    unsafe {
        match (*iter).has_started().then(|| Either::new((*iter).d.cast())) {
            Some(Either::Packed(d)) => d.reset(&mut *iter),
            _ => (*iter).reset::<dict>(),
        }
    }
}
