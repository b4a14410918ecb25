//! The hash functions. Their values for a given seed are stored data, and never change.

pub mod murmur2;
pub mod murmur3;
pub mod siphash;
pub mod times33;

use core::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};

use crate::runtime::random;

const WORD: usize = size_of::<usize>();

/// Sixteen bytes that threads share. Not every target has atomics wider than a pointer.
#[repr(transparent)]
pub struct Seed([AtomicUsize; 16 / WORD]);

impl Seed {
    /// All zeroes.
    pub const fn new() -> Self {
        Self([const { AtomicUsize::new(0) }; 16 / WORD])
    }

    /// The bytes.
    pub fn get(&self) -> [u8; 16] {
        let mut bytes = [0; 16];
        for (bytes, word) in bytes.as_chunks_mut().0.iter_mut().zip(&self.0) {
            *bytes = word.load(Relaxed).to_ne_bytes();
        }
        bytes
    }

    /// Replaces the bytes of the seed.
    pub fn set(&self, bytes: [u8; 16]) {
        for (bytes, word) in bytes.as_chunks().0.iter().zip(&self.0) {
            word.swap(usize::from_ne_bytes(*bytes), Relaxed);
        }
    }
}

/// Whether the seed is one that [`seed_from_system`] chose.
static FROM_SYSTEM: AtomicBool = AtomicBool::new(false);

/// Whether any dict has had a table, and so may hold keys that the seed has placed.
static IN_USE: AtomicBool = AtomicBool::new(false);

/// Records that a dict has a table.
#[inline]
pub fn mark_seed_in_use() {
    if !IN_USE.load(Relaxed) {
        IN_USE.swap(true, Relaxed);
    }
}

/// Records that there is a new seed, which also seeds the random draws.
fn seed_changed(for_draws: u64) {
    FROM_SYSTEM.swap(false, Relaxed);
    random::reseed(for_draws);
}

/// Makes the seed an unpredictable one, and says whether it could. One that already is stays, if
/// keys may depend on it.
pub fn seed_from_system<H: Hashes>() -> bool {
    if !(FROM_SYSTEM.load(Relaxed) && IN_USE.load(Relaxed)) {
        let Some(seed) = random::entropy() else { return false };
        H::set_seed(seed);
        FROM_SYSTEM.swap(true, Relaxed);
    }
    true
}

/// The seeded hashes that a generation offers as `dictGenHashFunction` and its any-case form.
pub trait Hashes {
    /// A hash value.
    type Value;

    /// Hashes the bytes as they are.
    fn exact(bytes: &[u8]) -> Self::Value;

    /// Hashes the bytes so that the case of letters makes no difference.
    fn any_case(bytes: &[u8]) -> Self::Value;

    /// Sets the seed from as many of these bytes as it takes.
    fn set_seed(seed: [u8; 16]);
}
