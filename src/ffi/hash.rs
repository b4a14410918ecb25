//! Hashing

use core::ffi::c_void;

use crate::abi::{Hasher, dictHashValue, dictKeyLength};
use crate::hash::Hashes;
use crate::host::fatal::misuse;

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
    unsafe { super::slice(key, len as _) }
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
    key: *const core::ffi::c_uchar,
    len: dictKeyLength,
) -> dictHashValue {
    // SAFETY: the caller vouches for the bytes.
    Hasher::any_case(unsafe { key_bytes(key, len) })
}

/// Copies 16 bytes as the seed of the hash functions, which starts as zero. Do it before any dict
/// has keys. It also seeds the random draws.
///
/// # Safety
/// `seed` has 16 bytes.
#[cfg(since = "5.0")]
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictSetHashFunctionSeed(seed: *mut u8) {
    // SAFETY: the caller vouches for the bytes, and an array of them needs no alignment.
    Hasher::set_seed(unsafe { seed.cast::<[u8; 16]>().read() });
}

/// Returns the 16 bytes of the seed, which the library owns.
#[cfg(since = "5.0")]
#[unsafe(no_mangle)]
pub extern "C" fn dictGetHashFunctionSeed() -> *mut u8 {
    Hasher::seed_address()
}
