//! Walking a chain

use crate::dict::ffi::prelude::*;

/// Returns the entry after `de` in its bucket, or NULL.
///
/// # Safety
/// `de` is a live entry.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictGetNext(de: *const dictEntry) -> *mut dictEntry {
    // SAFETY: the caller's contract is the handle's.
    let entry = unsafe { Entry::live(de) };
    // SAFETY: a link is a live place.
    let next = entry.link().map_or(ptr::null_mut(), |link| unsafe { link.as_ptr().read() });
    if packed::is_no_link(next.addr()) {
        refuse_packed("dictGetNext");
    }
    next
}
