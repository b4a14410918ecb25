//! Defragmenting

use crate::dict::ffi::prelude::*;

/// Moves a block and returns its new address, or returns NULL.
/// In C: `typedef void *(dictDefragAllocFunction)(void *block);`
pub type dictDefragAllocFunction = unsafe extern "C" fn(*mut c_void) -> *mut c_void;

/// A defragmenter. Each function moves a block and returns its new address, or returns NULL.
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
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictScanDefrag(
    d: *mut dict,
    cursor: c_ulong,
    visit: dictScanFunction,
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
