//! `dictType`, with the members of every generation in the one order that all of them keep.

#[allow(unused_imports, reason = "the first generations' callbacks take neither")]
use core::ffi::{c_int, c_longlong, c_uchar, c_uint, c_void};

use super::{dict, dictEntry};

/// What hash functions return.
#[cfg(not(hashing = "siphash"))]
pub type dictHashValue = c_uint;
/// What hash functions return.
#[cfg(hashing = "siphash")]
pub type dictHashValue = u64;

/// The length that the hash functions take.
#[cfg(has = "privdata")]
pub type dictKeyLength = c_int;
/// The length that the hash functions take.
#[cfg(not(has = "privdata"))]
pub type dictKeyLength = usize;

/// The first argument of callbacks: the dict's privdata.
#[cfg(has = "privdata")]
pub type dictContext = *mut c_void;
/// The first argument of callbacks that take one: the dict.
#[cfg(not(has = "privdata"))]
pub type dictContext = *mut dict;

/// A type's keyLen.
#[cfg(has = "find_by_hash")]
pub type keyLenFunc = Option<unsafe extern "C" fn(d: *mut dict, key: *const c_void) -> usize>;

/// A type's keyCompareWithLen.
#[cfg(has = "find_by_hash")]
pub type keyCmpFuncWithLen = Option<
    unsafe extern "C" fn(
        d: *mut dict,
        a: *const c_void,
        a_len: usize,
        b: *const c_void,
        b_len: usize,
    ) -> c_int,
>;

/// One word of a dictCmpCache.
#[cfg(has = "links")]
#[repr(C)]
#[derive(Clone, Copy)]
#[allow(missing_docs, reason = "the comparison chooses the member")]
pub union dictCmpCacheData {
    pub u64: u64,
    pub i64: i64,
    pub i: c_int,
    pub sz: usize,
    pub p: *mut c_void,
}

/// Where keyCompare may keep what it has worked out about the key that is being looked up. It is
/// all zeroes at the first comparison of each search.
#[cfg(has = "links")]
#[repr(C)]
pub struct dictCmpCache {
    /// For keyCompare to set once it has filled `data`.
    pub useCache: c_int,
    /// Whatever keyCompare wants to keep.
    pub data: [dictCmpCacheData; 2],
}

/// How a dict treats its keys and values. Any callback but the hash may be NULL.
#[repr(C)]
#[derive(Clone, Copy, PartialEq)]
pub struct dictType {
    /// Hashes a key. Required.
    pub hashFunction: Option<unsafe extern "C" fn(key: *const c_void) -> dictHashValue>,
    /// Returns what to store for a new key. If NULL, the pointer itself is stored.
    #[cfg(not(has = "bare_callbacks"))]
    pub keyDup:
        Option<unsafe extern "C" fn(context: dictContext, key: *const c_void) -> *mut c_void>,
    /// Returns what to store for a new key. If NULL, the pointer itself is stored.
    #[cfg(has = "bare_callbacks")]
    pub keyDup: Option<unsafe extern "C" fn(key: *const c_void) -> *mut c_void>,
    /// Returns what to store for a new value. If NULL, the pointer itself is stored.
    #[cfg(has = "val_dup")]
    pub valDup:
        Option<unsafe extern "C" fn(context: dictContext, val: *const c_void) -> *mut c_void>,
    /// Returns nonzero if two keys are equal. Identical pointers always are.
    #[cfg(all(not(has = "bare_callbacks"), not(has = "links")))]
    pub keyCompare: Option<
        unsafe extern "C" fn(context: dictContext, a: *const c_void, b: *const c_void) -> c_int,
    >,
    /// Returns nonzero if two keys are equal. Identical pointers always are.
    #[cfg(has = "bare_callbacks")]
    pub keyCompare: Option<unsafe extern "C" fn(a: *const c_void, b: *const c_void) -> c_int>,
    /// Returns nonzero if two keys are equal. Identical pointers always are.
    #[cfg(has = "links")]
    pub keyCompare: Option<
        unsafe extern "C" fn(cache: *mut dictCmpCache, a: *const c_void, b: *const c_void) -> c_int,
    >,
    /// Frees a key that leaves the dict.
    #[cfg(not(has = "bare_callbacks"))]
    pub keyDestructor: Option<unsafe extern "C" fn(context: dictContext, key: *mut c_void)>,
    /// Frees a key that leaves the dict.
    #[cfg(has = "bare_callbacks")]
    pub keyDestructor: Option<unsafe extern "C" fn(key: *mut c_void)>,
    /// Frees a value that leaves the dict or is replaced.
    #[cfg(not(has = "bare_callbacks"))]
    pub valDestructor: Option<unsafe extern "C" fn(context: dictContext, val: *mut c_void)>,
    /// Frees a value that leaves the dict or is replaced.
    #[cfg(has = "bare_callbacks")]
    pub valDestructor: Option<unsafe extern "C" fn(val: *mut c_void)>,
    /// Returns 0 to put off growth, given the new table's bytes and the present load factor.
    #[cfg(all(has = "resize_modes", not(has = "auto_shrink")))]
    pub expandAllowed: Option<unsafe extern "C" fn(moreMem: usize, usedRatio: f64) -> c_int>,
    /// Returns 0 to put off a resize, given the new table's bytes and the present load factor.
    #[cfg(has = "auto_shrink")]
    pub resizeAllowed: Option<unsafe extern "C" fn(moreMem: usize, usedRatio: f64) -> c_int>,
    /// Called when a new table is in place, the first included.
    #[cfg(has = "auto_shrink")]
    pub rehashingStarted: Option<unsafe extern "C" fn(d: *mut dict)>,
    /// Called just before the old table goes, even if that is by dictEmpty or dictRelease.
    #[cfg(has = "auto_shrink")]
    pub rehashingCompleted: Option<unsafe extern "C" fn(d: *mut dict)>,
    /// Called with the buckets that the dict has gained, or (negative) is about to lose.
    #[cfg(has = "links")]
    pub bucketChanged: Option<unsafe extern "C" fn(d: *mut dict, delta: c_longlong)>,
    /// Returns how many zeroed bytes to allocate after the dict. dictCreate passes it NULL.
    #[cfg(has = "auto_shrink")]
    pub dictMetadataBytes: Option<unsafe extern "C" fn(d: *mut dict) -> usize>,
    /// For the program's own use.
    #[cfg(has = "added_metadata")]
    pub userdata: *mut c_void,
    /// Writes `key` into the `size` bytes of `buffer`, and stores in `offset` how far into them
    /// its pointer points. With a NULL buffer it only returns the size that it needs.
    #[cfg(has = "embedded_keys")]
    pub embedKey: Option<
        unsafe extern "C" fn(
            buffer: *mut c_uchar,
            size: usize,
            key: *const c_void,
            offset: *mut c_uchar,
        ) -> usize,
    >,
    /// no_value makes the dict a set, with smaller entries. If every key is also an odd address,
    /// keys_are_odd lets the last key of each chain do without an entry.
    /// In C: `unsigned int no_value : 1, keys_are_odd : 1;`
    #[cfg(all(has = "sets", not(has = "force_full_rehash"), not(has = "embedded_keys")))]
    pub flags: c_uint,
    /// no_value makes the dict a set, in which the last key of each chain needs no entry. Its keys
    /// are all odd addresses, and keys_are_odd says so, or all multiples of 8. force_full_rehash
    /// does each rehash in the call that starts it.
    /// In C: `unsigned int no_value : 1, keys_are_odd : 1, force_full_rehash : 1;`
    #[cfg(has = "force_full_rehash")]
    pub flags: c_uint,
    /// no_value makes the dict a set, with smaller entries. If every key is also an odd address,
    /// keys_are_odd lets the last key of each chain do without an entry. embedded_entry copies each
    /// key into its entry with embedKey. no_incremental_rehash does each rehash in one call.
    /// In C: `unsigned int no_value : 1, keys_are_odd : 1, embedded_entry : 1, no_incremental_rehash : 1;`
    #[cfg(has = "embedded_keys")]
    pub flags: c_uint,
    /// Returns how many zeroed bytes to allocate after each entry.
    #[cfg(has = "entry_metadata")]
    pub dictEntryMetadataBytes: Option<unsafe extern "C" fn(d: *mut dict) -> usize>,
    /// Returns how many zeroed bytes to allocate after the dict.
    #[cfg(all(has = "entry_metadata", has = "opaque_entries"))]
    pub dictMetadataBytes: Option<unsafe extern "C" fn() -> usize>,
    /// Called when dictScanDefrag has moved an entry, with its new address.
    #[cfg(all(has = "entry_metadata", has = "opaque_entries"))]
    pub afterReplaceEntry: Option<unsafe extern "C" fn(d: *mut dict, entry: *mut dictEntry)>,
    /// Hashes a key in the form that entries hold, if lookups use another. See dictUseStoredKeyApi.
    #[cfg(has = "stored_keys")]
    pub storedHashFunction: Option<unsafe extern "C" fn(key: *const c_void) -> dictHashValue>,
    /// Compares two keys in the form that entries hold.
    #[cfg(all(has = "stored_keys", not(has = "links")))]
    pub storedKeyCompare: Option<
        unsafe extern "C" fn(context: dictContext, a: *const c_void, b: *const c_void) -> c_int,
    >,
    /// Compares two keys in the form that entries hold.
    #[cfg(all(has = "stored_keys", has = "links"))]
    pub storedKeyCompare: Option<
        unsafe extern "C" fn(cache: *mut dictCmpCache, a: *const c_void, b: *const c_void) -> c_int,
    >,
    /// Returns the key by which a stored one is looked up. Adds take stored keys; finds, deletes
    /// and the hash and comparison take the other kind. If NULL, the two are the same.
    #[cfg(has = "key_from_stored")]
    pub keyFromStoredKey: Option<unsafe extern "C" fn(stored: *const c_void) -> *const c_void>,
    /// Called by dictRelease while the entries are still there.
    #[cfg(has = "added_metadata")]
    pub onDictRelease: Option<unsafe extern "C" fn(d: *mut dict)>,
    /// Returns the length of a key.
    #[cfg(has = "find_by_hash")]
    pub keyLen: keyLenFunc,
    /// Compares keys of known lengths. If keyLen is set too, finds use this in place of keyCompare.
    #[cfg(has = "find_by_hash")]
    pub keyCompareWithLen: keyCmpFuncWithLen,
    /// Returns the address to prefetch for an entry's key. Only the host calls it.
    #[cfg(has = "prefetch_callbacks")]
    pub prefetchEntryKey: Option<unsafe extern "C" fn(de: *const dictEntry) -> *mut c_void>,
    /// Returns the address to prefetch for an entry's value. Only the host calls it.
    #[cfg(has = "prefetch_callbacks")]
    pub prefetchEntryValue: Option<unsafe extern "C" fn(de: *const dictEntry) -> *mut c_void>,
}

#[cfg(has = "links")]
check_layout!(dictCmpCache, size 24, useCache 0, data 8);
