//! Entries, in their four forms.
//!
//! Where a generation tags entry pointers, the low three bits say what a pointer is:
//!
//! | Tag | Points to |
//! |---|---|
//! | 0 | a full entry |
//! | odd | no entry at all: it is the key, and ends its chain |
//! | 2, with `EvenKeys` | the same, for the key two bytes before |
//! | [`SET`] | a set's entry |
//! | 4, with `EmbeddedKeys` | an [`EmbeddedEntry`] |

use core::ffi::c_void;
use core::mem::offset_of;
use core::ptr::{self, NonNull};

use super::bucket::Link;
use crate::dict::abi::{EmbedKey, Key, Value, dictEntry, dictEntryValue, has};
use crate::dict::generations::Capability::{EmbeddedKeys, EvenKeys, NextFirstEntries, Sets};
use crate::runtime::alloc;
use crate::runtime::fatal::misuse;

/// The entry of a set, where entries begin with their key.
#[repr(C)]
struct SetEntry {
    key: Key,
    next: *mut dictEntry,
}

/// An entry that holds its key, which starts `key_offset` into the bytes. If the allocator cannot
/// tell the size of a block, the bytes start with that size.
#[repr(C)]
struct EmbeddedEntry {
    v: dictEntryValue,
    next: *mut dictEntry,
    key_offset: u8,
    bytes: [u8; 0],
}

// A set's key is read as a full entry's is, here and in dict.h, and so is its link if that is first.
const _: () =
    assert!(offset_of!(dictEntry, key) == if has(NextFirstEntries) { size_of::<Key>() } else { 0 });

const TAG_BITS: usize = 0b111;
const ODD_KEY: usize = 1;
const EVEN_KEY: usize = 2;
const EMBEDDED: usize = 4;

/// Where entries begin with their link, a set's entry is the start of a full one, and needs no tag.
const SET: usize = match (has(NextFirstEntries), has(EvenKeys)) {
    (true, _) => 0,
    (false, true) => 4,
    (false, false) => 2,
};

/// A live entry.
#[derive(Clone, Copy, PartialEq)]
#[repr(transparent)]
pub struct Entry(NonNull<dictEntry>);

impl Entry {
    /// The bytes in a set's entry.
    pub const SET_SIZE: usize = size_of::<SetEntry>();

    /// Metadata is a flexible array of pointers after the link, so on some targets it starts
    /// before the padding at the struct's end.
    const METADATA: usize = offset_of!(dictEntry, next) + size_of::<Key>();

    /// # Safety
    /// `entry` is null, or stays a live entry while the handle is in use.
    pub unsafe fn new(entry: *const dictEntry) -> Option<Self> {
        NonNull::new(entry.cast_mut()).map(Self)
    }

    /// # Safety
    /// As [`Self::new`], and `entry` is not null.
    pub unsafe fn live(entry: *const dictEntry) -> Self {
        // SAFETY: the caller's contract covers both calls.
        unsafe { Self::new(entry).unwrap_unchecked() }
    }

    /// The pointer that C knows an entry, or the lack of one, by.
    pub fn into_raw(entry: Option<Self>) -> *mut dictEntry {
        entry.map_or(ptr::null_mut(), Self::as_ptr)
    }

    /// The pointer that C knows this entry by.
    pub fn as_ptr(self) -> *mut dictEntry {
        self.0.as_ptr()
    }

    fn tagged(block: NonNull<c_void>, tag: usize) -> Self {
        Self(block.cast().map_addr(|address| address | tag))
    }

    /// Allocates an entry with a zero value and zeroed metadata. [`Link::push`] sets its link.
    pub(super) fn full(key: Key, metadata_size: usize) -> Self {
        let entry =
            Self::tagged(alloc::allocate(size_of::<dictEntry>().saturating_add(metadata_size)), 0);
        // SAFETY: the block is fresh, and has room for the struct and then the metadata.
        unsafe {
            entry.member::<Key>(0, offset_of!(dictEntry, key)).write(key);
            entry.member::<u64>(0, offset_of!(dictEntry, v)).write(0);
            if metadata_size > 0 {
                entry.member::<u8>(0, Self::METADATA).write_bytes(0, metadata_size);
            }
        }
        entry
    }

    /// Allocates an entry with a zero value and a copy of `key`. [`Link::push`] sets its link.
    #[inline]
    pub(super) fn embedding(key: Key, embed: EmbedKey) -> Self {
        // SAFETY: the key suits the callback, and the fresh block has the room that it asks for.
        unsafe {
            let len = embed(ptr::null_mut(), 0, key.as_ptr(), ptr::null_mut());
            let record = if alloc::size_of_block().is_some() { 0 } else { size_of::<u32>() };
            let size = (offset_of!(EmbeddedEntry, bytes) + record).saturating_add(len);
            let block = alloc::allocate(size);
            let entry = block.cast::<EmbeddedEntry>().as_ptr();
            (*entry).v.u64 = 0;
            let bytes = (&raw mut (*entry).bytes).cast::<u8>();
            embed(bytes.add(record), len, key.as_ptr(), &raw mut (*entry).key_offset);
            if record > 0 {
                bytes.cast::<u32>().write_unaligned(size.try_into().unwrap_or(u32::MAX));
                (*entry).key_offset =
                    (*entry).key_offset.checked_add(record as u8).unwrap_or_else(|| {
                        misuse(
                            "embedKey: a key's offset is over 251; give the allocator a usableSize",
                        )
                    });
            }
            Self::tagged(block, EMBEDDED)
        }
    }

    /// The bytes in the entry's block, if it holds its key.
    pub fn embedded_size(self) -> Option<usize> {
        // SAFETY: an embedded entry is a block from the allocator, as `embedding` left it.
        self.is_embedded().then(|| unsafe {
            match alloc::size_of_block() {
                Some(size_of) => size_of(self.member(EMBEDDED, 0)),
                None => self
                    .member::<u32>(EMBEDDED, offset_of!(EmbeddedEntry, bytes))
                    .read_unaligned() as usize,
            }
        })
    }

    /// Allocates a set's entry. [`Link::push`] sets its link.
    #[inline]
    pub(super) fn key_only(key: Key) -> Self {
        Self::tagged(alloc::allocate(Self::SET_SIZE), SET).with_key(key)
    }

    /// Lets a key stand for its own entry.
    #[inline]
    pub(super) fn bare(key: Key) -> Self {
        let tag = match key.as_ptr().addr() & TAG_BITS {
            bits if bits & ODD_KEY != 0 => 0,
            0 if has(EvenKeys) => EVEN_KEY,
            _ if has(EvenKeys) => misuse(
                "dictAdd: a set's keys must be odd addresses or multiples of 8; clear no_value",
            ),
            _ => misuse("dictAdd: the type sets keys_are_odd but a key is even; clear that flag"),
        };
        // SAFETY: the address has one of its low bits set, so it is not null.
        unsafe { Self::live(key.as_ptr().map_addr(|address| address | tag).cast()) }
    }

    /// Whether the pointer has this tag. The other bits of an odd key can look like any tag, so
    /// callers rule that out first.
    fn has_tag(self, tag: usize) -> bool {
        has(Sets) && self.as_ptr().addr() & tag != 0
    }

    /// Whether this is a key that stands for its own entry.
    pub fn is_bare(self) -> bool {
        Self::bare_tag(self.as_ptr()) != 0
    }

    /// The bits of a pointer that make it a key and no entry.
    pub fn bare_tag(entry: *const dictEntry) -> usize {
        let even = if has(EvenKeys) { EVEN_KEY } else { 0 };
        if has(Sets) { entry.addr() & (ODD_KEY | even) } else { 0 }
    }

    /// Whether this is an entry that holds its key's bytes.
    pub fn is_embedded(self) -> bool {
        !self.is_bare() && has(EmbeddedKeys) && self.has_tag(EMBEDDED)
    }

    /// Whether the pointer shows that this belongs to a set. An untagged one may too.
    pub fn is_of_set(self) -> bool {
        self.is_bare() || self.has_tag(SET)
    }

    /// The tag of an entry that is not bare.
    fn tag(self) -> usize {
        let embedded = if has(EmbeddedKeys) { EMBEDDED } else { 0 };
        if has(Sets) { self.as_ptr().addr() & (SET | embedded) } else { 0 }
    }

    fn member<T>(self, tag: usize, offset: usize) -> *mut T {
        self.as_ptr().wrapping_byte_sub(tag).wrapping_byte_add(offset).cast()
    }

    /// The allocation behind the entry, unless it is a bare key.
    pub fn block(self) -> Option<*mut c_void> {
        (!self.is_bare()).then(|| self.member(self.tag(), 0))
    }

    /// The key.
    pub fn key(self) -> Key {
        // SAFETY: the tag says which struct the live block holds, and an entry's key suits its dict.
        unsafe {
            if self.has_tag(ODD_KEY) {
                return Key::new(self.member(0, 0));
            } else if self.is_bare() {
                return Key::new(self.member(EVEN_KEY, 0));
            }
            if self.is_embedded() {
                let start = *self.member::<u8>(EMBEDDED, offset_of!(EmbeddedEntry, key_offset));
                return Key::new(
                    self.member(EMBEDDED, offset_of!(EmbeddedEntry, bytes) + usize::from(start)),
                );
            }
            self.member::<Key>(self.tag(), offset_of!(dictEntry, key)).read()
        }
    }

    /// Replaces the key with an equal one, and returns the entry, which changes if it is bare.
    pub fn with_key(self, key: Key) -> Self {
        if self.is_bare() {
            return Self::bare(key);
        } else if self.is_embedded() {
            misuse("dictSetKey: an embedded key cannot be replaced; delete it and add the new one");
        }
        // SAFETY: by `new`'s contract the entry is live, and both its other forms keep their key there.
        unsafe { self.member::<Key>(self.tag(), offset_of!(dictEntry, key)).write(key) };
        self
    }

    /// Where the value is. Stops the program if the entry is seen to be a set's.
    pub fn value_field(self) -> *mut dictEntryValue {
        if self.is_of_set() {
            no_value();
        } else if self.is_embedded() {
            return self.member(EMBEDDED, offset_of!(EmbeddedEntry, v));
        }
        self.member(0, offset_of!(dictEntry, v))
    }

    /// The value, as a pointer.
    pub fn value(self) -> Value {
        // SAFETY: by `new`'s contract the entry is live, and only a `Value` or the host has written its value.
        unsafe { Value::new((*self.value_field()).val) }
    }

    /// Overwrites the value.
    pub fn set_value(self, value: Value) {
        // SAFETY: by `new`'s contract the entry is live, and `value_field` has refused a set's.
        unsafe { (*self.value_field()).val = value.as_ptr() }
    }

    /// Where the metadata is. Stops the program if the entry is a set's.
    pub fn metadata(self) -> *mut c_void {
        if self.is_of_set() {
            misuse("dictEntryMetadata: a set's entries have none; clear no_value in its dictType");
        }
        self.member(0, Self::METADATA)
    }

    /// The link to the next entry. A bare key has none.
    pub fn link(self) -> Option<Link> {
        let link = if self.is_bare() {
            return None;
        } else if self.is_of_set() {
            self.member(SET, offset_of!(SetEntry, next))
        } else if self.is_embedded() {
            self.member(EMBEDDED, offset_of!(EmbeddedEntry, next))
        } else {
            self.member(0, offset_of!(dictEntry, next))
        };
        // SAFETY: the tag says which struct the live block holds.
        Some(unsafe { Link::new(link) })
    }

    /// The next entry in the chain.
    pub fn next(self) -> Option<Self> {
        self.link()?.get()
    }

    /// Offers the entry's block to `relocate`, and returns the entry at its new address if it moved.
    ///
    /// # Safety
    /// `relocate` returns null, or a copy of the block. After a move `self` is not used again.
    pub(super) unsafe fn relocate(
        self,
        relocate: impl FnOnce(*mut c_void) -> *mut c_void,
    ) -> Option<Self> {
        Some(Self::tagged(NonNull::new(relocate(self.block()?))?, self.tag()))
    }

    /// Frees the entry, but not its key or value.
    ///
    /// # Safety
    /// The entry is in no chain, and is not used again.
    pub unsafe fn free(self) {
        if let Some(block) = self.block() {
            // SAFETY: entries come from the allocator, and the caller gives this one up.
            unsafe { alloc::release(block) }
        }
    }
}

#[cold]
pub(super) fn no_value() -> ! {
    misuse(
        "dictGetVal, dictSetVal, dictFetchValue, dictReplace or the like: this dict is a set and \
         has no values; use dictAdd and dictFind, or clear no_value in its dictType",
    )
}
