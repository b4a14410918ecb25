//! Finding by address

use crate::dict::ffi::prelude::*;

/// Returns the entry whose key is this very pointer, or NULL. No key is read, so `oldptr` may
/// already be freed. `hash` is from dictGetHash.
///
/// # Safety
/// `d` is a live dict.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictFindByHashAndPtr(
    d: *mut dict,
    oldptr: *const c_void,
    hash: u64,
) -> *mut dictEntry {
    // SAFETY: the caller's contract is the handle's.
    Entry::into_raw(unsafe { ordinary(d, "dictFindByHashAndPtr") }.find_pointer(oldptr, hash))
}
