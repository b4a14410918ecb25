//! Hashing

use core::ffi::{c_uchar, c_uint, c_void};

use crate::arguments::slice;
use crate::dict::abi::{Hasher, Key, dict, dictHashValue, dictKeyLength};
use crate::hash::Hashes;
use crate::runtime::fatal::misuse;

/// # Safety
/// Unless `len` is 0 or negative, `key` has `len` bytes, which nothing changes during `'a`.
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

/// Sets the seed of the hash functions, which starts as 5381. Do it before any dict has keys.
#[cfg(not(hashing = "siphash"))]
#[unsafe(no_mangle)]
pub extern "C" fn dictSetHashFunctionSeed(seed: c_uint) {
    Hasher::replace_seed(seed);
}

/// Returns the seed of the hash functions.
#[cfg(not(hashing = "siphash"))]
#[unsafe(no_mangle)]
pub extern "C" fn dictGetHashFunctionSeed() -> c_uint {
    Hasher::seed()
}

/// Copies 16 bytes as the seed of the hash functions, which starts as zero. Do it before any dict
/// has keys. It also seeds the random draws.
///
/// # Safety
/// `seed` has 16 bytes.
#[cfg(hashing = "siphash")]
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictSetHashFunctionSeed(seed: *mut u8) {
    // SAFETY: the caller vouches for the bytes, and an array of them needs no alignment.
    Hasher::set_seed(unsafe { seed.cast::<[u8; 16]>().read() });
}

/// Returns the 16 bytes of the seed, which the library owns.
#[cfg(hashing = "siphash")]
#[unsafe(no_mangle)]
pub extern "C" fn dictGetHashFunctionSeed() -> *mut u8 {
    Hasher::seed_address()
}

/// Returns the hash that the dict's type gives `key`.
///
/// # Safety
/// `d` is a live dict, and `key` suits its type.
#[cfg(hashing = "siphash")]
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictGetHash(d: *mut dict, key: *const c_void) -> u64 {
    // SAFETY: the caller vouches for each argument, which is all that this asks.
    unsafe { either!(d.hash(Key::new(key))) }
}
