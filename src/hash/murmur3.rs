//! MurmurHash3, from the `murmur3` crate.

/// The first 64 bits of MurmurHash3_x64_128.
#[inline]
pub fn hash(bytes: &[u8], seed: u32) -> u64 {
    murmur3::murmur3_x64_128_of_slice(bytes, seed) as u64
}
