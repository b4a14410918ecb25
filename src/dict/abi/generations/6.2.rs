//! dict.c as of Redis 6.2: the last with `privdata`, and the first with a veto on growth.
//!
//! Parts: `privdata`, `siphash`, `unlink`, `bucket_scan`, `resize_modes`, `fair_draw`,
//! `open_entries`, `plain_stats`, `resize_switch`, `manual_shrink`, `entry_visits`,
//! `compare_macro`, `hash_macro`, `pauses`.

use super::prelude::*;
pub use super::tables::dictht;

/// What hash functions return.
pub type dictHashValue = u64;
/// The length that the hash functions take.
pub type dictKeyLength = c_int;
/// The first argument of a type's callbacks: the dict's privdata.
pub type dictContext = *mut c_void;

pub(crate) type Hasher = crate::hash::siphash::SipHash;

/// How a dict treats its keys and values. Any callback but the hash may be NULL.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct dictType {
    /// Hashes a key. Required.
    pub hashFunction: Option<unsafe extern "C" fn(key: *const c_void) -> dictHashValue>,
    /// Returns what to store for a new key. If NULL, the pointer itself is stored.
    pub keyDup:
        Option<unsafe extern "C" fn(privdata: *mut c_void, key: *const c_void) -> *mut c_void>,
    /// The same for a value.
    pub valDup:
        Option<unsafe extern "C" fn(privdata: *mut c_void, val: *const c_void) -> *mut c_void>,
    /// Returns nonzero if two keys are equal. Identical pointers always are.
    pub keyCompare: Option<
        unsafe extern "C" fn(privdata: *mut c_void, a: *const c_void, b: *const c_void) -> c_int,
    >,
    /// Frees a key that leaves the dict.
    pub keyDestructor: Option<unsafe extern "C" fn(privdata: *mut c_void, key: *mut c_void)>,
    /// Frees a value that leaves the dict or is replaced.
    pub valDestructor: Option<unsafe extern "C" fn(privdata: *mut c_void, val: *mut c_void)>,
    /// Returns 0 to put off growth, given the new table's bytes and the present load.
    pub expandAllowed: Option<unsafe extern "C" fn(moreMem: usize, usedRatio: f64) -> c_int>,
}

/// A hash table. Programs may read these fields; the macros cover most needs.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct dict {
    /// Its callbacks.
    pub r#type: *mut dictType,
    /// The first argument of its callbacks.
    pub privdata: *mut c_void,
    /// The main table, and the one being rehashed into.
    pub ht: [dictht; 2],
    /// The next bucket to rehash, or -1.
    pub rehashidx: c_long,
    /// Rehashing is paused while this is positive.
    pub pauserehash: i16,
}

check_layout!(dictType, size 56, hashFunction 0, keyDup 8, valDup 16, keyCompare 24,
    keyDestructor 32, valDestructor 40, expandAllowed 48);
check_layout!(dict, size 96, r#type 0, privdata 8, ht 16, rehashidx 80, pauserehash 88);

impl Generation for dict {
    const RULES: Rules = Rules {
        resizing: Resizing::FITTING,
        stepping: Stepping::next_bucket(i16::MAX as isize),
        entries: Entries::PLAIN,
        scanning: Scanning::Pauses,
        reporting: Reporting::ALL,
    };

    dictht_tables!();
    progress_fields!(pauserehash);
    hashing!();
    comparing!();
    ownership!(valDup);
    veto!(expandAllowed);
}
