//! Hashing

use super::prelude::*;

/// # Safety
/// Unless `len` is 0 or negative, `key` has `len` bytes, which nothing changes during `'a`.
#[inline(always)]
unsafe fn key_bytes<'a>(key: *const u8, len: dictKeyLength) -> &'a [u8] {
    // Where the length is unsigned, a negative one arrives as more than any object can be.
    if (len as isize) < 0 {
        misuse(
            "dictGenHashFunction or dictGenCaseHashFunction: the key length is negative; \
             pass the number of bytes",
        );
    }
    // SAFETY: the caller vouches for the bytes.
    unsafe { slice(key, len as _) }
}

/// Returns the seeded hash of `len` bytes: SipHash-1-2, or in 3.2 MurmurHash2.
/// `key` may be NULL if `len` is 0.
///
/// # Safety
/// `key` has `len` bytes, at any alignment.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictGenHashFunction(
    key: *const c_void,
    len: dictKeyLength,
) -> dictHashValue {
    // SAFETY: the caller vouches for the bytes.
    Hasher::exact(unsafe { key_bytes(key.cast(), len) })
}

/// As dictGenHashFunction, but the case of ASCII letters makes no difference.
///
/// # Safety
/// `key` has `len` bytes, at any alignment.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictGenCaseHashFunction(
    key: *const c_uchar,
    len: dictKeyLength,
) -> dictHashValue {
    // SAFETY: the caller vouches for the bytes.
    Hasher::any_case(unsafe { key_bytes(key, len) })
}
