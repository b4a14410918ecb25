//! Drawing fairly

use crate::dict::ffi::prelude::*;

/// As dictGetRandomKey, but slower and much more even.
///
/// # Safety
/// `d` is a live dict.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictGetFairRandomKey(d: *mut dict) -> *mut dictEntry {
    // SAFETY: the caller's contract is the handle's.
    Entry::into_raw(unsafe { either!(d.fair_random_entry()) })
}
