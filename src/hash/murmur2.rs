//! Austin Appleby's 32-bit MurmurHash2.

use core::sync::atomic::{AtomicU32, Ordering::Relaxed};

use super::{Hashes, times33};
use crate::runtime::cpu::keep_branch;

static SEED: AtomicU32 = AtomicU32::new(5381);

/// MurmurHash2 under the process's seed, with [`times33`] as its any-case partner.
pub struct Murmur2;

impl Murmur2 {
    /// The seed.
    pub fn seed() -> u32 {
        SEED.load(Relaxed)
    }

    /// Replaces the seed.
    pub fn replace_seed(seed: u32) {
        SEED.swap(seed, Relaxed);
        super::seed_changed(seed.into());
    }
}

impl Hashes for Murmur2 {
    type Value = u32;

    fn exact(bytes: &[u8]) -> u32 {
        let scramble = |word: u32| word.wrapping_mul(0x5bd1_e995);
        let (words, tail) = bytes.as_chunks();
        let hash = words.iter().fold(Self::seed() ^ bytes.len() as u32, |hash, word| {
            let word = scramble(u32::from_ne_bytes(*word));
            // Unrolled, this loop would take a second unpredictable branch on the length.
            keep_branch(scramble(hash) ^ scramble(word ^ word >> 24))
        });
        let last = match bytes.last_chunk() {
            // One overlapping load, where a loop over the tail would be mispredicted.
            Some(last) => (u64::from(u32::from_le_bytes(*last)) >> (32 - 8 * tail.len())) as u32,
            None => tail.iter().rfold(0, |word, &byte| word << 8 | u32::from(byte)),
        };
        let hash = core::hint::select_unpredictable(tail.is_empty(), hash, scramble(hash ^ last));
        let hash = scramble(hash ^ hash >> 13);
        hash ^ hash >> 15
    }

    #[inline]
    fn any_case(bytes: &[u8]) -> u32 {
        times33::any_case(bytes, Self::seed())
    }

    fn set_seed([a, b, c, d, ..]: [u8; 16]) {
        Self::replace_seed(u32::from_ne_bytes([a, b, c, d]));
    }
}
