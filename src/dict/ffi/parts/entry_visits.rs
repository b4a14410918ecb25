//! Visiting entries in a scan

use crate::dict::ffi::prelude::*;

/// Visits an entry in a scan. A scan starts with cursor 0, and stops when 0 comes back. The dict
/// may change and resize between calls: every key that is present throughout is visited, though
/// perhaps more than once. This callback may find, add, and delete the entry that it was given.
/// In C: `typedef void(dictScanFunction)(void *privdata, const dictEntry *de);`
pub type dictScanFunction = unsafe extern "C" fn(privdata: *mut c_void, de: *const dictEntry);

/// # Safety
/// `visit` accepts `privdata`.
#[inline(always)]
pub(crate) unsafe fn show(
    visit: dictScanFunction,
    privdata: *mut c_void,
    entry: Entry,
    _: Option<Link>,
) {
    // SAFETY: the caller vouches for the callback, and the entry is live.
    unsafe { visit(privdata, entry.as_ptr()) }
}
