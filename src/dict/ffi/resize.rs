//! Resizing and rehashing

use core::ffi::{c_int, c_uint, c_ulong, c_ulonglong};

use crate::dict::abi::{Side, dict, status};
use crate::dict::chained::Chained;
use crate::dict::engine::{MIN_SIZE, Refusal, ResizeMode};
use crate::runtime::alloc::OnFailure;
use crate::runtime::clock;
use crate::runtime::fatal::misuse;

/// How freely dicts resize. Hosts restrict it while a forked child shares their pages.
#[cfg(has = "resize_modes")]
#[repr(C)]
pub enum dictResizeEnable {
    /// Tables resize whenever the load factor calls for it. This is the mode at first.
    DICT_RESIZE_ENABLE,
    /// Tables resize only when the load factor is far too high or too low.
    DICT_RESIZE_AVOID,
    /// No table resizes, and a rehash under way waits.
    DICT_RESIZE_FORBID,
}

/// Starts a resize to the smallest table that fits `size` entries. Returns DICT_ERR, and changes
/// nothing, if the dict is rehashing, holds more than `size` or has that table already, or if no
/// such table could exist. Before 7.4 the new table may be smaller; from 7.4 that is DICT_ERR.
///
/// # Safety
/// `d` is a live dict.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictExpand(d: *mut dict, size: c_ulong) -> c_int {
    // SAFETY: the caller vouches for each argument, which is all that this asks.
    status(unsafe { either!(d.expand(size as usize, OnFailure::Stop), writing()) }.is_ok())
}

/// As dictExpand, but survives a lack of memory. Returns DICT_ERR only if the table cannot be
/// allocated or could not exist, and the dict is then unchanged.
///
/// # Safety
/// `d` is a live dict.
#[cfg(has = "resize_modes")]
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictTryExpand(d: *mut dict, size: c_ulong) -> c_int {
    // SAFETY: the caller vouches for each argument, which is all that this asks.
    let outcome = unsafe { either!(d.expand(size as usize, OnFailure::Report), writing()) };
    status(outcome != Err(Refusal::NoMemory))
}

/// Grows the table if an add would. Returns DICT_ERR if the load factor calls for nothing, and DICT_OK
/// if it does (even when resizeAllowed refuses) or the dict is already rehashing.
///
/// # Safety
/// `d` is a live dict.
#[cfg(has = "auto_shrink")]
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictExpandIfNeeded(d: *mut dict) -> c_int {
    // SAFETY: the caller vouches for each argument, which is all that this asks.
    status(unsafe { either!(d.grow_if_needed(), writing()) })
}

/// Starts a resize to the smallest table that fits `size` entries. Returns DICT_ERR, and changes
/// nothing, if the dict is rehashing, holds more than `size`, or would not get smaller.
///
/// # Safety
/// `d` is a live dict.
#[cfg(has = "auto_shrink")]
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictShrink(d: *mut dict, size: c_ulong) -> c_int {
    // SAFETY: the caller vouches for each argument, which is all that this asks.
    status(unsafe { either!(d.shrink(size as usize), writing()) })
}

/// Shrinks the table if a delete would: at a load factor of 1/8, or 1/32 while resizing is avoided.
/// Returns as dictExpandIfNeeded does, and also DICT_OK for a table of the smallest size.
///
/// # Safety
/// `d` is a live dict.
#[cfg(has = "auto_shrink")]
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictShrinkIfNeeded(d: *mut dict) -> c_int {
    // SAFETY: the caller vouches for each argument, which is all that this asks.
    status(unsafe { either!(d.shrink_if_needed(), writing()) })
}

/// Starts a resize to the smallest table that fits the entries. Returns DICT_ERR if the dict is
/// rehashing or has that table already, or if resizing is not enabled.
///
/// # Safety
/// `d` is a live dict.
#[cfg(not(has = "auto_shrink"))]
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictResize(d: *mut dict) -> c_int {
    // SAFETY: the caller vouches for each argument, which is all that this asks.
    status(unsafe { either!(d.fit(), writing()) })
}

/// An addition. Starts a shrink to fit if the load factor is below 0.1, and returns DICT_OK. Returns DICT_ERR
/// if it is not, the dict is rehashing or paused (as by a safe iterator), or resizing is not enabled.
///
/// # Safety
/// `d` is a live dict.
#[cfg(not(has = "auto_shrink"))]
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictShrinkIfNeeded(d: *mut dict) -> c_int {
    // SAFETY: the caller vouches for each argument, which is all that this asks.
    status(unsafe {
        either!(d => !d.is_rehashing() && d.buckets() > MIN_SIZE && d.shrink_if_needed())
    })
}

/// Moves up to `n` occupied buckets to the new table, giving up after 10 * n empty ones, even if
/// rehashing is paused. Returns 1 if there is more to do, and 0 if there is not or the resize mode
/// prevents it. A negative `n` sets no limit.
///
/// # Safety
/// `d` is a live dict.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictRehash(d: *mut dict, n: c_int) -> c_int {
    // SAFETY: the caller vouches for each argument, which is all that this asks.
    unsafe { either!(d.rehash(n.try_into().unwrap_or(usize::MAX))) }.into()
}

/// Rehashes in rounds of 100 buckets until it is done or more than `ms` milliseconds have passed.
/// Returns 100 for each round that left work to do. Does nothing while rehashing is paused.
///
/// # Safety
/// `d` is a live dict.
#[cfg(not(has = "auto_shrink"))]
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictRehashMilliseconds(d: *mut dict, ms: c_int) -> c_int {
    let now = || (clock::microseconds() / 1000) as i64;
    let deadline = now() + i64::from(ms);
    // SAFETY: the caller vouches for each argument, which is all that this asks.
    unsafe { either!(d.rehash_until(|| now() > deadline)) }
}

/// Rehashes in rounds of 100 buckets until it is done or `us` microseconds have passed. Returns
/// 100 for each round that left work to do. Does nothing while rehashing is paused.
///
/// # Safety
/// `d` is a live dict.
#[cfg(has = "auto_shrink")]
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictRehashMicroseconds(d: *mut dict, us: u64) -> c_int {
    let start = clock::microseconds();
    // SAFETY: the caller vouches for each argument, which is all that this asks.
    unsafe { either!(d.rehash_until(|| clock::microseconds() - start >= us)) }
}

/// Stores the number of buckets in the old table and in the new.
///
/// # Safety
/// `d` is a live dict that is rehashing, and both results can be written.
#[cfg(has = "auto_shrink")]
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictRehashingInfo(
    d: *mut dict,
    from_size: *mut c_ulonglong,
    to_size: *mut c_ulonglong,
) {
    // SAFETY: the caller vouches for each argument, which is all that this asks.
    let d = unsafe { Chained::new(d) };
    if !d.is_rehashing() {
        misuse("dictRehashingInfo: the dict is not rehashing; test dictIsRehashing first");
    }
    // SAFETY: the caller says that both can be written.
    unsafe {
        from_size.write(d.table(Side::Main).size() as c_ulonglong);
        to_size.write(d.table(Side::Target).size() as c_ulonglong);
    }
}

/// Lets every dict in the process resize freely, as they do at first.
#[cfg(not(has = "opaque_entries"))]
#[unsafe(no_mangle)]
pub extern "C" fn dictEnableResize() {
    ResizeMode::Enable.set();
}

/// Makes every dict in the process avoid resizing: a table grows only at six entries a bucket.
#[cfg(not(has = "opaque_entries"))]
#[unsafe(no_mangle)]
pub extern "C" fn dictDisableResize() {
    ResizeMode::Avoid.set();
}

/// Sets how freely every dict in the process resizes.
/// In C: `void dictSetResizeEnabled(dictResizeEnable mode);`
#[cfg(has = "resize_modes")]
#[unsafe(no_mangle)]
pub extern "C" fn dictSetResizeEnabled(mode: c_uint) {
    match mode {
        0 => ResizeMode::Enable.set(),
        1 => ResizeMode::Avoid.set(),
        2 => ResizeMode::Forbid.set(),
        _ => misuse("dictSetResizeEnabled: pass a DICT_RESIZE_ constant"),
    }
}
