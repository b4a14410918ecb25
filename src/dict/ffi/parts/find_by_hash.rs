//! Adding and finding with a known hash

use crate::dict::ffi::prelude::*;

/// As dictFind, with the key's hash from dictGetHash.
///
/// # Safety
/// `d` is a live dict, and `key` suits its type.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictFindByHash(
    d: *mut dict,
    key: *const c_void,
    hash: u64,
) -> *mut dictEntry {
    // SAFETY: the contracts are the same.
    unsafe { super::dictFindWithHash(d, key, hash) }
}

/// As dictAddRaw, but makes no search. Never NULL.
///
/// # Safety
/// `d` is a live dict. `key` suits its type, is absent, and has that hash.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictAddNonExistsByHash(
    d: *mut dict,
    key: *mut c_void,
    hash: u64,
) -> *mut dictEntry {
    // SAFETY: the caller's contract is the handle's.
    match unsafe { Either::new(d) } {
        Either::Ordinary(d) => d.add_absent(key, hash),
        Either::Packed(d) => d.add_key(key).entry(),
    }
    .as_ptr()
}
