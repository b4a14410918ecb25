//! The seed

use crate::dict::ffi::prelude::*;

/// Sets the seed of the hash functions, which starts as 5381. Do it before any dict has keys.
#[unsafe(no_mangle)]
pub extern "C" fn dictSetHashFunctionSeed(seed: c_uint) {
    Hasher::replace_seed(seed);
}

/// Returns the seed.
#[unsafe(no_mangle)]
pub extern "C" fn dictGetHashFunctionSeed() -> c_uint {
    Hasher::seed()
}
