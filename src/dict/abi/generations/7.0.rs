//! dict.c as of Redis 7.0: a smaller struct, callbacks that take the dict, and entry metadata.
//!
//! Parts: `exponents`, `siphash`, `unlink`, `bucket_scan`, `resize_modes`, `fair_draw`,
//! `open_entries`, `plain_stats`, `resize_switch`, `manual_shrink`, `open_metadata`,
//! `entry_visits`, `compare_macro`, `hash_macro`, `pauses`, `dict_callbacks`.

use super::prelude::*;

/// What hash functions return.
pub type dictHashValue = u64;
/// The length that the hash functions take.
pub type dictKeyLength = usize;
/// The first argument of a type's callbacks: the dict.
pub type dictContext = *mut dict;

pub(crate) type Hasher = crate::hash::siphash::SipHash;

/// How a dict treats its keys and values. Any callback but the hash may be NULL.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct dictType {
    /// Hashes a key. Required.
    pub hashFunction: Option<unsafe extern "C" fn(key: *const c_void) -> dictHashValue>,
    /// Returns what to store for a new key. If NULL, the pointer itself is stored.
    pub keyDup: Option<unsafe extern "C" fn(d: *mut dict, key: *const c_void) -> *mut c_void>,
    /// The same for a value.
    pub valDup: Option<unsafe extern "C" fn(d: *mut dict, val: *const c_void) -> *mut c_void>,
    /// Returns nonzero if two keys are equal. Identical pointers always are.
    pub keyCompare:
        Option<unsafe extern "C" fn(d: *mut dict, a: *const c_void, b: *const c_void) -> c_int>,
    /// Frees a key that leaves the dict.
    pub keyDestructor: Option<unsafe extern "C" fn(d: *mut dict, key: *mut c_void)>,
    /// Frees a value that leaves the dict or is replaced.
    pub valDestructor: Option<unsafe extern "C" fn(d: *mut dict, val: *mut c_void)>,
    /// Returns 0 to put off growth, given the new table's bytes and the present load.
    pub expandAllowed: Option<unsafe extern "C" fn(moreMem: usize, usedRatio: f64) -> c_int>,
    /// Returns how many zeroed bytes to allocate after each entry.
    pub dictEntryMetadataBytes: Option<unsafe extern "C" fn(d: *mut dict) -> usize>,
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
}

check_layout!(dictType, size 64, hashFunction 0, keyDup 8, valDup 16, keyCompare 24,
    keyDestructor 32, valDestructor 40, expandAllowed 48, dictEntryMetadataBytes 56);
check_layout!(dict, size 56, r#type 0, ht_table 8, ht_used 24, rehashidx 40, pauserehash 48,
    ht_size_exp 50);

impl Generation for dict {
    const RULES: Rules = Rules {
        resizing: Resizing::FITTING,
        stepping: Stepping::next_bucket(i16::MAX as isize),
        entries: Entries::PLAIN,
        scanning: Scanning::Pauses,
        reporting: Reporting::ALL,
    };

    exponent_tables!();
    progress_fields!(pauserehash);
    hashing!();
    comparing!();
    ownership!(valDup);
    veto!(expandAllowed);
    entry_metadata!();
}
