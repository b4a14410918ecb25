//! A packed entry: a full entry of the generation, then its key's bytes.
//!
//! It is in no chain, so the word for its link holds other things, under a tag that no pointer has:
//!
//! | The entry is | The word has | Its spare number is |
//! |---|---|---|
//! | in a small dict | the next in the list | |
//! | in the index | its key's length | the low half of its hash |
//! | unlinked | [`UNLINKED`] | its place, or [`NO_PLACE`] if it is its own block |
//! | free | [`FREE`] | the next free slot of its slab |
//!
//! The spare number is the word's upper half, or on 32-bit targets follows the entry.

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

use core::ptr::NonNull;

use super::keys::{KeyKind, Kind, Probe};
use crate::runtime::{alloc, cpu::prefetch};

const IS_WIDE: bool = size_of::<usize>() == 8;

/// The bytes before those of the key.
pub const HEADER: usize =
    (size_of::<dictEntry>() + if IS_WIDE { 0 } else { 4 }).next_multiple_of(8);

/// A larger entry keeps its key's bytes in a block of their own.
pub const MAX_SIZE: usize = 256;

const TAG: u32 = 0b110;

/// Any length from this up is recorded as this.
const LONG: u32 = 1 << 28;
const UNLINKED: u32 = LONG + 1;
const FREE: u32 = LONG + 2;

/// The place of an entry that is in no slab.
pub const NO_PLACE: u32 = u32::MAX;

/// Whether the word that was read as an entry's link shows the entry to be a packed one.
pub fn is_no_link(word: usize) -> bool {
    word & 0b111 == TAG as usize
}

impl Probe<'_> {
    /// The bytes of an entry before any of this key's.
    #[inline(always)]
    pub fn prefix(self) -> usize {
        HEADER + if self.kind.keys() == KeyKind::Bytes { size_of::<dictBytes>() } else { 0 }
    }

    /// The size of an entry with this key inside.
    #[inline(always)]
    pub fn inline_size(self) -> usize {
        self.prefix() + if self.kind.keys() == KeyKind::Integer { 0 } else { self.bytes.len() + 1 }
    }

    /// Whether the key is too long to go inside an entry of a slab.
    pub fn is_too_long(self) -> bool {
        self.inline_size() > MAX_SIZE
    }
}

/// Memory for one packed entry, of at least [`HEADER`] bytes and aligned to 8.
#[derive(Clone, Copy, PartialEq)]
pub struct Slot(NonNull<u8>);

impl Slot {
    /// # Safety
    /// `start` is such memory while the handle is in use. Only what has been written is read.
    #[inline(always)]
    pub unsafe fn new(start: *mut u8) -> Self {
        // SAFETY: such memory is not null.
        Self(unsafe { NonNull::new_unchecked(start) })
    }

    #[inline(always)]
    pub fn as_ptr(self) -> *mut u8 {
        self.0.as_ptr()
    }

    /// Starts loading the entry, and a short key, which may straddle two cache lines.
    #[inline(always)]
    pub fn prefetch(self) {
        prefetch(self.as_ptr());
        prefetch(self.at::<u8>(HEADER + 15));
    }

    /// The entry, as C sees it.
    #[inline(always)]
    pub fn entry(self) -> Entry {
        // SAFETY: a slot starts with a full entry, and its address has no tag.
        unsafe { Entry::live(self.as_ptr().cast()) }
    }

    #[inline(always)]
    fn at<T>(self, offset: usize) -> *mut T {
        self.as_ptr().wrapping_add(offset).cast()
    }

    /// Writes a copy of the key, and a value. The key's bytes go to `outside` if that is given.
    ///
    /// # Safety
    /// The slot, and `outside`, have room for what goes in them.
    #[inline(always)]
    pub unsafe fn fill(self, probe: Probe, value: Value, outside: Option<*mut u8>) {
        let bytes = outside.unwrap_or(self.at(probe.prefix()));
        // SAFETY: the caller vouches for the room.
        unsafe {
            let key = match probe.kind.keys() {
                KeyKind::Integer => probe.key,
                KeyKind::String | KeyKind::AnyCase => bytes.cast(),
                KeyKind::Bytes => {
                    self.at::<dictBytes>(HEADER)
                        .write(dictBytes { data: bytes.cast(), len: probe.bytes.len() });
                    self.at(HEADER)
                }
            };
            if probe.kind.keys() != KeyKind::Integer {
                probe.copy_to(bytes);
            }
            self.entry().with_key(key).value_field().cast::<u64>().write(0);
        }
        self.entry().set_value(value);
    }

    /// The key, measured afresh.
    #[inline(always)]
    pub fn probe<'a>(self, kind: Kind) -> Probe<'a> {
        // SAFETY: a filled slot holds a key of its dict's kind.
        unsafe { kind.probe(self.entry().key()) }
    }

    /// Where the key's bytes are.
    #[inline(always)]
    fn bytes(self, kind: Kind) -> *const u8 {
        let key = self.entry().key();
        // SAFETY: the key of a filled slot of that kind is its own `dictBytes`.
        if kind.keys() == KeyKind::Bytes { unsafe { (*key.cast::<dictBytes>()).data } } else { key }
            .cast()
    }

    /// Whether this entry of the index has that key, whose hash is `hash`.
    #[inline(always)]
    pub fn holds(self, probe: Probe, hash: u64) -> bool {
        let len = probe.bytes.len();
        if self.words() != (Self::encode(len.min(LONG as usize) as u32), hash as u32) {
            false
        } else if len == 0 || len >= LONG as usize {
            probe.matches(self.probe(probe.kind))
        } else {
            // SAFETY: the stored key has that same length.
            let bytes = unsafe { core::slice::from_raw_parts(self.bytes(probe.kind), len) };
            probe.matches(Probe { bytes, ..probe })
        }
    }

    /// The same for an integer, or for a short string that must match exactly.
    #[inline(always)]
    pub fn holds_short(self, probe: Probe) -> bool {
        if probe.kind.keys() == KeyKind::Integer {
            return self.entry().key() == probe.key;
        }
        let len = probe.bytes.len();
        // SAFETY: a short key of that same length is inside its entry.
        self.words().0 == Self::encode(len as u32)
            && probe.is_short_twin(unsafe { core::slice::from_raw_parts(self.at(HEADER), len) })
    }

    /// Whether the key's bytes are a block of their own.
    #[inline(always)]
    pub fn has_outside_key(self, kind: Kind) -> bool {
        let prefix = Probe { kind, key: core::ptr::null(), bytes: &[] }.prefix();
        kind.keys() != KeyKind::Integer && self.bytes(kind) != self.at(prefix)
    }

    /// Frees that block, and returns its size.
    ///
    /// # Safety
    /// There is one, and the key is not used again.
    #[cold]
    pub unsafe fn free_outside_key(self, kind: Kind) -> usize {
        let size = self.probe(kind).bytes.len() + 1;
        // SAFETY: the block is from the allocator, and the caller gives it up.
        unsafe { alloc::release(self.bytes(kind).cast_mut()) };
        size
    }

    #[inline(always)]
    const fn encode(state: u32) -> u32 {
        state << 3 | TAG
    }

    /// The link's word, as far as it is not the spare number, and that number.
    #[inline(always)]
    fn words(self) -> (u32, u32) {
        // SAFETY: both places are in the header.
        unsafe {
            let word = *self.at::<usize>(core::mem::offset_of!(dictEntry, next)) as u64;
            (
                word as u32,
                if IS_WIDE { (word >> 32) as u32 } else { *self.at(size_of::<dictEntry>()) },
            )
        }
    }

    #[inline(always)]
    fn mark(self, state: u32, spare: u32) {
        // SAFETY: both places are in the header.
        unsafe {
            *self.at(core::mem::offset_of!(dictEntry, next)) =
                (u64::from(spare) << 32 | u64::from(Self::encode(state))) as usize;
            if !IS_WIDE {
                *self.at(size_of::<dictEntry>()) = spare;
            }
        }
    }

    /// The spare number.
    #[inline(always)]
    pub fn spare(self) -> u32 {
        self.words().1
    }

    /// Whether this slot of a slab is in the index.
    #[inline(always)]
    pub fn is_indexed(self) -> bool {
        self.words().0 <= Self::encode(LONG)
    }

    #[inline(always)]
    pub fn mark_indexed(self, len: usize, hash: u64) {
        self.mark(len.min(LONG as usize) as u32, hash as u32);
    }

    #[inline(always)]
    pub fn mark_unlinked(self, place: u32) {
        self.mark(UNLINKED, place);
    }

    #[inline(always)]
    pub fn mark_free(self, next: u32) {
        self.mark(FREE, next);
    }

    /// The next in a small dict's list.
    #[inline(always)]
    pub fn next(self) -> Option<Self> {
        // SAFETY: the place is in the header, and `set_next` wrote it.
        let tagged = unsafe { *self.at::<*mut u8>(core::mem::offset_of!(dictEntry, next)) };
        NonNull::new(tagged.wrapping_sub(TAG as usize)).map(Self)
    }

    #[inline(always)]
    pub fn set_next(self, next: Option<Self>) {
        let next = next.map_or(core::ptr::null_mut(), Self::as_ptr);
        // SAFETY: the place is in the header.
        unsafe {
            *self.at(core::mem::offset_of!(dictEntry, next)) = next.wrapping_add(TAG as usize)
        }
    }
}
