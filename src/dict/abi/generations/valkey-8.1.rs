//! dict.c as of Valkey 8.1: the callbacks for keys and values no longer get the dict.
//!
//! Parts: `siphash`, `unlink`, `resize_modes`, `pauses`, `fair_draw`, `exponents`,
//! `opaque_entries`, `plain_scan`, `defrag`, `stack_iterators`, `two_phase`, `brief_stats`,
//! `auto_shrink`, `stats_objects`, `dict_metadata`, `entry_visits`, `compare_macro`,
//! `key_first_entries`, `embedded_keys`, `get_next`, `hash_macro`, `bare_callbacks`.

use super::prelude::*;

/// What hash functions return.
pub type dictHashValue = u64;
/// The length that the hash functions take.
pub type dictKeyLength = usize;
/// The argument of dictEmpty's callback: the dict.
pub type dictContext = *mut dict;

pub(crate) type Hasher = crate::hash::siphash::SipHash;

/// How a dict treats its keys and values. Any callback but the hash may be NULL.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct dictType {
    /// Hashes a key. Required.
    pub hashFunction: Option<unsafe extern "C" fn(key: *const c_void) -> dictHashValue>,
    /// Returns what to store for a new key. If NULL, the pointer itself is stored.
    pub keyDup: Option<unsafe extern "C" fn(key: *const c_void) -> *mut c_void>,
    /// Returns nonzero if two keys are equal. Identical pointers always are.
    pub keyCompare: Option<unsafe extern "C" fn(a: *const c_void, b: *const c_void) -> c_int>,
    /// Frees a key that leaves the dict.
    pub keyDestructor: Option<unsafe extern "C" fn(key: *mut c_void)>,
    /// Frees a value that leaves the dict or is replaced.
    pub valDestructor: Option<unsafe extern "C" fn(val: *mut c_void)>,
    /// Returns 0 to put off a resize, given the new table's bytes and the present load.
    pub resizeAllowed: Option<unsafe extern "C" fn(moreMem: usize, usedRatio: f64) -> c_int>,
    /// Called when a new table is in place, the first included.
    pub rehashingStarted: Option<unsafe extern "C" fn(d: *mut dict)>,
    /// Called just before the old table goes, even if that is by dictEmpty or dictRelease.
    pub rehashingCompleted: Option<unsafe extern "C" fn(d: *mut dict)>,
    /// Returns how many zeroed bytes to allocate after the dict. dictCreate passes it NULL.
    pub dictMetadataBytes: Option<unsafe extern "C" fn(d: *mut dict) -> usize>,
    /// Writes `key` into the `size` bytes of `buffer`, and stores in `offset` how far into them
    /// its pointer points. With a NULL buffer it only returns the size that it needs.
    pub embedKey: Option<
        unsafe extern "C" fn(
            buffer: *mut c_uchar,
            size: usize,
            key: *const c_void,
            offset: *mut c_uchar,
        ) -> usize,
    >,
    /// no_value makes the dict a set, with smaller entries. If every key is also an odd address,
    /// keys_are_odd lets the last key of each chain do without an entry. embedded_entry copies each
    /// key into its entry with embedKey. no_incremental_rehash does each rehash in one call.
    /// In C: `unsigned int no_value : 1, keys_are_odd : 1, embedded_entry : 1, no_incremental_rehash : 1;`
    pub flags: c_uint,
}

/// A hash table. Programs may read these fields; the macros cover most needs.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct dict {
    /// Its callbacks.
    pub r#type: *mut dictType,
    /// The buckets of the main table, and of the one being rehashed into.
    pub ht_table: [*mut *mut dictEntry; 2],
    /// The entries in each.
    pub ht_used: [c_ulong; 2],
    /// The next bucket to rehash, or -1.
    pub rehashidx: c_long,
    /// Rehashing is paused while this is positive.
    pub pauserehash: i16,
    /// Each table has 2 to this power of buckets; -1 means no table.
    pub ht_size_exp: [c_schar; 2],
    /// Adds and deletes start no resize while this is positive.
    pub pauseAutoResize: i16,
    /// The bytes that dictMetadataBytes asked for.
    /// In C: `DICT_RS_EXTENSION void *metadata[];`
    pub metadata: [*mut c_void; 0],
}

check_layout!(dictType, size 88, hashFunction 0, keyDup 8, keyCompare 16, keyDestructor 24,
    valDestructor 32, resizeAllowed 40, rehashingStarted 48, rehashingCompleted 56,
    dictMetadataBytes 64, embedKey 72, flags 80);
check_layout!(dict, size 56, r#type 0, ht_table 8, ht_used 24, rehashidx 40, pauserehash 48,
    ht_size_exp 50, pauseAutoResize 52, metadata 56);

impl Generation for dict {
    const RULES: Rules = Rules {
        resizing: Resizing::AUTOMATIC,
        stepping: Stepping::own_bucket(i16::MAX as isize),
        entries: Entries::EMBEDDED_KEYS,
        scanning: Scanning::Pauses,
        reporting: Reporting::ALL,
    };

    exponent_tables!();
    progress_fields!(pauserehash);
    auto_resize_pauses!();
    hashing!();
    comparing!();
    ownership!();
    copies_only_string_values!();
    veto!(resizeAllowed);
    metadata_and_events!();
    flags!(at_once: 3, embed: embedKey);
}
