//! SipHash-1-2 (Aumasson and Bernstein's SipHash, with one round a word and two to finish).

use super::{Hashes, Seed};

/// The 16 bytes of the seed, in the order that the host gave them.
static SEED: Seed = Seed::new();

/// SipHash-1-2 under the process's seed.
pub struct SipHash;

impl SipHash {
    /// Where the seed's 16 bytes are kept.
    pub fn seed_address() -> *mut u8 {
        (&raw const SEED).cast_mut().cast()
    }
}

// dict.c's hash is the result's little-endian bytes, read as a number of this machine.
impl Hashes for SipHash {
    type Value = u64;

    #[inline(always)]
    fn exact(bytes: &[u8]) -> u64 {
        hash(SEED.get(), bytes, |word| word).to_le()
    }

    fn any_case(bytes: &[u8]) -> u64 {
        hash(SEED.get(), bytes, lower_case).to_le()
    }

    #[inline(never)]
    fn set_seed(seed: [u8; 16]) {
        SEED.set(seed);
        // Hashed, so that the entries a program draws say nothing about its seed.
        super::seed_changed(Self::exact(b"sampling"));
    }
}

/// Hashes `bytes`, passing each eight through `fold` first.
#[inline(always)]
pub fn hash(seed: [u8; 16], bytes: &[u8], fold: impl Fn(u64) -> u64) -> u64 {
    let seed = u128::from_le_bytes(seed);
    let mut state = State::new(seed as u64, (seed >> 64) as u64);
    for word in bytes.as_chunks().0 {
        state.absorb(fold(u64::from_le_bytes(*word)));
    }
    state.absorb(fold(tail(bytes)) | (bytes.len() as u64) << 56);
    state.finish()
}

/// The bytes after the last whole word, as a little-endian number.
///
/// Their count is as good as random, so a loop or jump table over it would be mispredicted.
/// Loads that overlap bytes already read need neither, and stay inside the key.
pub fn tail(bytes: &[u8]) -> u64 {
    let len = bytes.len();
    if let Some(last) = bytes.last_chunk() {
        // In two steps, because the shift is by all 64 bits when there is no tail.
        u64::from_le_bytes(*last) >> 1 >> (63 - 8 * (len % 8))
    } else if let (Some(first), Some(last)) = (bytes.first_chunk(), bytes.last_chunk()) {
        let half = |half: &[u8; 4]| u64::from(u32::from_le_bytes(*half));
        half(first) | half(last) << (8 * (len - 4))
    } else if len > 0 {
        let byte = |index: usize| u64::from(bytes[index]) << (8 * index);
        byte(0) | byte(len / 2) | byte(len - 1)
    } else {
        0
    }
}

/// Turns `A` to `Z` into lower case in eight bytes at once.
pub fn lower_case(word: u64) -> u64 {
    const fn each(byte: u8) -> u64 {
        u64::from_ne_bytes([byte; 8])
    }
    // Each sum carries into a byte's top bit exactly when its low seven bits reach the letter.
    let low_bits = word & each(0x7f);
    let from_a = low_bits + each(0x80 - b'A');
    let past_z = low_bits + each(0x80 - b'Z' - 1);
    let is_upper = from_a & !past_z & !word & each(0x80);
    word | is_upper >> 2
}

#[derive(Clone, Copy)]
struct State([u64; 4]);

impl State {
    fn new(k0: u64, k1: u64) -> Self {
        let constant = |text: &[u8; 8]| u64::from_be_bytes(*text);
        Self([
            k0 ^ constant(b"somepseu"),
            k1 ^ constant(b"dorandom"),
            k0 ^ constant(b"lygenera"),
            k1 ^ constant(b"tedbytes"),
        ])
    }

    fn absorb(&mut self, word: u64) {
        self.0[3] ^= word;
        self.round();
        self.0[0] ^= word;
    }

    fn finish(mut self) -> u64 {
        self.0[2] ^= 0xff;
        self.round();
        self.round();
        self.0.into_iter().fold(0, |hash, word| hash ^ word)
    }

    fn round(&mut self) {
        let mix = |a: u64, b: u64, bits: u32| {
            let sum = a.wrapping_add(b);
            (sum, b.rotate_left(bits) ^ sum)
        };
        let [v0, v1, v2, v3] = self.0;
        let (v0, v1) = mix(v0, v1, 13);
        let (v2, v3) = mix(v2, v3, 16);
        let (v0, v3) = mix(v0.rotate_left(32), v3, 21);
        let (v2, v1) = mix(v2, v1, 17);
        self.0 = [v0, v1, v2.rotate_left(32), v3];
    }
}

#[cfg(test)]
mod tests {
    use super::{lower_case, tail};

    #[test]
    fn lower_case_agrees_with_std_for_every_pair_of_neighbours() {
        for [a, b] in (0..=u16::MAX).map(u16::to_le_bytes) {
            let bytes = [a, b, a, b, b, a, a, b];
            let expected = bytes.map(|byte| byte.to_ascii_lowercase());
            assert_eq!(lower_case(u64::from_le_bytes(bytes)).to_le_bytes(), expected);
        }
    }

    #[test]
    fn tail_is_the_remainder_padded_with_zeroes() {
        let bytes: [u8; 40] = core::array::from_fn(|i| 0x81 + i as u8);
        for len in 0..=bytes.len() {
            let mut expected = [0; 8];
            expected[..len % 8].copy_from_slice(&bytes[len / 8 * 8..len]);
            assert_eq!(tail(&bytes[..len]).to_le_bytes(), expected, "{len} bytes");
        }
    }
}
