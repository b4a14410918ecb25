//! The kinds of key: reading, hashing and comparing them.

#[allow(unused_imports)]
use {
    crate::dict::{
        abi::*,
        generations::Resizing,
        table::{
            self,
            prefetch::{Pointees, SPAN},
            *,
        },
    },
    core::ffi::c_int,
};

use core::hash::Hasher;

use foldhash::SharedSeed;
use foldhash::quality::FoldHasher;

use crate::arguments::{slice, string};
use crate::hash::siphash::{self, lower_case, tail};

/// What a key pointer is.
#[derive(Clone, Copy, PartialEq)]
pub enum KeyKind {
    String,
    Integer,
    AnyCase,
    Bytes,
}

/// A dict's kind of key, and whether it uses SipHash, in one byte.
#[derive(Clone, Copy, PartialEq)]
pub struct Kind(u8);

impl Kind {
    /// The commonest two, which get code of their own.
    pub const STRING: Self = Self::new(KeyKind::String, false);
    pub const INTEGER: Self = Self::new(KeyKind::Integer, false);

    pub const fn new(keys: KeyKind, siphash: bool) -> Self {
        Self(keys as u8 | (siphash as u8) << 2)
    }

    #[inline(always)]
    pub fn keys(self) -> KeyKind {
        [KeyKind::String, KeyKind::Integer, KeyKind::AnyCase, KeyKind::Bytes]
            [usize::from(self.0 & 3)]
    }

    #[inline(always)]
    fn uses_siphash(self) -> bool {
        self.0 >> 2 != 0
    }

    /// The bytes that an entry of this kind is likely to have.
    pub fn usual_size(self) -> usize {
        if self.keys() == KeyKind::Integer {
            size_of::<[Key; 2]>()
        } else {
            super::slot::HEADER + 16
        }
    }

    /// Measures a key.
    ///
    /// # Safety
    /// `key` is of this kind, and nothing changes it during `'a`.
    #[inline(always)]
    pub unsafe fn probe<'a>(self, key: Key) -> Probe<'a> {
        // SAFETY: the kind says what the pointer is.
        let bytes = unsafe {
            match self.keys() {
                KeyKind::Integer => &[],
                KeyKind::String | KeyKind::AnyCase => string(key.cast()),
                KeyKind::Bytes => {
                    let dictBytes { data, len } = key.cast::<dictBytes>().read();
                    if len > isize::MAX as usize {
                        crate::runtime::fatal::misuse(
                            "a packed dict's key has a negative length; pass the number of bytes",
                        );
                    }
                    slice(data.cast(), len)
                }
            }
        };
        Probe { kind: self, key, bytes }
    }
}

/// What a dict's hashes are keyed with.
pub struct Secrets {
    quick: (u64, SharedSeed),
    siphash: [u8; 16],
}

impl Secrets {
    pub fn new(seed: [u8; 15]) -> Self {
        let mut siphash = [0; 16];
        siphash[..15].copy_from_slice(&seed);
        let both = u128::from_le_bytes(siphash);
        Self { quick: (both as u64, SharedSeed::from_u64((both >> 64) as u64)), siphash }
    }
}

/// Keys up to this long are handled as four words, with no branch on their length.
pub const SHORT: usize = 32;

/// A key whose bytes are known. An integer has none.
#[derive(Clone, Copy)]
pub struct Probe<'a> {
    pub kind: Kind,
    pub key: Key,
    pub bytes: &'a [u8],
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

impl Probe<'_> {
    #[inline(always)]
    fn fold(self, word: u64) -> u64 {
        if self.kind.keys() == KeyKind::AnyCase { lower_case(word) } else { word }
    }

    /// The hash.
    #[inline(never)]
    pub fn hash(self, secrets: &Secrets) -> u64 {
        if !self.kind.uses_siphash() {
            return self.quick_hash(secrets);
        }
        let number = (self.key.addr() as u64).to_le_bytes();
        let bytes = if self.kind.keys() == KeyKind::Integer { &number } else { self.bytes };
        siphash::hash(secrets.siphash, bytes, |word| self.fold(word))
    }

    /// The hash, if the dict does not use SipHash.
    #[inline(always)]
    pub fn quick_hash(self, secrets: &Secrets) -> u64 {
        let (seed, shared) = &secrets.quick;
        let mut hasher = FoldHasher::with_seed(seed.rotate_right(self.bytes.len() as u32), shared);
        if self.kind.keys() == KeyKind::Integer {
            hasher.write_u64(self.key.addr() as u64);
            return hasher.finish();
        }
        let mut rest = self.bytes;
        loop {
            let (piece, after) = rest.split_at(rest.len().min(SHORT));
            let [a, b, c, d] = words(piece);
            hasher.write_u128(u128::from(self.fold(a)) | u128::from(self.fold(b)) << 64);
            hasher.write_u128(u128::from(self.fold(c)) | u128::from(self.fold(d)) << 64);
            if after.is_empty() {
                return hasher.finish();
            }
            rest = after;
        }
    }

    /// Whether `other` is the same key.
    #[inline(never)]
    pub fn matches(self, other: Self) -> bool {
        match self.kind.keys() {
            KeyKind::Integer => self.key == other.key,
            KeyKind::AnyCase => self.bytes.eq_ignore_ascii_case(other.bytes),
            KeyKind::String | KeyKind::Bytes => self.bytes == other.bytes,
        }
    }

    /// Whether this short key has exactly these bytes, which are as many.
    #[inline(always)]
    pub fn is_short_twin(self, bytes: &[u8]) -> bool {
        words(self.bytes).into_iter().zip(words(bytes)).all(|(a, b)| a == b)
    }

    /// Copies the bytes, and a terminator.
    ///
    /// # Safety
    /// `target` has room for them, and is no part of this key.
    #[inline(always)]
    pub unsafe fn copy_to(self, target: *mut u8) {
        let len = self.bytes.len();
        // SAFETY: every write is within `len + 1` bytes of the target.
        unsafe {
            if (8..=SHORT).contains(&len) {
                for (at, word) in word_offsets(len).into_iter().zip(words(self.bytes)) {
                    target.add(at).cast::<u64>().write_unaligned(word);
                }
            } else {
                target.copy_from_nonoverlapping(self.bytes.as_ptr(), len);
            }
            target.add(len).write(0);
        }
    }
}
