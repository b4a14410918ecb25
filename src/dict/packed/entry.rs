//! A packed dict's entries and keys. An entry is a `dictEntry`, and then its key's bytes.
//!
//! An entry is in no chain, so the word for `next` holds other things, under a tag that no pointer has.
//! While the entry is in its dict, the word holds its key's length, and an *extra* number holds the low
//! half of its hash. Once the entry is unlinked, the word says so, and the extra number is its slot's id. The
//! extra number is the word's upper half, or on 32-bit targets follows the `dictEntry`.

use core::ffi::c_void;
use core::mem::offset_of;

use crate::arguments::string;
use crate::dict::abi::{self, dict, dictBytes, dictEntry};
use crate::dict::chained::Entry;
use crate::dict::grouped::{
    Class, Format, Grouped, Key, Keyed, Probe, RawBytes, SHORT, Shape, Sizes, Slot, SlotId, UNIT,
    path,
};
use crate::hash::siphash::lower_case;
use crate::runtime::fatal::misuse;

const IS_WIDE: bool = size_of::<usize>() == 8;

/// The bytes before those of the key.
const HEADER: usize = (size_of::<dictEntry>() + if IS_WIDE { 0 } else { 4 }).next_multiple_of(UNIT);

/// The low three bits of the word for `next`.
const TAG: u32 = 0b110;

/// Any length from this number up is recorded as this number.
const LONG: usize = 1 << 28;

/// What an unlinked entry has in place of a length.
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

/// A dict's kind of key and whether it uses SipHash, as they are in the dict's flags.
#[derive(Clone, Copy)]
pub struct Kind(u8);

impl Kind {
    const KEYS_SHIFT: u8 = 4;
    const SIPHASH: u8 = 1 << 6;

    pub const fn new(keys: KeyKind, uses_siphash: bool) -> Self {
        Self((keys as u8) << Self::KEYS_SHIFT | if uses_siphash { Self::SIPHASH } else { 0 })
    }

    /// The flags for a new dict of this kind. The two commonest kinds get a path of their own.
    pub fn flags(self) -> u8 {
        self.0
            | match self.keys() {
                KeyKind::String if !self.uses_siphash() => path::STRING,
                KeyKind::Integer if !self.uses_siphash() => path::WORD,
                _ => path::ANY,
            }
    }

    #[inline(always)]
    fn keys(self) -> KeyKind {
        [KeyKind::String, KeyKind::Integer, KeyKind::AnyCase, KeyKind::Bytes]
            [usize::from(self.0 >> Self::KEYS_SHIFT & 3)]
    }

    #[inline(always)]
    fn uses_siphash(self) -> bool {
        self.0 & Self::SIPHASH != 0
    }

    /// The bytes of an entry before those of its key.
    #[inline(always)]
    fn header_size(self) -> usize {
        HEADER + if self.keys() == KeyKind::Bytes { size_of::<dictBytes>() } else { 0 }
    }

    /// What the slots of a dict of this kind have in common.
    pub fn shape(self, is_watched: bool) -> Shape {
        let (sizes, smallest) = match self.keys() {
            KeyKind::Integer => (Sizes::Equal, HEADER),
            _ => (Sizes::Various, self.header_size() + UNIT),
        };
        Shape::new(align_of::<dictEntry>(), sizes, smallest, is_watched)
    }

    /// Measures a key.
    ///
    /// # Safety
    /// `pointer` is null or a key of this kind, which lasts for as long as the result is read.
    #[inline(always)]
    unsafe fn measure(self, pointer: abi::Key) -> Measured {
        // SAFETY: the kind says what the pointer is.
        let bytes = unsafe {
            match self.keys() {
                KeyKind::Integer => RawBytes::checked(pointer.as_ptr(), 0),
                _ if pointer.as_ptr().is_null() => {
                    misuse("a packed dict's key is NULL; only DICT_KEYS_INTEGER allows that")
                }
                KeyKind::String | KeyKind::AnyCase => {
                    RawBytes::new(pointer.as_ptr().cast(), string(pointer.as_ptr().cast()).len())
                }
                KeyKind::Bytes => {
                    let dictBytes { data, len } = pointer.as_ptr().cast::<dictBytes>().read();
                    RawBytes::checked(data, len)
                }
            }
        };
        Measured { kind: self, pointer, bytes }
    }
}

/// A packed dict's own settings.
#[derive(Clone, Copy)]
pub struct DictEntries {
    pub destructor: Option<unsafe extern "C" fn(*mut c_void)>,
}

/// A live packed dict.
pub type Packed = Grouped<DictEntries>;

impl Packed {
    #[inline(always)]
    fn kind(self) -> Kind {
        Kind(self.flags())
    }

    /// Measures a key that belongs with the dict.
    #[inline]
    pub(super) fn measure(self, key: abi::Key) -> Measured {
        // SAFETY: whoever made the `Key` vouched that it is of the dict's kind.
        unsafe { self.kind().measure(key) }
    }
}

/// The handle for what a lookup or a walk has found, which is null or a live entry.
#[inline(always)]
pub(super) fn entry_at(address: *mut u8) -> Option<Entry> {
    // SAFETY: a lookup or a walk gives null or a live entry, which starts with a `dictEntry`.
    unsafe { Entry::new(address.cast()) }
}

/// The length or state in an entry's `next`, with its tag, and the extra number.
///
/// # Safety
/// `entry` is a packed one.
#[inline(always)]
unsafe fn marks(entry: *mut u8) -> (u32, u32) {
    // SAFETY: the caller vouches for a header, and both numbers are in that.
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
    // SAFETY: the caller vouches for a header, and both numbers are in that.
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
    // SAFETY: the caller vouches for an entry, which has its header.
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
unsafe fn key_of(d: Packed, entry: *mut u8) -> Measured {
    // SAFETY: an entry holds a key of its dict's kind.
    unsafe { d.kind().measure(abi::Key::new((*entry.cast::<dictEntry>()).key)) }
}

impl Format for DictEntries {
    type Entry = Entry;
    type Fields = dict;

    const IS_MARKED: bool = true;

    #[inline(always)]
    unsafe fn entry(address: *mut u8) -> Entry {
        // SAFETY: a live entry starts with a `dictEntry`, and its address has no tag.
        unsafe {
            core::hint::assert_unchecked(address.addr().is_multiple_of(UNIT));
            Entry::live(address.cast())
        }
    }

    unsafe fn size_of(d: Packed, entry: *mut u8) -> usize {
        // SAFETY: the caller vouches that the entry is one of this packed dict's.
        match (d.kind().keys(), unsafe { marks(entry) }.0 as usize >> 3) {
            (KeyKind::Integer, _) => HEADER,
            (_, len @ ..LONG) => d.kind().header_size() + len + 1,
            // SAFETY: this function's own contract is that of the call.
            _ => unsafe { key_of(d, entry) }.class(d).size,
        }
    }

    unsafe fn hash_of(d: Packed, entry: *mut u8) -> u64 {
        // SAFETY: this function's own contract is that of the call.
        d.hash(unsafe { abi::Key::new((*entry.cast::<dictEntry>()).key) })
    }

    #[inline(always)]
    unsafe fn low_hash_of(_: Packed, entry: *mut u8) -> u64 {
        // SAFETY: the caller vouches that the entry is in a packed dict's index.
        unsafe { marks(entry) }.1.into()
    }

    #[inline(always)]
    fn last_key_byte(self) -> usize {
        // A typical key has 12 bytes.
        HEADER + 11
    }
}

impl Keyed for DictEntries {
    type RawKey = abi::Key;
    type AnyKey = Measured;

    const PATHS: u8 = path::WORD | path::STRING;

    #[inline(always)]
    fn for_path<const PATH: u8>(_: Packed, raw: abi::Key) -> Option<impl Key<Self>> {
        let keys = if PATH == path::WORD { KeyKind::Integer } else { KeyKind::String };
        // SAFETY: whoever made the `Key` vouched that it is of the dict's kind, which the path names.
        let key = unsafe { Kind::new(keys, false).measure(raw) };
        (key.bytes.len() <= SHORT).then_some(key)
    }

    #[inline(always)]
    fn for_any(d: Packed, raw: abi::Key) -> Measured {
        d.measure(raw)
    }

    #[inline(never)]
    fn hash_any(d: Packed, key: Measured) -> u64 {
        key.hash(d)
    }
}

/// A key whose bytes are known. An integer has none.
#[derive(Clone, Copy)]
pub struct Measured {
    kind: Kind,
    pointer: abi::Key,
    bytes: RawBytes,
}

impl Measured {
    /// Whether two keys of one kind are equal.
    pub fn equals(self, other: Self) -> bool {
        match self.kind.keys() {
            KeyKind::Integer => self.pointer == other.pointer,
            KeyKind::AnyCase => equal_in_any_case(self.bytes, other.bytes),
            KeyKind::String | KeyKind::Bytes => {
                self.bytes.read(|ours| other.bytes.read(|theirs| ours == theirs))
            }
        }
    }
}

#[inline(never)]
fn equal_in_any_case(a: RawBytes, b: RawBytes) -> bool {
    a.read(|a| b.read(|b| a.eq_ignore_ascii_case(b)))
}

/// Whether an entry has a key, where both are too long for the entry to record its length.
///
/// # Safety
/// `entry` is one of the dict's.
#[cold]
unsafe fn has_key(d: Packed, entry: *mut u8, key: abi::Key) -> bool {
    // SAFETY: the caller vouches for an entry, which starts with a `dictEntry` that holds its key.
    d.equal(key, unsafe { abi::Key::new((*entry.cast::<dictEntry>()).key) })
}

impl Probe<DictEntries> for Measured {
    #[inline(always)]
    unsafe fn is_in(self, d: Packed, entry: *mut u8) -> bool {
        let len = self.bytes.len();
        // SAFETY: the entry is a packed one, and its bytes are read only if they are as many.
        unsafe {
            match self.kind.keys() {
                KeyKind::Integer => (*entry.cast::<dictEntry>()).key == self.pointer.as_ptr(),
                _ if marks(entry).0 != tagged(len.min(LONG)) => false,
                _ if len >= LONG => has_key(d, entry, self.pointer),
                KeyKind::AnyCase => {
                    equal_in_any_case(self.bytes, RawBytes::new(entry.add(HEADER), len))
                }
                KeyKind::String | KeyKind::Bytes => {
                    self.bytes.are_at(entry.add(self.kind.header_size()))
                }
            }
        }
    }
}

impl Key<DictEntries> for Measured {
    #[inline(always)]
    fn hash(self, d: Packed) -> u64 {
        let (secret, number) = (d.secret(), self.pointer.as_ptr().addr() as u64);
        self.bytes.read(
            #[inline(always)]
            |bytes| match (self.kind.keys(), self.kind.uses_siphash()) {
                (KeyKind::Integer, false) => secret.fold_number(number),
                (KeyKind::Integer, true) => secret.siphash(&number.to_le_bytes(), |word| word),
                (KeyKind::AnyCase, false) => secret.fold_bytes(bytes, lower_case),
                (KeyKind::AnyCase, true) => secret.siphash(bytes, lower_case),
                (_, false) => secret.fold_bytes(bytes, |word| word),
                (_, true) => secret.siphash(bytes, |word| word),
            },
        )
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
        // SAFETY: the caller vouches for a slot of the key's class, which has room for the header, the bytes and a terminator.
        unsafe {
            let key = match self.kind.keys() {
                KeyKind::Integer => self.pointer.as_ptr(),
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
                self.bytes.copy_to(bytes);
                bytes.add(len).write(0);
            }
            let fields = entry.cast::<dictEntry>();
            ((*fields).key, (*fields).v.u64) = (key, 0);
            mark(entry, len.min(LONG), hash as u32);
        }
    }
}
