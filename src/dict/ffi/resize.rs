//! Resizing and rehashing

use super::prelude::*;

/// Starts a resize to the smallest table that fits `size` entries. Returns DICT_ERR, and changes
/// nothing, if the dict is rehashing, holds more than `size` or has that table already, or if no
/// such table could exist. Before 7.4 the new table may be smaller; from 7.4 that is DICT_ERR.
///
/// # Safety
/// `d` is a live dict.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictExpand(d: *mut dict, size: c_ulong) -> c_int {
    // SAFETY: the caller's contract is the handle's.
    status(unsafe { either!(d.expand(size as usize, OnFailure::Stop)) }.is_ok())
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
    unsafe { either!(d.rehash(n.try_into().unwrap_or(usize::MAX))) }.into()
}
