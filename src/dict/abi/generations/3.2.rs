//! dict.c as of Redis 3.2: `privdata`, and hashes of 32 bits.
//!
//! Parts: `privdata`, `murmur2`, `early_keys`, `plain_scan`, `open_entries`, `plain_stats`,
//! `resize_switch`, `manual_shrink`, `entry_visits`, `compare_macro`, `hash_macro`.

use super::prelude::*;
pub use super::tables::dictht;

/// What hash functions return.
pub type dictHashValue = c_uint;
/// The length that the hash functions take.
pub type dictKeyLength = c_int;
/// The first argument of a type's callbacks: the dict's privdata.
pub type dictContext = *mut c_void;

pub(crate) type Hasher = crate::hash::murmur2::Murmur2;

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
    pub iterators: c_int,
}

check_layout!(dictType, size 48, hashFunction 0, keyDup 8, valDup 16, keyCompare 24,
    keyDestructor 32, valDestructor 40);
check_layout!(dict, size 96, r#type 0, privdata 8, ht 16, rehashidx 80, iterators 88);

impl Generation for dict {
    const RULES: Rules = Rules {
        resizing: Resizing::DOUBLING,
        stepping: Stepping {
            on_empty_delete: true,
            twice_on_replace: true,
            ..Stepping::next_bucket(c_int::MAX as isize)
        },
        entries: Entries::PLAIN,
        scanning: Scanning::ReadsNextLate,
        reporting: Reporting { titles_empty_stats: false, ..Reporting::ALL },
    };

    dictht_tables!();
    progress_fields!(iterators);
    hashing!();
    comparing!();
    ownership!(valDup);
}
