//! What reading ahead in requests and in files share: which lookups to load, and how much of each.

use core::ffi::c_void;

use crate::dict::abi::{Hasher, dict};
use crate::dict::chained::{Chained, Entry, prefetch};
use crate::dict::engine::prefetch::Pointees;
use crate::dict::packed::Packed;
use crate::hash::Hashes;
use crate::runtime::cpu;

const CACHE_LINE: usize = 64;

/// The bytes in the longest key that is loaded. The server hashes each key again, and for a longer
/// one the second hash costs more than the cache misses do.
pub const LONGEST: usize = 128;

/// Fewer keys or members than this stay in the processor's cache, so loading them gains nothing.
pub const FEWEST_COLD: usize = 1 << 15;

/// This much is loaded of a key, a member or an object, which is what a short `memcmp` reads.
const SHORT: usize = 32;

/// A lookup's dict and hash, and what to load of each entry in its chain.
pub type Lookup = (Chained, u64, Wanted);

/// What a lookup reads besides the entries.
#[derive(Clone, Copy, PartialEq)]
pub enum Wanted {
    Nothing,
    Key,
    KeyAndValue,
}

impl Wanted {
    /// All that an entry of this dict points to.
    pub fn all_of(d: Chained) -> Self {
        if d.has_values() { Self::KeyAndValue } else { Self::Key }
    }
}

/// The hash that a server gives a key or a member.
#[inline(never)]
pub fn hash_of(bytes: &[u8]) -> u64 {
    Hasher::exact(bytes) as _
}

/// Loads the chains of some lookups, whose buckets are already loading.
#[inline(never)]
pub fn load_chains(lookups: &[Lookup]) {
    prefetch::chains(lookups.iter().copied(), Pointees::ENTRIES, load_pointees);
}

/// Starts loading what an entry points to.
fn load_pointees(entry: Entry, wanted: Wanted) {
    match wanted {
        Wanted::Nothing => {}
        // A key without a value may be an object that holds both.
        Wanted::Key => load_bytes(entry.key().as_ptr(), SHORT + SHORT / 2),
        Wanted::KeyAndValue => [entry.key().as_ptr(), entry.value().as_ptr()]
            .into_iter()
            .for_each(|start| load_bytes(start, SHORT)),
    }
}

/// Starts loading some bytes, and the one before them, where a string has its header.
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
pub unsafe fn with_entries(d: *mut dict) -> Option<Chained> {
    // SAFETY: the caller vouches for a dict that is not null, and its mark says that it is an ordinary one.
    unsafe { (!d.is_null() && Packed::recognise(d).is_none()).then(|| Chained::new(d)) }
        .filter(|d| !d.is_empty())
}
