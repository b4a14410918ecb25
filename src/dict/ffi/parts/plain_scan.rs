//! Scanning

use crate::dict::ffi::prelude::*;

/// Calls `visit` for each entry at `cursor`, and returns the next cursor. See dictScanFunction.
///
/// # Safety
/// `d` is a live dict, and `visit` accepts `privdata`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictScan(
    d: *mut dict,
    cursor: c_ulong,
    visit: dictScanFunction,
    privdata: *mut c_void,
) -> c_ulong {
    // SAFETY: the contracts are the same.
    unsafe { scan(d, cursor, visit, privdata, false.then_some(|_| ())) }
}
