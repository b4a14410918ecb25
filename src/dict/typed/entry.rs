//! A typed dict's entries. An entry is the user's struct, with no header of ours.
//!
//! A string key's length is in the byte before its entry. If the entry is too large for a class of
//! exact sizes, that byte is [`LONG`], and the length is in the eight bytes before it.

use super::fields::Tables;
use super::options::Options;
use super::settings::{Extra, Extras, Settings, Typed};
use crate::dict::grouped::{Class, Format, LARGEST_EXACT, PREFIX, RawBytes, Shape, Sizes};
use crate::runtime::heap::Heap;

const LONG: u8 = u8::MAX;
const LONG_PREFIX: usize = 1 + size_of::<u64>();
const _: () = assert!(LONG_PREFIX <= PREFIX);

/// The length of a string key.
///
/// # Safety
/// `entry` is an entry of a typed dict of strings.
pub unsafe fn key_length(entry: *const u8) -> usize {
    // SAFETY: `write_string` left the length before the entry.
    unsafe {
        match entry.sub(1).read() {
            LONG => entry.sub(LONG_PREFIX).cast::<u64>().read_unaligned() as usize,
            len => len.into(),
        }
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

impl Settings {
    /// What the slots of a dict with these settings have in common.
    #[inline]
    pub(super) fn shape(self, is_watched: bool) -> Shape {
        let (sizes, smallest) = match self.key_size() {
            0 => (Sizes::Prefixed, self.class_of_string(0).size),
            _ => (Sizes::Equal, self.slot_size()),
        };
        Shape::new(self.alignment(), sizes, smallest, is_watched)
    }

    /// The size of the slot for a key that is no string.
    pub(super) fn slot_size(self) -> usize {
        (self.size() + self.alignment() - 1) & !(self.alignment() - 1)
    }

    /// The bytes of an entry whose key has `len` bytes, without what comes before the entry.
    pub fn body_size(self, len: usize) -> usize {
        if self.key_size() == 0 { self.string_body_size(len) } else { self.size() }
    }

    fn string_body_size(self, len: usize) -> usize {
        (self.key_offset() + len + 1).max(self.size())
    }

    /// The size of the slot for a string, if its length goes in one byte.
    fn short_size(self, len: usize) -> Option<usize> {
        Some((self.string_body_size(len) + self.alignment()) & !(self.alignment() - 1))
            .filter(|&size| size <= LARGEST_EXACT)
    }

    /// The slot that an entry needs for a string of `len` bytes.
    #[inline(always)]
    pub fn class_of_string(self, len: usize) -> Class {
        let long = || (self.string_body_size(len) + LONG_PREFIX).next_multiple_of(self.alignment());
        Class::of(self.short_size(len).unwrap_or_else(long))
    }

    /// Makes a slot an entry that is zero but for its key.
    ///
    /// # Safety
    /// The slot has room for the struct and the key.
    #[inline(always)]
    pub unsafe fn write(self, entry: *mut u8, key: RawBytes) {
        // SAFETY: the caller vouches for the room.
        unsafe {
            zero(entry, self.size());
            key.copy_to(entry.add(self.key_offset()));
        }
    }

    /// As [`Self::write`], with a terminator after the key and its length before the entry.
    ///
    /// # Safety
    /// The slot is of the key's [`Self::class_of_string`].
    #[inline(always)]
    pub unsafe fn write_string(self, entry: *mut u8, key: RawBytes) {
        // SAFETY: the caller vouches for a slot of the key's class, which has room for the struct, the key, its terminator and its length.
        unsafe {
            self.write(entry, key);
            entry.add(self.key_offset() + key.len()).write(0);
            if self.short_size(key.len()).is_some() {
                entry.sub(1).write(key.len() as u8);
            } else {
                entry.sub(1).write(LONG);
                entry.sub(LONG_PREFIX).cast::<u64>().write_unaligned(key.len() as u64);
            }
        }
    }
}

impl Format for Settings {
    type Entry = *mut u8;
    type Fields = Tables;

    const IS_MARKED: bool = false;

    unsafe fn entry(address: *mut u8) -> *mut u8 {
        address
    }

    unsafe fn size_of(d: Typed, entry: *mut u8) -> usize {
        let settings = d.settings();
        if settings.key_size() == 0 {
            // SAFETY: the caller vouches that the entry is one of the dict's, whose keys are strings.
            settings.class_of_string(unsafe { key_length(entry) }).size
        } else {
            settings.slot_size()
        }
    }

    #[inline(never)]
    unsafe fn hash_of(d: Typed, entry: *mut u8) -> u64 {
        // SAFETY: this function's own contract is that of the call.
        unsafe { Self::low_hash_of(d, entry) }
    }

    /// No hash is stored, so a rehash that grows the table reads each key.
    #[inline(always)]
    unsafe fn low_hash_of(d: Typed, entry: *mut u8) -> u64 {
        // SAFETY: the caller vouches that the entry is one of the dict's.
        unsafe {
            d.with_key_in(
                entry,
                #[inline(always)]
                |key| d.hash(key),
            )
        }
    }

    /// A typical string has 16 bytes.
    fn last_key_byte(self) -> usize {
        self.key_offset() + if self.key_size() == 0 { 16 } else { self.key_size() } - 1
    }

    fn heap(d: Typed) -> Heap {
        d.heap()
    }

    #[inline]
    fn extra_bytes(self) -> usize {
        match self.extra {
            Extra::Nothing => 0,
            Extra::Options => size_of::<Options>(),
            Extra::OptionsAndAllocator => size_of::<Extras>(),
        }
    }

    fn reserved(d: Typed) -> usize {
        d.fields(|tables| tables.reserved as usize)
    }

    fn end_runs(d: Typed) {
        // SAFETY: by `Dict::new`'s contract the settings are live, and they are only ever copied, never borrowed.
        unsafe { (*d.own_ptr()).format.changes = d.settings().changes.wrapping_add(1) };
    }
}
