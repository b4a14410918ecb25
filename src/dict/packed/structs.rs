//! A typed dict's entries and keys. An entry is the user's struct, with no header of ours.
//!
//! A string key's length is in the byte before its entry. If the entry is too large for a class of
//! exact sizes, that byte is [`LONG`], and the length is in the eight bytes before it.

use core::ffi::{c_int, c_void};

use super::hashing::{self, SHORT};
use super::index::{Engine, Format};
use super::lookup::Key;
use super::slabs::{Class, LARGEST_EXACT, Shape};

const LONG: u8 = u8::MAX;
const LONG_PREFIX: usize = 1 + size_of::<u64>();

/// The user's own hash of a key.
pub type Hash = unsafe extern "C" fn(key: *const c_void, len: usize) -> u64;

/// The user's own test of whether two keys are equal.
pub type Compare =
    unsafe extern "C" fn(a: *const c_void, a_len: usize, b: *const c_void, b_len: usize) -> c_int;

/// Which code serves a dict. All but the last are for foldhash, no callbacks and no memory checker.
/// Each is a bit, so that choosing one takes direct branches and no table of jumps.
pub mod kind {
    pub const EIGHT_BYTES: u8 = 1;
    pub const STRING: u8 = 2;
    pub const FOUR_BYTES: u8 = 4;
    /// A key of any other size up to [`SHORT`](super::SHORT).
    pub const SHORT_BYTES: u8 = 8;
    /// No dict's kind: the code for strings passes on a key of under 8 bytes to this.
    pub const TINY_STRING: u8 = 16;
    pub const ANY: u8 = 0;
}

/// A typed dict's own settings.
#[derive(Clone, Copy)]
pub struct Structs {
    /// The struct's size, and that rounded up for its slot.
    pub size: usize,
    pub slot_size: usize,
    pub key_offset: usize,
    /// 0 for a string.
    pub key_size: usize,
    /// Counts the entries that have left, so that an iterator can tell when to look again.
    pub removals: usize,
    pub reserved: usize,
    pub destructor: Option<unsafe extern "C" fn(entry: *mut c_void)>,
    pub hash: Option<Hash>,
    pub compare: Option<Compare>,
    /// At least 8.
    pub alignment: usize,
    pub uses_siphash: bool,
    pub is_watched: bool,
}

impl Structs {
    /// The code that suits these settings.
    pub fn kind(self) -> u8 {
        match self.key_size {
            _ if self.uses_siphash || self.is_watched || self.hash.is_some() => kind::ANY,
            0 => kind::STRING,
            4 => kind::FOUR_BYTES,
            8 => kind::EIGHT_BYTES,
            size if size <= SHORT => kind::SHORT_BYTES,
            _ => kind::ANY,
        }
    }
}

/// A live typed dict.
pub type Typed = Engine<Structs>;

/// The length of a string key.
///
/// # Safety
/// `entry` is an entry of a typed dict of strings.
#[inline(always)]
pub unsafe fn key_length(entry: *const u8) -> usize {
    // SAFETY: `write` left the length before the entry.
    unsafe {
        match entry.sub(1).read() {
            LONG => entry.sub(LONG_PREFIX).cast::<u64>().read_unaligned() as usize,
            len => len.into(),
        }
    }
}

/// A key's bytes, for the code of one [`kind`]. Unless that is `ANY`, there are at most [`SHORT`].
#[derive(Clone, Copy)]
pub struct Bytes<'a, const KIND: u8>(pub &'a [u8]);

/// A key's bytes, for the code that serves every kind.
pub type Any<'a> = Bytes<'a, { kind::ANY }>;

impl<'a, const KIND: u8> Bytes<'a, KIND> {
    #[inline(always)]
    fn is_string(format: Structs) -> bool {
        matches!(KIND, kind::STRING | kind::TINY_STRING)
            || KIND == kind::ANY && format.key_size == 0
    }

    /// The number of bytes in a key, given that of a string. It is a constant where it can be.
    #[inline(always)]
    pub fn len_of(format: Structs, of_string: impl FnOnce() -> usize) -> usize {
        match KIND {
            kind::EIGHT_BYTES => 8,
            kind::FOUR_BYTES => 4,
            _ if Self::is_string(format) => of_string(),
            _ => format.key_size,
        }
    }

    /// # Safety
    /// The entry is one of the dict's, and stays during `'a`.
    #[inline(always)]
    pub unsafe fn of_entry(d: Typed, entry: *mut u8) -> Self {
        let format = d.own().format;
        // SAFETY: an entry has its key at that offset.
        Self(unsafe {
            core::slice::from_raw_parts(
                entry.add(format.key_offset),
                Self::len_of(format, || key_length(entry)),
            )
        })
    }

    /// The bytes of an entry for this string, without what comes before it.
    #[inline(always)]
    pub fn body_size(self, format: Structs) -> usize {
        if Self::is_string(format) {
            (format.key_offset + self.0.len() + 1).max(format.size)
        } else {
            format.size
        }
    }

    /// The size of the slot for this string, if its length goes in one byte.
    #[inline(always)]
    fn short_size(self, format: Structs) -> Option<usize> {
        Some((self.body_size(format) + format.alignment) & !(format.alignment - 1))
            .filter(|&size| size <= LARGEST_EXACT)
    }
}

/// Zeroes some bytes, with no call for a small struct.
///
/// # Safety
/// `start` has `len` bytes.
#[inline(always)]
unsafe fn zero(start: *mut u8, len: usize) {
    macro_rules! both_ends {
        ($width:literal) => {
            [0, len - $width]
                .into_iter()
                .for_each(|at| start.add(at).cast::<[u8; $width]>().write([0; $width]))
        };
    }
    // SAFETY: every write is within `len` bytes of the start.
    unsafe {
        match len {
            8..=16 => both_ends!(8),
            17..=32 => both_ends!(16),
            33..=64 => both_ends!(32),
            4..8 => both_ends!(4),
            _ => start.write_bytes(0, len),
        }
    }
}

impl<const KIND: u8> Key<Structs> for Bytes<'_, KIND> {
    #[inline(always)]
    fn hash(self, d: Typed) -> u64 {
        let (secret, format) = (d.own().secret, d.own().format);
        let keyed = |bytes: &[u8]| match (bytes.first_chunk(), bytes.first_chunk()) {
            _ if KIND == kind::ANY && format.uses_siphash => secret.siphash(bytes, |word| word),
            _ if Self::is_string(format) && (KIND != kind::ANY || format.hash.is_none()) => {
                secret.fold_bytes(bytes, |word| word)
            }
            (Some(eight), _) if KIND != kind::SHORT_BYTES && bytes.len() == 8 => {
                secret.fold_number(u64::from_ne_bytes(*eight))
            }
            (_, Some(four)) if KIND != kind::SHORT_BYTES && bytes.len() == 4 => {
                secret.fold_number(u32::from_ne_bytes(*four).into())
            }
            _ => secret.fold_bytes(bytes, |word| word),
        };
        match format.hash.filter(|_| KIND == kind::ANY) {
            // The user's hash may be weak in any of its bits, so it is hashed again.
            Some(hash) => {
                // SAFETY: the dict's creator vouches for the function.
                keyed(&unsafe { hash(self.0.as_ptr().cast(), self.0.len()) }.to_ne_bytes())
            }
            None => keyed(self.0),
        }
    }

    #[inline(always)]
    unsafe fn is_in(self, d: Typed, entry: *mut u8) -> bool {
        let format = d.own().format;
        // SAFETY: the entry is one of the dict's, its key is read only as far as its length, and the
        // dict's creator vouches for the function.
        unsafe {
            let stored = Self::of_entry(d, entry).0;
            match format.compare.filter(|_| KIND == kind::ANY) {
                Some(equal) => {
                    equal(
                        self.0.as_ptr().cast(),
                        self.0.len(),
                        stored.as_ptr().cast(),
                        stored.len(),
                    ) != 0
                }
                None => stored.len() == self.0.len() && hashing::are_at(self.0, stored.as_ptr()),
            }
        }
    }

    #[inline(always)]
    fn class(self, d: Typed) -> Class {
        let format = d.own().format;
        if !Self::is_string(format) {
            return Class::only(format.slot_size);
        }
        let long = || (self.body_size(format) + LONG_PREFIX).next_multiple_of(format.alignment);
        Class::of(self.short_size(format).unwrap_or_else(long))
    }

    #[inline(always)]
    unsafe fn write(self, d: Typed, entry: *mut u8, _: u64) {
        let (format, len) = (d.own().format, self.0.len());
        // SAFETY: a slot of the key's class has room for the struct, the key and what comes before.
        unsafe {
            zero(entry, format.size);
            hashing::copy(self.0, entry.add(format.key_offset));
            if Self::is_string(format) {
                entry.add(format.key_offset + len).write(0);
                if self.short_size(format).is_some() {
                    entry.sub(1).write(len as u8);
                } else {
                    entry.sub(1).write(LONG);
                    entry.sub(LONG_PREFIX).cast::<u64>().write_unaligned(len as u64);
                }
            }
        }
    }
}

impl Format for Structs {
    fn shape(d: Typed) -> Shape {
        let Self { alignment, key_size, is_watched, .. } = d.own().format;
        Shape::new(alignment, if key_size == 0 { 16 } else { 0 }, key_size > 0, is_watched)
    }

    unsafe fn size_of(d: Typed, entry: *mut u8) -> usize {
        // SAFETY: the contracts are the same.
        unsafe { Any::of_entry(d, entry) }.class(d).size
    }

    #[inline(never)]
    unsafe fn hash_of(d: Typed, entry: *mut u8) -> u64 {
        // SAFETY: the contracts are the same.
        unsafe { Any::of_entry(d, entry) }.hash(d)
    }

    /// No hash is stored, so a rehash that grows the table reads each key.
    #[inline(always)]
    unsafe fn low_hash_of(d: Typed, entry: *mut u8) -> u64 {
        // SAFETY: the entry is one of the dict's, and the kind is the dict's own.
        unsafe {
            match d.own().secret.kind() {
                kind::EIGHT_BYTES => Bytes::<{ kind::EIGHT_BYTES }>::of_entry(d, entry).hash(d),
                kind::STRING => Bytes::<{ kind::STRING }>::of_entry(d, entry).hash(d),
                _ => Self::hash_of(d, entry),
            }
        }
    }

    #[inline(always)]
    fn last_key_byte(self) -> usize {
        self.key_offset + if self.key_size == 0 { 15 } else { self.key_size - 1 }
    }

    fn reserved(self) -> usize {
        self.reserved
    }
}
