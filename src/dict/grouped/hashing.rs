//! The keyed hashes of packed and typed dicts.

use core::hash::Hasher;

use foldhash::SharedSeed;
use foldhash::quality::FoldHasher;

use super::bytes::{SHORT, words};
use crate::hash::Seed;
use crate::hash::siphash;
use crate::runtime::random;

/// What a dict's hash is keyed with.
#[derive(Clone, Copy)]
pub struct Secret([u8; 16]);

/// A dict's flags and its [`Secret`], as the dict keeps them. To save a word, the flags are the secret's first byte.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct FlagsAndSecret([u8; 16]);

/// The bytes of a secret for one of the two hashes. The seed goes through SipHash, so what leaks through a
/// foldhash dict says nothing about a SipHash one.
#[inline(never)]
fn derive(seed: [u8; 16], is_for_siphash: bool) -> [u8; 16] {
    let half =
        |half| u128::from(siphash::hash(seed, &[u8::from(is_for_siphash), half], |word| word));
    (half(0) << 64 | half(1)).to_le_bytes()
}

/// The random bytes that this process has for one of the two hashes, in dicts that are given no seed.
#[inline]
fn from_system(is_for_siphash: bool) -> [u8; 16] {
    static KNOWN: [Seed; 2] = [const { Seed::new() }; 2];
    #[cold]
    fn choose(known: &Seed, is_for_siphash: bool) -> [u8; 16] {
        // Threads that race here each get bytes as good as any, and every dict keeps its own copy.
        let seed = random::entropy().unwrap_or_else(|| {
            u128::from(random::circumstances()).wrapping_mul(u128::MAX / 3).to_le_bytes()
        });
        let bytes = derive(seed, is_for_siphash);
        known.set(bytes);
        bytes
    }
    let known = &KNOWN[usize::from(is_for_siphash)];
    let bytes = known.get();
    if bytes[..4] != [0; 4] && bytes[12..] != [0; 4] {
        bytes
    } else {
        choose(known, is_for_siphash)
    }
}

impl FlagsAndSecret {
    /// The flags, and the secret for one of the two hashes, from a seed or for 0 from the system.
    #[inline]
    pub fn new(seed: u64, is_for_siphash: bool, flags: u8) -> Self {
        let bytes = match seed {
            0 => from_system(is_for_siphash),
            _ => derive(u128::from(seed).to_le_bytes(), is_for_siphash),
        };
        Self((u128::from_le_bytes(bytes) & !0xff | u128::from(flags)).to_le_bytes())
    }

    pub fn flags(self) -> u8 {
        self.0[0]
    }

    pub fn secret(self) -> Secret {
        Secret(self.0)
    }
}

impl Secret {
    /// foldhash's own shared seed is too large to keep in every dict. foldhash only ever combines
    /// that seed with the upper half of a write by exclusive or, so `mask` does so with the secret instead.
    #[inline(always)]
    fn folding(self, len: usize, write: impl FnOnce(&mut dyn FnMut(u64, u64))) -> u64 {
        let [mask, seed] = [0, 1].map(|half| u64::from_le_bytes(self.0.as_chunks().0[half]));
        let mut hasher =
            FoldHasher::with_seed(seed.rotate_right(len as u32), SharedSeed::global_fixed());
        write(&mut |low, high| hasher.write_u128(u128::from(low) | u128::from(high ^ mask) << 64));
        hasher.finish()
    }

    /// foldhash of a number.
    pub fn fold_number(self, number: u64) -> u64 {
        self.folding(0, |write| write(number, 0))
    }

    /// foldhash of bytes, each eight of which go through `normalise` first.
    pub fn fold_bytes(self, bytes: &[u8], normalise: impl Fn(u64) -> u64) -> u64 {
        self.folding(
            bytes.len(),
            #[inline(always)]
            |write| {
                let mut rest = bytes;
                while rest.len() > SHORT {
                    write_words(write, words(&rest[..SHORT]), &normalise);
                    rest = &rest[SHORT..];
                }
                write_words(write, words(rest), &normalise);
            },
        )
    }

    /// SipHash of bytes, each eight of which go through `normalise` first.
    #[inline(never)]
    pub fn siphash(self, bytes: &[u8], normalise: fn(u64) -> u64) -> u64 {
        siphash::hash(self.0, bytes, normalise)
    }
}

fn write_words(
    write: &mut dyn FnMut(u64, u64),
    [a, b, c, d]: [u64; 4],
    normalise: impl Fn(u64) -> u64,
) {
    write(normalise(a), normalise(b));
    write(normalise(c), normalise(d));
}

#[cfg(test)]
mod tests {
    use super::{FlagsAndSecret, Secret};

    #[test]
    fn the_two_hashes_share_no_part_of_a_secret() {
        for seed in [0, 1, 2] {
            let [fold, sip] =
                [false, true].map(|is_for_siphash| FlagsAndSecret::new(seed, is_for_siphash, 0).0);
            assert!(fold[1..].windows(4).all(|bytes| !sip.windows(4).any(|other| other == bytes)));
            assert_eq!(FlagsAndSecret::new(seed, true, 0).0, sip);
        }
    }

    #[test]
    fn foldhash_depends_on_every_byte_of_the_key_and_of_the_secret() {
        let secret = FlagsAndSecret::new(1, false, 0).secret();
        let hash = |secret: Secret, key: &[u8]| secret.fold_bytes(key, |word| word);
        for len in 0..130 {
            let key = vec![b'k'; len];
            for at in 0..len {
                let mut other = key.clone();
                other[at] ^= 1;
                assert_ne!(hash(secret, &other), hash(secret, &key), "byte {at} of {len}");
            }
            for at in 0..16 {
                let mut other = secret;
                other.0[at] ^= 1;
                assert_ne!(hash(other, &key), hash(secret, &key), "byte {at} of the secret");
            }
        }
    }
}
