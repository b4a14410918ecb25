//! Seeding, MurmurHash3 and shrinking

use core::ffi::{c_int, c_ulong, c_void};

use crate::arguments::{slice, string};
use crate::dict::abi::{Hasher, dictHashValue, status};
use crate::dict::engine::set_auto_shrink;
use crate::hash::murmur3;
use crate::runtime::fatal::misuse;
use crate::runtime::random::{self, Random};

/// Seeds the hash functions and the random draws from the operating system, so that nobody can
/// choose keys that collide. Make the first call before any dict has keys. A later one keeps that
/// seed once a dict has had keys, so each part of a program may make its own. Returns DICT_ERR, and
/// leaves the seed as it was, if the system has no randomness to give.
#[unsafe(no_mangle)]
pub extern "C" fn dictSeedFromSystem() -> c_int {
    status(crate::hash::seed_from_system::<Hasher>())
}

/// Seeds the random draws and nothing else. The same seed gives the same draws, and any other
/// gives unrelated ones. A forked child draws differently from its parent and siblings without this.
#[unsafe(no_mangle)]
pub extern "C" fn dictSeedRandom(seed: u64) {
    random::reseed(seed);
}

/// Returns a random number of full width, from the generator that the draws use. Not for secrets.
#[unsafe(no_mangle)]
pub extern "C" fn dictRandomULong() -> c_ulong {
    Random::new().next() as c_ulong
}

/// Returns the first 64 bits of MurmurHash3_x64_128. `key` may be NULL if `len` is 0.
/// It does not resist crafted keys, whatever the seed: use it only for keys that you trust.
///
/// # Safety
/// `key` has `len` bytes, at any alignment.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictMurmurHash3(key: *const c_void, len: usize, seed: u32) -> u64 {
    if len > isize::MAX as usize {
        misuse("dictMurmurHash3: the key length is negative; pass the number of bytes");
    }
    // SAFETY: the caller vouches for the bytes.
    murmur3::hash(unsafe { slice(key.cast(), len) }, seed)
}

/// A hashFunction for C strings: dictMurmurHash3 with seed 0. It does not resist crafted keys.
///
/// # Safety
/// `key` is a C string.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictMurmurHash3String(key: *const c_void) -> dictHashValue {
    // SAFETY: the caller vouches for the string.
    murmur3::hash(unsafe { string(key.cast()) }, 0) as dictHashValue
}

/// Chooses whether every delete in the process is followed by dictShrinkIfNeeded. Off at first.
/// The choice makes no difference from 7.4, where deletes always do that.
#[unsafe(no_mangle)]
pub extern "C" fn dictSetAutoShrink(enabled: c_int) {
    set_auto_shrink(enabled != 0);
}
