//! Resizing as the load changes

use crate::dict::ffi::prelude::*;

/// Starts a resize to the smallest table that fits `size` entries. Returns DICT_ERR, and changes
/// nothing, if the dict is rehashing, holds more than `size`, or would not get smaller.
///
/// # Safety
/// `d` is a live dict.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictShrink(d: *mut dict, size: c_ulong) -> c_int {
    // SAFETY: the caller's contract is the handle's.
    status(unsafe { either!(d.shrink(size as usize)) })
}

/// Grows the table if an add would. Returns DICT_ERR if the load calls for nothing, and DICT_OK
/// if it does (even when resizeAllowed refuses) or the dict is already rehashing.
///
/// # Safety
/// `d` is a live dict.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictExpandIfNeeded(d: *mut dict) -> c_int {
    // SAFETY: the caller's contract is the handle's.
    status(unsafe { either!(d.grow_if_needed()) })
}

/// Shrinks the table if a delete would: at a load of 1/8, or 1/32 while resizing is avoided.
/// Returns as dictExpandIfNeeded does, and also DICT_OK for a table of the smallest size.
///
/// # Safety
/// `d` is a live dict.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictShrinkIfNeeded(d: *mut dict) -> c_int {
    // SAFETY: the caller's contract is the handle's.
    status(unsafe { either!(d.shrink_if_needed()) })
}

/// Rehashes in rounds of 100 buckets until it is done or `us` microseconds have passed. Returns
/// 100 for each round that left work to do. Does nothing while rehashing is paused.
///
/// # Safety
/// `d` is a live dict.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictRehashMicroseconds(d: *mut dict, us: u64) -> c_int {
    let start = clock::microseconds();
    // SAFETY: the caller's contract is the handle's.
    unsafe { either!(d.rehash_until(|| clock::microseconds() - start >= us)) }
}

/// Stores the number of buckets in the old table and in the new.
///
/// # Safety
/// `d` is a live dict that is rehashing, and both results can be written.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictRehashingInfo(
    d: *mut dict,
    from_size: *mut c_ulonglong,
    to_size: *mut c_ulonglong,
) {
    // SAFETY: the caller's contract is the handle's.
    let d = unsafe { Dict::new(d) };
    if !d.is_rehashing() {
        misuse("dictRehashingInfo: the dict is not rehashing; test dictIsRehashing first");
    }
    // SAFETY: the caller says that both can be written.
    unsafe {
        from_size.write(d.table(Side::Main).size() as c_ulonglong);
        to_size.write(d.table(Side::Target).size() as c_ulonglong);
    }
}
