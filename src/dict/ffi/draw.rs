//! Drawing at random

use core::ffi::c_uint;

use super::either::Either;
use crate::dict::abi::{dict, dictEntry};
use crate::dict::chained::Entry;
use crate::dict::checked;

/// Returns a random entry, which the dict still owns, or NULL if it is empty. Entries that share a
/// bucket are drawn less often than the rest.
///
/// # Safety
/// `d` is a live dict.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictGetRandomKey(d: *mut dict) -> *mut dictEntry {
    // SAFETY: the caller vouches for each argument, which is all that this asks.
    Entry::into_raw(match unsafe { Either::new(d) } {
        Either::Ordinary(d) => checked::stepping(d, || d.random_entry()),
        Either::Packed(d) => d.draw(),
    })
}

/// As dictGetRandomKey, but slower and much more even.
///
/// # Safety
/// `d` is a live dict.
#[cfg(has = "resize_modes")]
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictGetFairRandomKey(d: *mut dict) -> *mut dictEntry {
    // SAFETY: the caller vouches for each argument, which is all that this asks.
    Entry::into_raw(match unsafe { Either::new(d) } {
        Either::Ordinary(d) => checked::stepping(d, || d.fair_random_entry()),
        Either::Packed(d) => d.draw(),
    })
}

/// Stores up to `count` entries from a random part of the dict, and returns how many. There may be
/// fewer than asked for, even none, and there may be repeats. The dict still owns them.
///
/// # Safety
/// `d` is a live dict, and `des` has room for `count` pointers or for all its entries.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictGetSomeKeys(
    d: *mut dict,
    des: *mut *mut dictEntry,
    count: c_uint,
) -> c_uint {
    // SAFETY: the caller vouches for each argument, which is all that this asks.
    match unsafe { either!(d.len()) }.min(count as usize) {
        0 => 0,
        // SAFETY: `des` has that much room, and an `Entry` is laid out as its pointer.
        room => unsafe {
            either!(d.sample(core::slice::from_raw_parts_mut(des.cast(), room))) as c_uint
        },
    }
}
