//! The keyed hashes of packed and typed dicts, and handling short keys as four words.

use core::hash::Hasher;

use foldhash::SharedSeed;
use foldhash::quality::FoldHasher;

use crate::hash::Seed;
use crate::hash::siphash::{self, tail};
use crate::runtime::{fatal::misuse, random};

/// Keys up to this long are handled as four words, with almost no branch on their length.
pub const SHORT: usize = 32;

/// What a dict's hash is keyed with. Its first byte is no secret, and says what kind of dict it is.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct Secret([u8; 16]);

/// What the secret of each dict that is given no seed is derived from.
fn system_seed() -> [u8; 16] {
    static SEED: Seed = Seed::new();
    let known = SEED.get();
    if known[..4] != [0; 4] && known[12..] != [0; 4] {
        return known;
    }
    // Threads that race here each get a seed as good as any, and every dict keeps its own secret.
    let seed = random::entropy().unwrap_or_else(|| {
        u128::from(random::circumstances()).wrapping_mul(u128::MAX / 3).to_le_bytes()
    });
    SEED.set(seed);
    seed
}

impl Secret {
    /// The secret for one of the two hashes, from a seed or for 0 from the system. It goes through
    /// SipHash, so what leaks through a foldhash dict says nothing about a SipHash one.
    pub fn new(seed: u64, is_for_siphash: bool, kind: u8) -> Self {
        let seed = if seed == 0 { system_seed() } else { u128::from(seed).to_le_bytes() };
        let half =
            |half| u128::from(siphash::hash(seed, &[u8::from(is_for_siphash), half], |word| word));
        let mut bytes = (half(0) << 64 | half(1)).to_le_bytes();
        bytes[0] = kind;
        Self(bytes)
    }

    #[inline(always)]
    pub fn kind(self) -> u8 {
        self.0[0]
    }

    /// foldhash's own shared seed is too large to keep in every dict. It is only ever combined with
    /// the upper half of a write by exclusive or, so `mask` does that with the secret instead.
    #[inline(always)]
    fn folding(self, len: usize, write: impl FnOnce(&mut dyn FnMut(u64, u64))) -> u64 {
        let [mask, seed] = [0, 1].map(|half| u64::from_le_bytes(self.0.as_chunks().0[half]));
        let mut hasher =
            FoldHasher::with_seed(seed.rotate_right(len as u32), SharedSeed::global_fixed());
        write(&mut |low, high| hasher.write_u128(u128::from(low) | u128::from(high ^ mask) << 64));
        hasher.finish()
    }

    /// foldhash of a number.
    #[inline(always)]
    pub fn fold_number(self, number: u64) -> u64 {
        self.folding(
            0,
            #[inline(always)]
            |write| write(number, 0),
        )
    }

    /// foldhash of bytes, each eight of which go through `normalise` first.
    #[inline(always)]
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

#[inline(always)]
fn write_words(
    write: &mut dyn FnMut(u64, u64),
    [a, b, c, d]: [u64; 4],
    normalise: impl Fn(u64) -> u64,
) {
    write(normalise(a), normalise(b));
    write(normalise(c), normalise(d));
}

/// The bytes of a key that a caller gave with its length.
///
/// # Safety
/// As `arguments::slice`, but for the mistakes that are named here.
#[inline(always)]
pub unsafe fn key_bytes<'a>(start: *const core::ffi::c_void, len: usize) -> &'a [u8] {
    if start.is_null() && len > 0 {
        misuse("a key is NULL, and its length is not 0");
    } else if len > isize::MAX as usize {
        misuse("a key's length is negative");
    }
    // SAFETY: the caller vouches for the bytes.
    unsafe { crate::arguments::slice(start.cast(), len) }
}

/// Where four words start that between them cover a key of 8 to [`SHORT`] bytes.
#[inline(always)]
fn word_offsets(len: usize) -> [usize; 4] {
    [0, 8.min(len - 8), 16.min(len - 8), len - 8]
}

/// Four words that, with its length, determine a short key.
#[inline(always)]
fn words(bytes: &[u8]) -> [u64; 4] {
    if bytes.len() < 8 {
        return [tail(bytes), 0, 0, 0];
    }
    // SAFETY: each offset is at least 8 before the end.
    word_offsets(bytes.len())
        .map(|at| unsafe { bytes.as_ptr().add(at).cast::<u64>().read_unaligned() })
}

/// Whether `bytes` are at `other` too.
///
/// # Safety
/// `other` has as many bytes.
#[inline(always)]
pub unsafe fn are_at(bytes: &[u8], other: *const u8) -> bool {
    // SAFETY: the caller vouches for the bytes.
    let other = unsafe { core::slice::from_raw_parts(other, bytes.len()) };
    if bytes.len() > SHORT {
        return bytes == other;
    }
    words(bytes).into_iter().zip(words(other)).all(|(a, b)| a == b)
}

/// Copies the bytes.
///
/// # Safety
/// `target` has room for them, and is no part of them.
#[inline(always)]
pub unsafe fn copy(bytes: &[u8], target: *mut u8) {
    let len = bytes.len();
    // SAFETY: every write is within `len` bytes of the target.
    unsafe {
        if (8..=SHORT).contains(&len) {
            for (at, word) in word_offsets(len).into_iter().zip(words(bytes)) {
                target.add(at).cast::<u64>().write_unaligned(word);
            }
        } else {
            target.copy_from_nonoverlapping(bytes.as_ptr(), len);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::Secret;

    #[test]
    fn the_two_hashes_share_no_part_of_a_secret() {
        for seed in [0, 1, 2] {
            let [fold, sip] =
                [false, true].map(|is_for_siphash| Secret::new(seed, is_for_siphash, 0).0);
            assert!(fold[1..].windows(4).all(|bytes| !sip.windows(4).any(|other| other == bytes)));
            assert_eq!(Secret::new(seed, true, 0).0, sip);
        }
    }

    #[test]
    fn foldhash_depends_on_every_byte_of_the_key_and_of_the_secret() {
        let secret = Secret::new(1, false, 0);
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
