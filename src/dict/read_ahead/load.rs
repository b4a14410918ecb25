//! What reading ahead in requests and in files share: which lookups to load, and how much of each.

use core::ffi::c_void;

use crate::dict::abi::dict;
use crate::dict::chained::{Chained, Entry};
use crate::dict::packed::Packed;
use crate::runtime::cpu;

const CACHE_LINE: usize = 64;

/// The bytes in the longest key that is loaded. The server hashes each key again, and for a longer
/// one the second hash costs more than the cache misses do.
pub const LONGEST: usize = 128;

/// Fewer keys or members than this stay in the processor's cache, so loading them gains nothing.
pub const FEWEST_COLD: usize = 1 << 15;

/// This much is loaded of a key, a member or an object, which is what a short `memcmp` reads.
const SHORT: usize = 32;

/// Starts loading an entry's key, and its value if it has one.
#[inline(always)]
pub fn load_pointees(entry: Entry, has_value: bool) {
    // A key without a value may be an object that holds both.
    load_bytes(entry.key(), if has_value { SHORT } else { SHORT + SHORT / 2 });
    if has_value {
        load_bytes(entry.value(), SHORT);
    }
}

/// Starts loading some bytes, and the one before them, where a string has its header.
#[inline(always)]
pub fn load_bytes(start: *const c_void, len: usize) {
    cpu::prefetch(start.wrapping_byte_sub(1));
    for offset in (CACHE_LINE - 1..len).step_by(CACHE_LINE) {
        cpu::prefetch(start.wrapping_byte_add(offset));
    }
    cpu::prefetch(start.wrapping_byte_add(len - 1));
}

/// The dict, if it is an ordinary one that has entries.
///
/// # Safety
/// `d` is null, or fit for `Chained::new`.
#[inline(always)]
pub unsafe fn with_entries(d: *mut dict) -> Option<Chained> {
    // SAFETY: the dict is live.
    unsafe { (!d.is_null() && Packed::recognise(d).is_none()).then(|| Chained::new(d)) }
        .filter(|d| !d.is_empty())
}
