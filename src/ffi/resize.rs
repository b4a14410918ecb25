//! Resizing and rehashing

use core::ffi::{c_int, c_ulong};

use crate::abi::{Dict, dict, status};
use crate::table::{OnFailure, ResizeMode};

/// Starts a resize to the smallest table that fits `size` entries. Returns DICT_ERR, and changes
/// nothing, if the dict is rehashing, holds more than `size` or has that table already, or if no
/// such table could exist. Before 7.4 the new table may be smaller; from 7.4 that is DICT_ERR.
///
/// # Safety
/// `d` is a live dict.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictExpand(d: *mut dict, size: c_ulong) -> c_int {
    // SAFETY: the caller's contract is the handle's.
    status(unsafe { Dict::new(d) }.expand(size as usize, OnFailure::Stop).is_ok())
}

/// As dictExpand, but survives a lack of memory. Returns DICT_ERR only if the table cannot be
/// allocated or could not exist, and the dict is then unchanged.
///
/// # Safety
/// `d` is a live dict.
#[cfg(since = "6.2")]
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictTryExpand(d: *mut dict, size: c_ulong) -> c_int {
    // SAFETY: the caller's contract is the handle's.
    let outcome = unsafe { Dict::new(d) }.expand(size as usize, OnFailure::Report);
    status(outcome != Err(crate::table::Refusal::NoMemory))
}

/// Starts a resize to the smallest table that fits the entries. Returns DICT_ERR if the dict is
/// rehashing or has that table already, or if resizing is not enabled.
///
/// # Safety
/// `d` is a live dict.
#[cfg(before = "7.4")]
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictResize(d: *mut dict) -> c_int {
    // SAFETY: the caller's contract is the handle's.
    status(unsafe { Dict::new(d) }.fit())
}

/// Moves up to `n` occupied buckets to the new table, giving up after 10 * n empty ones, even if
/// rehashing is paused. Returns 1 if there is more to do, and 0 if there is not or the resize mode
/// prevents it. A negative `n` sets no limit.
///
/// # Safety
/// `d` is a live dict.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictRehash(d: *mut dict, n: c_int) -> c_int {
    // SAFETY: the caller's contract is the handle's.
    unsafe { Dict::new(d) }.rehash(n.try_into().unwrap_or(usize::MAX)).into()
}

/// Rehashes in rounds of 100 buckets until it is done or more than `ms` milliseconds have passed.
/// Returns 100 for each round that left work to do. Does nothing while rehashing is paused.
///
/// # Safety
/// `d` is a live dict.
#[cfg(before = "7.4")]
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictRehashMilliseconds(d: *mut dict, ms: c_int) -> c_int {
    let now = || (crate::host::clock::microseconds() / 1000) as i64;
    let deadline = now() + i64::from(ms);
    // SAFETY: the caller's contract is the handle's.
    unsafe { Dict::new(d) }.rehash_until(|| now() > deadline)
}

/// Sets how freely every dict in the process resizes.
/// In C: `void dictSetResizeEnabled(dictResizeEnable mode);`
#[cfg(since = "6.2")]
#[unsafe(no_mangle)]
pub extern "C" fn dictSetResizeEnabled(mode: core::ffi::c_uint) {
    match mode {
        0 => ResizeMode::Enable.set(),
        1 => ResizeMode::Avoid.set(),
        2 => ResizeMode::Forbid.set(),
        _ => crate::host::fatal::misuse("dictSetResizeEnabled: pass a DICT_RESIZE_ constant"),
    }
}

/// Lets every dict in the process resize freely, as they do at first.
#[cfg(before = "7.2")]
#[unsafe(no_mangle)]
pub extern "C" fn dictEnableResize() {
    ResizeMode::Enable.set();
}

/// Makes every dict in the process avoid resizing: a table grows only at six entries a bucket.
#[cfg(before = "7.2")]
#[unsafe(no_mangle)]
pub extern "C" fn dictDisableResize() {
    ResizeMode::Avoid.set();
}
