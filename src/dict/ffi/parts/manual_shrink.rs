//! Shrinking on request

use crate::dict::ffi::prelude::*;

/// Starts a resize to the smallest table that fits the entries. Returns DICT_ERR if the dict is
/// rehashing or has that table already, or if resizing is not enabled.
///
/// # Safety
/// `d` is a live dict.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictResize(d: *mut dict) -> c_int {
    // SAFETY: the caller's contract is the handle's.
    status(unsafe { either!(d.fit()) })
}

/// Rehashes in rounds of 100 buckets until it is done or more than `ms` milliseconds have passed.
/// Returns 100 for each round that left work to do. Does nothing while rehashing is paused.
///
/// # Safety
/// `d` is a live dict.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictRehashMilliseconds(d: *mut dict, ms: c_int) -> c_int {
    let now = || (clock::microseconds() / 1000) as i64;
    let deadline = now() + i64::from(ms);
    // SAFETY: the caller's contract is the handle's.
    unsafe { either!(d.rehash_until(|| now() > deadline)) }
}

/// An addition. Starts a shrink to fit if the load is below 0.1, and returns DICT_OK. Returns DICT_ERR
/// if it is not, the dict is rehashing or paused (as by a safe iterator), or resizing is not enabled.
///
/// # Safety
/// `d` is a live dict.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictShrinkIfNeeded(d: *mut dict) -> c_int {
    // SAFETY: the caller's contract is the handle's.
    status(unsafe {
        either!(d => !d.is_rehashing() && d.buckets() > MIN_SIZE && d.shrink_if_needed())
    })
}
