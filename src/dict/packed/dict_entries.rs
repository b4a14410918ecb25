//! A packed dict's entries and keys. An entry is a `dictEntry`, and then its key's bytes.
//!
//! It is in no chain, so the word for `next` holds other things, under a tag that no pointer has.
//! While the entry is in its dict that is its key's length, and its *extra* number is the low half
//! of its hash. Once it is unlinked, the word says so, and the extra number is its slot's id. The
//! extra number is the word's upper half, or on 32-bit targets follows the `dictEntry`.

use core::mem::offset_of;

use super::hashing::{self, SHORT};
use super::index::{Engine, Format};
use super::lookup::Key;
use super::slabs::{Class, Shape, Slot, SlotId};
use crate::arguments::{slice, string};
use crate::dict::abi::{self, Value, dictBytes, dictEntry};
use crate::dict::table::Entry;
use crate::hash::siphash::lower_case;
use crate::runtime::fatal::misuse;

const IS_WIDE: bool = size_of::<usize>() == 8;

/// The bytes before those of the key.
const HEADER: usize = (size_of::<dictEntry>() + if IS_WIDE { 0 } else { 4 }).next_multiple_of(8);

const TAG: u32 = 0b110;

/// Any length from this up is recorded as this.
const LONG: usize = 1 << 28;
const UNLINKED: usize = LONG + 1;

/// Whether the word that was read as an entry's `next` shows the entry to be a packed one.
pub fn is_no_link(word: usize) -> bool {
    word & 0b111 == TAG as usize
}

/// What a key pointer is.
#[derive(Clone, Copy, PartialEq)]
pub enum KeyKind {
    String,
    Integer,
    AnyCase,
    Bytes,
}

/// A dict's kind of key, whether it uses SipHash, and whether a memory checker is watching it.
#[derive(Clone, Copy, PartialEq)]
pub struct Kind(pub u8);

impl Kind {
    /// The commonest two, which get code of their own.
    pub const STRING: Self = Self::new(KeyKind::String, false, false);
    pub const INTEGER: Self = Self::new(KeyKind::Integer, false, false);

    pub const fn new(keys: KeyKind, uses_siphash: bool, is_watched: bool) -> Self {
        Self(keys as u8 | (uses_siphash as u8) << 2 | (is_watched as u8) << 3)
    }

    #[inline(always)]
    fn keys(self) -> KeyKind {
        [KeyKind::String, KeyKind::Integer, KeyKind::AnyCase, KeyKind::Bytes]
            [usize::from(self.0 & 3)]
    }

    #[inline(always)]
    pub fn uses_siphash(self) -> bool {
        self.0 & 4 != 0
    }

    fn is_watched(self) -> bool {
        self.0 & 8 != 0
    }

    /// The bytes of an entry before those of its key.
    #[inline(always)]
    fn header_size(self) -> usize {
        HEADER + if self.keys() == KeyKind::Bytes { size_of::<dictBytes>() } else { 0 }
    }

    /// Measures a key.
    ///
    /// # Safety
    /// `pointer` is null or a key of this kind, which nothing changes during `'a`.
    #[inline(always)]
    pub unsafe fn measure<'a>(self, pointer: abi::Key) -> Measured<'a> {
        // SAFETY: the kind says what the pointer is.
        let bytes = unsafe {
            match self.keys() {
                KeyKind::Integer => &[],
                _ if pointer.is_null() => {
                    misuse("a packed dict's key is NULL; only DICT_KEYS_INTEGER allows that")
                }
                KeyKind::String | KeyKind::AnyCase => string(pointer.cast()),
                KeyKind::Bytes => {
                    let dictBytes { data, len } = pointer.cast::<dictBytes>().read();
                    hashing::key_bytes(data, len)
                }
            }
        };
        Measured { kind: self, pointer, bytes }
    }
}

/// A packed dict's own settings.
#[derive(Clone, Copy)]
pub struct DictEntries {
    pub destructor: Option<unsafe extern "C" fn(Value)>,
}

/// A live packed dict.
pub type Packed = Engine<DictEntries>;

impl Packed {
    #[inline(always)]
    pub(super) fn kind(self) -> Kind {
        Kind(self.own().secret.kind())
    }
}

/// What the engine has found, which is null or a live entry.
#[inline(always)]
pub(super) fn entry_at(address: *mut u8) -> Option<Entry> {
    // SAFETY: the engine gives null or a live entry, which starts with a `dictEntry`.
    unsafe { Entry::new(address.cast()) }
}

/// The length or state in an entry's `next`, with its tag, and the extra number.
///
/// # Safety
/// `entry` is a packed one.
#[inline(always)]
unsafe fn marks(entry: *mut u8) -> (u32, u32) {
    // SAFETY: both are in the header.
    unsafe {
        let word = entry.add(offset_of!(dictEntry, next)).cast::<usize>().read() as u64;
        (
            word as u32,
            if IS_WIDE {
                (word >> 32) as u32
            } else {
                entry.add(size_of::<dictEntry>()).cast::<u32>().read()
            },
        )
    }
}

#[inline(always)]
const fn tagged(state: usize) -> u32 {
    (state as u32) << 3 | TAG
}

/// # Safety
/// `entry` has room for a header.
#[inline(always)]
unsafe fn mark(entry: *mut u8, state: usize, extra: u32) {
    // SAFETY: both are in the header.
    unsafe {
        entry
            .add(offset_of!(dictEntry, next))
            .cast::<usize>()
            .write((u64::from(extra) << 32 | u64::from(tagged(state))) as usize);
        if !IS_WIDE {
            entry.add(size_of::<dictEntry>()).cast::<u32>().write(extra);
        }
    }
}

/// Records in an unlinked entry which slot it is, since C will hand back only its address.
///
/// # Safety
/// The slot is an unlinked entry.
#[inline(always)]
pub unsafe fn mark_unlinked(slot: Slot) {
    // SAFETY: an entry has its header.
    unsafe { mark(slot.address, UNLINKED, slot.id.0) }
}

/// The slot that [`mark_unlinked`] recorded, if it did. The record is wiped, so it serves once.
///
/// # Safety
/// `entry` has room for a header.
pub unsafe fn take_unlinked(entry: *mut u8) -> Option<Slot> {
    // SAFETY: the caller vouches for the header.
    unsafe {
        let (state, id) = marks(entry);
        (state == tagged(UNLINKED)).then(|| {
            mark(entry, UNLINKED + 1, 0);
            Slot { id: SlotId(id), address: entry }
        })
    }
}

/// # Safety
/// `entry` is one of the dict's.
#[inline(always)]
unsafe fn key_of<'a>(d: Packed, entry: *mut u8) -> Measured<'a> {
    // SAFETY: an entry holds a key of its dict's kind.
    unsafe { d.kind().measure((*entry.cast::<dictEntry>()).key) }
}

impl Format for DictEntries {
    fn shape(d: Packed) -> Shape {
        Shape::new(
            align_of::<dictEntry>(),
            0,
            d.kind().keys() == KeyKind::Integer,
            d.kind().is_watched(),
        )
    }

    unsafe fn size_of(d: Packed, entry: *mut u8) -> usize {
        // SAFETY: the contracts are the same.
        unsafe { key_of(d, entry) }.class(d).size
    }

    unsafe fn hash_of(d: Packed, entry: *mut u8) -> u64 {
        // SAFETY: the contracts are the same.
        unsafe { key_of(d, entry) }.hash_any(d)
    }

    #[inline(always)]
    unsafe fn low_hash_of(_: Packed, entry: *mut u8) -> u64 {
        // SAFETY: the entry is a packed one.
        unsafe { marks(entry) }.1.into()
    }

    #[inline(always)]
    fn last_key_byte(self) -> usize {
        HEADER + 11
    }
}

/// A key whose bytes are known. An integer has none.
#[derive(Clone, Copy)]
pub struct Measured<'a> {
    kind: Kind,
    pointer: abi::Key,
    bytes: &'a [u8],
}

impl Measured<'_> {
    #[inline(always)]
    pub fn is_short(self) -> bool {
        self.bytes.len() <= SHORT
    }

    /// The hash, in code that serves every kind.
    #[inline(never)]
    pub fn hash_any(self, d: Packed) -> u64 {
        self.hash(d)
    }

    /// Whether two keys of one kind are equal.
    pub fn equals(self, other: Self) -> bool {
        match self.kind.keys() {
            KeyKind::Integer => self.pointer == other.pointer,
            KeyKind::AnyCase => self.bytes.eq_ignore_ascii_case(other.bytes),
            KeyKind::String | KeyKind::Bytes => self.bytes == other.bytes,
        }
    }
}

impl Key<DictEntries> for Measured<'_> {
    #[inline(always)]
    fn hash(self, d: Packed) -> u64 {
        let (secret, number) = (d.own().secret, self.pointer.addr() as u64);
        match (self.kind.keys(), self.kind.uses_siphash()) {
            (KeyKind::Integer, false) => secret.fold_number(number),
            (KeyKind::Integer, true) => secret.siphash(&number.to_le_bytes(), |word| word),
            (KeyKind::AnyCase, false) => secret.fold_bytes(self.bytes, lower_case),
            (KeyKind::AnyCase, true) => secret.siphash(self.bytes, lower_case),
            (_, false) => secret.fold_bytes(self.bytes, |word| word),
            (_, true) => secret.siphash(self.bytes, |word| word),
        }
    }

    #[inline(always)]
    unsafe fn is_in(self, d: Packed, entry: *mut u8) -> bool {
        let len = self.bytes.len();
        // SAFETY: the entry is a packed one, and its bytes are read only if they are as many.
        unsafe {
            match self.kind.keys() {
                KeyKind::Integer => (*entry.cast::<dictEntry>()).key.cast_const() == self.pointer,
                _ if marks(entry).0 != tagged(len.min(LONG)) => false,
                _ if len >= LONG => self.equals(key_of(d, entry)),
                KeyKind::AnyCase => self.bytes.eq_ignore_ascii_case(slice(entry.add(HEADER), len)),
                KeyKind::String | KeyKind::Bytes => {
                    hashing::are_at(self.bytes, entry.add(self.kind.header_size()))
                }
            }
        }
    }

    #[inline(always)]
    fn class(self, _: Packed) -> Class {
        match self.kind.keys() {
            KeyKind::Integer => Class::only(HEADER),
            _ => Class::of(self.kind.header_size() + self.bytes.len() + 1),
        }
    }

    #[inline(always)]
    unsafe fn write(self, _: Packed, entry: *mut u8, hash: u64) {
        let (len, bytes) = (self.bytes.len(), entry.wrapping_add(self.kind.header_size()));
        // SAFETY: a slot of the key's class has room for the header, the bytes and a terminator.
        unsafe {
            let key = match self.kind.keys() {
                KeyKind::Integer => self.pointer.cast_mut(),
                KeyKind::String | KeyKind::AnyCase => bytes.cast(),
                KeyKind::Bytes => {
                    entry
                        .add(HEADER)
                        .cast::<dictBytes>()
                        .write(dictBytes { data: bytes.cast(), len });
                    entry.add(HEADER).cast()
                }
            };
            if self.kind.keys() != KeyKind::Integer {
                hashing::copy(self.bytes, bytes);
                bytes.add(len).write(0);
            }
            let fields = entry.cast::<dictEntry>();
            ((*fields).key, (*fields).v.u64) = (key, 0);
            mark(entry, len.min(LONG), hash as u32);
        }
    }
}
