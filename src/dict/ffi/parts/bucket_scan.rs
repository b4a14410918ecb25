//! Scanning, and moving entries by hand

use crate::dict::ffi::prelude::*;

/// Sees a bucket in a scan. Where dicts have a privdata, `context` is the scan's.
/// In C: `typedef void(dictScanBucketFunction)(dictContext context, dictEntry **bucket);`
pub type dictScanBucketFunction = Option<unsafe extern "C" fn(dictContext, *mut *mut dictEntry)>;

/// Calls `visit` for each entry at `cursor`, and returns the next cursor. See dictScanFunction.
/// `on_bucket`, unless NULL, sees each bucket first, and may move its entries.
///
/// # Safety
/// `d` is a live dict, and the callbacks accept `privdata`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictScan(
    d: *mut dict,
    cursor: c_ulong,
    visit: dictScanFunction,
    on_bucket: dictScanBucketFunction,
    privdata: *mut c_void,
) -> c_ulong {
    #[cfg(part = "privdata")]
    let context = privdata;
    #[cfg(not(part = "privdata"))]
    let context = d;
    // SAFETY: the caller vouches for the dict and for both callbacks.
    unsafe {
        scan(
            d,
            cursor,
            visit,
            privdata,
            on_bucket.map(|show| move |bucket: Link| show(context, bucket.as_ptr())),
        )
    }
}

/// Returns the link to the entry whose key is this very pointer, or NULL. No key is read, so
/// `oldptr` may already be freed. `hash` is from dictGetHash.
///
/// # Safety
/// `d` is a live dict.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictFindEntryRefByPtrAndHash(
    d: *mut dict,
    oldptr: *const c_void,
    hash: u64,
) -> *mut *mut dictEntry {
    // SAFETY: the caller's contract is the handle's.
    let link = unsafe { ordinary(d, "dictFindEntryRefByPtrAndHash") }.link_to_pointer(oldptr, hash);
    link.map_or(ptr::null_mut(), Link::as_ptr)
}
