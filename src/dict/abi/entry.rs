//! The structs of an entry and of an iterator.

use core::ffi::{c_int, c_long, c_ulonglong, c_void};

use super::dict;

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
    /// The next entry in the same bucket, or NULL.
    #[cfg(has = "next_first_entries")]
    pub next: *mut dictEntry,
    /// The key, as keyDup returned it.
    pub key: *mut c_void,
    /// The value.
    pub v: dictEntryValue,
    /// The next entry in the same bucket, or NULL.
    #[cfg(not(has = "next_first_entries"))]
    pub next: *mut dictEntry,
    /// The bytes that the type's dictEntryMetadataBytes asked for.
    /// In C: `DICT_RS_EXTENSION void *metadata[];`
    #[cfg(all(has = "entry_metadata", not(has = "opaque_entries")))]
    pub metadata: [*mut c_void; 0],
}

/// Where the pointer to an entry is: a bucket, or the `next` of the entry before. It lasts until
/// the next call that may change the dict.
#[cfg(has = "links")]
pub type dictEntryLink = *mut *mut dictEntry;

/// A position in a dict. See `dictGetIterator` and `dictGetSafeIterator`.
#[repr(C)]
pub struct dictIterator {
    /// The dict.
    pub d: *mut dict,
    /// The current bucket, or -1 before the first dictNext.
    pub index: c_long,
    /// The current table, 0 or 1.
    pub table: c_int,
    /// Whether this is a safe iterator.
    pub safe: c_int,
    /// The entry last returned.
    pub entry: *mut dictEntry,
    /// The entry after `entry` in its chain, read early so that `entry` may be deleted.
    pub nextEntry: *mut dictEntry,
    /// What a plain iterator saw of the dict when it started.
    pub fingerprint: c_ulonglong,
}

#[cfg(not(has = "next_first_entries"))]
check_layout!(dictEntry, size 24, key 0, v 8, next 16);
#[cfg(has = "next_first_entries")]
check_layout!(dictEntry, size 24, next 0, key 8, v 16);
check_layout!(dictIterator, size 48, d 0, index 8, table 16, safe 20, entry 24, nextEntry 32,
    fingerprint 40);
