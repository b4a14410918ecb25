//! Defragmenting

use super::dictDefragFunctions;
use crate::dict::ffi::prelude::*;

/// Moves a block and returns its new address, or returns NULL.
/// In C: `typedef void *(dictDefragAllocFunction)(void *block);`
pub type dictDefragAllocFunction = unsafe extern "C" fn(*mut c_void) -> *mut c_void;

/// As dictScan, but first offers each entry, key and value to `defrag`, unless that is NULL.
///
/// # Safety
/// As dictScan. No pointer to anything that moved is used again.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictScanDefrag(
    d: *mut dict,
    cursor: c_ulong,
    visit: dictScanFunction,
    defrag: *const dictDefragFunctions,
    privdata: *mut c_void,
) -> c_ulong {
    // SAFETY: the caller vouches for the dict and the callbacks, and a scan reads each bucket only
    // after it has been shown.
    unsafe {
        let on_bucket = defrag.as_ref().map(|_| {
            move |bucket| Dict::new(d).defragment(bucket, &Defrag { functions: *defrag, privdata })
        });
        scan(d, cursor, visit, privdata, on_bucket)
    }
}

/// A host's defragmenter, for one bucket of a scan.
pub(crate) struct Defrag {
    pub functions: dictDefragFunctions,
    #[allow(dead_code, reason = "only embedded keys have callbacks that take it")]
    pub privdata: *mut c_void,
}
