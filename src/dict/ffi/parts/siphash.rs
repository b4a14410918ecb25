//! The seed

use crate::dict::ffi::prelude::*;

/// Copies 16 bytes as the seed of the hash functions, which starts as zero. Do it before any dict
/// has keys. It also seeds the random draws.
///
/// # Safety
/// `seed` has 16 bytes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictSetHashFunctionSeed(seed: *mut u8) {
    // SAFETY: the caller vouches for the bytes, and an array of them needs no alignment.
    Hasher::set_seed(unsafe { seed.cast::<[u8; 16]>().read() });
}

/// Returns the 16 bytes of the seed, which the library owns.
#[unsafe(no_mangle)]
pub extern "C" fn dictGetHashFunctionSeed() -> *mut u8 {
    Hasher::seed_address()
}
