//! Entries, in their three forms.
//!
//! Where a generation tags entry pointers, the low bits say what a pointer is:
//!
//! | Bits | Points to |
//! |---|---|
//! | `000` | a [`dictEntry`] |
//! | `010` | a [`SetEntry`], two bytes before |
//! | `xx1` | no entry at all: it is the key, and ends its chain |

use core::ffi::c_void;
use core::marker::PhantomData;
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

/// The entry of a set.
#[repr(C)]
struct SetEntry {
    key: Key,
    next: *mut dictEntry,
}

const BARE_KEY: usize = 0b001;
const SET_ENTRY: usize = 0b010;

/// A live entry.
#[derive(Clone, Copy)]
#[repr(transparent)]
pub struct Entry<G>(NonNull<dictEntry>, PhantomData<G>);

impl<G: Generation> Entry<G> {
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

    /// Allocates an entry with a zero value and zeroed metadata, in no chain.
    #[inline(always)]
    pub(super) fn full(key: Key, metadata_size: usize) -> Self {
        let size = size_of::<dictEntry>().saturating_add(metadata_size);
        let entry = alloc::allocate(size).cast::<dictEntry>();
        let v = dictEntryValue { u64: 0 };
        // SAFETY: the block is fresh, and has room for the struct and then the metadata.
        unsafe {
            entry.write(dictEntry { key: key.cast_mut(), v, next: ptr::null_mut() });
            if metadata_size > 0 {
                entry.add(1).cast::<u8>().write_bytes(0, metadata_size);
            }
        }
        Self(entry, PhantomData)
    }

    /// Allocates a set's entry, in no chain.
    #[inline]
    pub(super) fn key_only(key: Key) -> Self {
        let entry = alloc::boxed(SetEntry { key, next: ptr::null_mut() });
        Self(entry.cast().map_addr(|address| address | SET_ENTRY), PhantomData)
    }

    /// Lets an odd key stand for its own entry.
    #[inline]
    pub(super) fn bare(key: Key) -> Self {
        match NonNull::new(key.cast_mut()) {
            Some(odd) if key.addr() & BARE_KEY != 0 => Self(odd.cast(), PhantomData),
            _ => misuse("dictAdd: the type sets keys_are_odd but a key is even; clear that flag"),
        }
    }

    #[inline(always)]
    fn tag(self) -> usize {
        if G::RULES.entries.tagged { self.as_ptr().addr() & (BARE_KEY | SET_ENTRY) } else { 0 }
    }

    /// The allocation behind the entry, unless it is a bare key. Both structs start with the key.
    #[inline(always)]
    fn block(self) -> Option<*mut Key> {
        (!self.is_bare()).then(|| self.as_ptr().wrapping_byte_sub(self.tag()).cast())
    }

    #[inline(always)]
    pub(super) fn is_bare(self) -> bool {
        self.tag() & BARE_KEY != 0
    }

    /// Whether this is a full entry, and not a set's.
    #[inline(always)]
    pub fn has_value(self) -> bool {
        self.tag() == 0
    }

    /// The key.
    #[inline(always)]
    pub fn key(self) -> Key {
        // SAFETY: the entry is live.
        self.block().map_or(self.as_ptr().cast(), |key| unsafe { key.read() })
    }

    /// Replaces the key with an equal one, and returns the entry, which changes if it is bare.
    #[inline(always)]
    pub fn with_key(self, key: Key) -> Self {
        let Some(field) = self.block() else { return Self::bare(key) };
        // SAFETY: the entry is live.
        unsafe { field.write(key) };
        self
    }

    /// Where the value is. Stops the program if the entry is a set's.
    #[inline(always)]
    pub fn value_field(self) -> *mut dictEntryValue {
        if !self.has_value() {
            no_value();
        }
        // SAFETY: an untagged entry is a live `dictEntry`.
        unsafe { &raw mut (*self.as_ptr()).v }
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
        if !self.has_value() {
            misuse("dictEntryMetadata: a set's entries have none; clear no_value in its dictType");
        }
        self.as_ptr().wrapping_add(1).cast()
    }

    /// The link to the next entry. A bare key has none.
    #[inline(always)]
    pub(super) fn link(self) -> Option<Link<G>> {
        let block = self.block()?;
        // SAFETY: the tag says which struct the live block holds.
        unsafe {
            let field = if self.has_value() {
                &raw mut (*block.cast::<dictEntry>()).next
            } else {
                &raw mut (*block.cast::<SetEntry>()).next
            };
            Some(Link::new(field))
        }
    }

    /// The next entry in the chain.
    #[inline(always)]
    pub(super) fn next(self) -> Option<Self> {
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
        let moved = NonNull::new(relocate(self.block()?.cast()))?;
        Some(Self(moved.cast().map_addr(|address| address | self.tag()), PhantomData))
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
fn no_value() -> ! {
    misuse(
        "dictGetVal, dictSetVal, dictFetchValue, dictReplace or the like: this dict is a set and \
         has no values; use dictAdd and dictFind, or clear no_value in its dictType",
    )
}
