//! Entries, in their four forms.
//!
//! Where a generation tags entry pointers, the low three bits say what a pointer is:
//!
//! | Tag | Points to |
//! |---|---|
//! | 0 | a full entry |
//! | odd | no entry at all: it is the key, and ends its chain |
//! | 2, with `even_keys` | the same, for the key two bytes before |
//! | `set_tag` | a set's entry |
//! | 4, with `embedded_keys` | an [`EmbeddedEntry`] |

use core::ffi::c_void;
use core::marker::PhantomData;
use core::mem::offset_of;
use core::ptr::{self, NonNull};

use super::{Generation, Key, Link, Value};
use crate::host::alloc;
use crate::host::fatal::misuse;

/// An entry's value. The caller remembers which member is in use.
#[repr(C)]
#[derive(Clone, Copy)]
pub union dictEntryValue {
    /// The member that valDup and valDestructor work on.
    pub val: *mut c_void,
    /// An unsigned number.
    pub u64: u64,
    /// A signed number.
    pub s64: i64,
    /// A floating-point number.
    pub d: f64,
}

/// A key and its value. The dict owns it, and never moves it to another address.
#[repr(C)]
pub struct dictEntry {
    /// The key, as keyDup returned it.
    pub key: *mut c_void,
    /// The value.
    pub v: dictEntryValue,
    /// The next entry in the same bucket, or NULL.
    pub next: *mut dictEntry,
}

/// A key and its value, where entries begin with their link.
#[repr(C)]
pub struct NextFirstEntry {
    /// The next entry in the same bucket, or NULL.
    pub next: *mut dictEntry,
    /// The key.
    pub key: *mut c_void,
    /// The value, which a set's entry lacks.
    pub v: dictEntryValue,
}

/// The entry of a set, where entries begin with their key.
#[repr(C)]
struct SetEntry {
    key: Key,
    next: *mut dictEntry,
}

/// An entry that holds its key, which starts `key_offset` into the bytes.
#[repr(C)]
struct EmbeddedEntry {
    v: dictEntryValue,
    next: *mut dictEntry,
    key_offset: u8,
    bytes: [u8; 0],
}

/// Writes a key into a buffer and gives its offset there. With no buffer it returns the size.
pub type EmbedKey = unsafe extern "C" fn(*mut u8, usize, Key, *mut u8) -> usize;

/// Where the members of a full entry are.
pub struct Shape {
    pub key: usize,
    pub value: usize,
    pub next: usize,
    pub size: usize,
}

macro_rules! shape_of {
    ($entry:ty) => {
        Shape {
            key: offset_of!($entry, key),
            value: offset_of!($entry, v),
            next: offset_of!($entry, next),
            size: size_of::<$entry>(),
        }
    };
}

// A set's key is read as a full entry's is, here and in dict.h, and so is its link if that is first.
const _: () = assert!(offset_of!(SetEntry, key) == 0 && offset_of!(dictEntry, key) == 0);
const _: () = assert!(offset_of!(NextFirstEntry, key) + size_of::<Key>() == size_of::<SetEntry>());

const TAG_BITS: usize = 0b111;
const ODD_KEY: usize = 1;
const EVEN_KEY: usize = 2;
const EMBEDDED: usize = 4;

/// A live entry.
#[derive(Clone, Copy)]
#[repr(transparent)]
pub struct Entry<G>(NonNull<dictEntry>, PhantomData<G>);

impl<G> PartialEq for Entry<G> {
    #[inline(always)]
    fn eq(&self, other: &Self) -> bool {
        self.0 == other.0
    }
}

impl<G: Generation> Entry<G> {
    /// This generation's full entry.
    pub const SHAPE: Shape =
        if G::RULES.entries.next_first { shape_of!(NextFirstEntry) } else { shape_of!(dictEntry) };

    /// The bytes in a set's entry.
    pub const SET_SIZE: usize = size_of::<SetEntry>();

    /// Metadata is a flexible array of pointers after the link, so on some targets it starts
    /// before the padding at the struct's end.
    const METADATA: usize = offset_of!(dictEntry, next) + size_of::<Key>();

    /// # Safety
    /// `entry` is null, or stays a live entry of generation `G` while the handle is in use.
    #[inline(always)]
    pub unsafe fn new(entry: *const dictEntry) -> Option<Self> {
        NonNull::new(entry.cast_mut()).map(|entry| Self(entry, PhantomData))
    }

    /// # Safety
    /// As [`Self::new`], and `entry` is not null.
    #[inline(always)]
    pub unsafe fn live(entry: *const dictEntry) -> Self {
        // SAFETY: the caller's contract covers both calls.
        unsafe { Self::new(entry).unwrap_unchecked() }
    }

    /// The pointer that C knows an entry, or the lack of one, by.
    #[inline(always)]
    pub fn into_raw(entry: Option<Self>) -> *mut dictEntry {
        entry.map_or(ptr::null_mut(), Self::as_ptr)
    }

    /// The pointer that C knows this entry by.
    #[inline(always)]
    pub fn as_ptr(self) -> *mut dictEntry {
        self.0.as_ptr()
    }

    #[inline(always)]
    fn tagged(block: NonNull<c_void>, tag: usize) -> Self {
        Self(block.cast().map_addr(|address| address | tag), PhantomData)
    }

    /// Allocates an entry with a zero value and zeroed metadata. [`Link::push`] sets its link.
    #[inline(always)]
    pub(super) fn full(key: Key, metadata_size: usize) -> Self {
        let entry =
            Self::tagged(alloc::allocate(Self::SHAPE.size.saturating_add(metadata_size)), 0);
        // SAFETY: the block is fresh, and has room for the struct and then the metadata.
        unsafe {
            entry.member::<Key>(0, Self::SHAPE.key).write(key);
            entry.member::<u64>(0, Self::SHAPE.value).write(0);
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
            let len = embed(ptr::null_mut(), 0, key, ptr::null_mut());
            let block = alloc::allocate(offset_of!(EmbeddedEntry, bytes).saturating_add(len));
            let entry = block.cast::<EmbeddedEntry>().as_ptr();
            (*entry).v.u64 = 0;
            embed((&raw mut (*entry).bytes).cast(), len, key, &raw mut (*entry).key_offset);
            Self::tagged(block, EMBEDDED)
        }
    }

    /// Allocates a set's entry. [`Link::push`] sets its link.
    #[inline]
    pub(super) fn key_only(key: Key) -> Self {
        Self::tagged(alloc::allocate(Self::SET_SIZE), G::RULES.entries.set_tag).with_key(key)
    }

    /// Lets a key stand for its own entry.
    #[inline]
    pub(super) fn bare(key: Key) -> Self {
        let tag = match key.addr() & TAG_BITS {
            bits if bits & ODD_KEY != 0 => 0,
            0 if G::RULES.entries.even_keys => EVEN_KEY,
            _ if G::RULES.entries.even_keys => misuse(
                "dictAdd: a set's keys must be odd addresses or multiples of 8; clear no_value",
            ),
            _ => misuse("dictAdd: the type sets keys_are_odd but a key is even; clear that flag"),
        };
        // SAFETY: the address has one of its low bits set, so it is not null.
        unsafe { Self::live(key.map_addr(|address| address | tag).cast()) }
    }

    /// Whether the generation has this tag, and the entry bears it. Odd keys bear any.
    #[inline(always)]
    fn bears(self, tag: usize, in_generation: bool) -> bool {
        G::RULES.entries.tagged && in_generation && self.as_ptr().addr() & tag != 0
    }

    /// Whether this is a key that stands for its own entry.
    #[inline(always)]
    pub fn is_bare(self) -> bool {
        Self::bare_tag(self.as_ptr()) != 0
    }

    /// The bits of a pointer that make it a key and no entry.
    #[inline(always)]
    pub fn bare_tag(entry: *const dictEntry) -> usize {
        let even = if G::RULES.entries.even_keys { EVEN_KEY } else { 0 };
        if G::RULES.entries.tagged { entry.addr() & (ODD_KEY | even) } else { 0 }
    }

    /// Whether this is an entry that holds its key's bytes.
    #[inline(always)]
    pub fn is_embedded(self) -> bool {
        !self.is_bare() && self.bears(EMBEDDED, G::RULES.entries.embedded_keys)
    }

    /// Whether the pointer shows that this belongs to a set. An untagged one may too.
    #[inline(always)]
    pub fn is_of_set(self) -> bool {
        self.is_bare() || self.bears(G::RULES.entries.set_tag, true)
    }

    /// The tag of an entry that is not bare.
    #[inline(always)]
    fn tag(self) -> usize {
        let rules = G::RULES.entries;
        let embedded = if rules.embedded_keys { EMBEDDED } else { 0 };
        if rules.tagged { self.as_ptr().addr() & (rules.set_tag | embedded) } else { 0 }
    }

    #[inline(always)]
    fn member<T>(self, tag: usize, offset: usize) -> *mut T {
        self.as_ptr().wrapping_byte_sub(tag).wrapping_byte_add(offset).cast()
    }

    /// The allocation behind the entry, unless it is a bare key.
    #[inline(always)]
    pub fn block(self) -> Option<*mut c_void> {
        (!self.is_bare()).then(|| self.member(self.tag(), 0))
    }

    /// The key.
    #[inline(always)]
    pub fn key(self) -> Key {
        if self.bears(ODD_KEY, true) {
            return self.member(0, 0);
        } else if self.is_bare() {
            return self.member(EVEN_KEY, 0);
        }
        // SAFETY: the tag says which struct the live block holds.
        unsafe {
            if self.is_embedded() {
                let start = *self.member::<u8>(EMBEDDED, offset_of!(EmbeddedEntry, key_offset));
                return self
                    .member(EMBEDDED, offset_of!(EmbeddedEntry, bytes) + usize::from(start));
            }
            self.member::<Key>(self.tag(), Self::SHAPE.key).read()
        }
    }

    /// Replaces the key with an equal one, and returns the entry, which changes if it is bare.
    #[inline(always)]
    pub fn with_key(self, key: Key) -> Self {
        if self.is_bare() {
            return Self::bare(key);
        } else if self.is_embedded() {
            misuse("dictSetKey: an embedded key cannot be replaced; delete it and add the new one");
        }
        // SAFETY: the entry is live, and both its other forms keep their key there.
        unsafe { self.member::<Key>(self.tag(), Self::SHAPE.key).write(key) };
        self
    }

    /// Where the value is. Stops the program if the entry is seen to be a set's.
    #[inline(always)]
    pub fn value_field(self) -> *mut dictEntryValue {
        if self.is_of_set() {
            no_value();
        } else if self.is_embedded() {
            return self.member(EMBEDDED, offset_of!(EmbeddedEntry, v));
        }
        self.member(0, Self::SHAPE.value)
    }

    /// The value, as a pointer.
    #[inline(always)]
    pub fn value(self) -> Value {
        // SAFETY: the field is live, and any bits are a valid raw pointer.
        unsafe { (*self.value_field()).val }
    }

    /// Overwrites the value.
    #[inline(always)]
    pub fn set_value(self, value: Value) {
        // SAFETY: the field is live.
        unsafe { (*self.value_field()).val = value }
    }

    /// Where the metadata is. Stops the program if the entry is a set's.
    pub fn metadata(self) -> *mut c_void {
        if self.is_of_set() {
            misuse("dictEntryMetadata: a set's entries have none; clear no_value in its dictType");
        }
        self.member(0, Self::METADATA)
    }

    /// The link to the next entry. A bare key has none.
    #[inline(always)]
    pub fn link(self) -> Option<Link<G>> {
        let place = if self.is_bare() {
            return None;
        } else if self.is_of_set() {
            self.member(G::RULES.entries.set_tag, offset_of!(SetEntry, next))
        } else if self.is_embedded() {
            self.member(EMBEDDED, offset_of!(EmbeddedEntry, next))
        } else {
            self.member(0, Self::SHAPE.next)
        };
        // SAFETY: the tag says which struct the live block holds.
        Some(unsafe { Link::new(place) })
    }

    /// The next entry in the chain.
    #[inline(always)]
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
    #[inline(always)]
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
