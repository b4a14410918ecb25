//! Comparing

use crate::dict::ffi::prelude::*;

/// Returns nonzero if the type finds two keys equal.
///
/// # Safety
/// `d` is a live dict, and the keys suit its type.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictCompareKeys(
    d: *mut dict,
    a: *const c_void,
    b: *const c_void,
) -> c_int {
    let mut cache = dictCmpCache::EMPTY;
    // SAFETY: the dict and its type are live, and the keys suit its callbacks.
    unsafe {
        match Either::new(d) {
            Either::Packed(d) => d.equal(a, b).into(),
            Either::Ordinary(d) => dict::key_compare(d)
                .map_or((a == b).into(), |compare| compare(&raw mut cache, a, b)),
        }
    }
}
