//! dict.c as of Redis 7.4: it shrinks by itself, and tells its host about rehashing.
//!
//! Parts: `siphash`, `unlink`, `resize_modes`, `pauses`, `fair_draw`, `exponents`,
//! `opaque_entries`, `plain_scan`, `defrag`, `stack_iterators`, `two_phase`, `find_by_pointer`,
//! `brief_stats`, `entry_size`, `auto_shrink`, `stats_objects`, `dict_metadata`, `added_metadata`,
//! `stored_keys`, `entry_visits`, `compare_macro`, `dict_callbacks`, `key_first_entries`,
//! `defrag_functions`.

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
#[derive(Clone, Copy, PartialEq)]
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
    /// Returns 0 to put off a resize, given the new table's bytes and the present load.
    pub resizeAllowed: Option<unsafe extern "C" fn(moreMem: usize, usedRatio: f64) -> c_int>,
    /// Called when a new table is in place, the first included.
    pub rehashingStarted: Option<unsafe extern "C" fn(d: *mut dict)>,
    /// Called just before the old table goes, even if that is by dictEmpty or dictRelease.
    pub rehashingCompleted: Option<unsafe extern "C" fn(d: *mut dict)>,
    /// Returns how many zeroed bytes to allocate after the dict. dictCreate passes it NULL.
    pub dictMetadataBytes: Option<unsafe extern "C" fn(d: *mut dict) -> usize>,
    /// For the program's own use.
    pub userdata: *mut c_void,
    /// no_value makes the dict a set, with smaller entries. If every key is also an odd address,
    /// keys_are_odd lets the last key of each chain do without an entry.
    /// In C: `unsigned int no_value : 1, keys_are_odd : 1;`
    pub flags: c_uint,
    /// Hashes a key in the form that entries hold, if lookups use another. See dictUseStoredKeyApi.
    pub storedHashFunction: Option<unsafe extern "C" fn(key: *const c_void) -> dictHashValue>,
    /// Compares two keys in that form.
    pub storedKeyCompare:
        Option<unsafe extern "C" fn(d: *mut dict, a: *const c_void, b: *const c_void) -> c_int>,
    /// Called by dictRelease while the entries are still there.
    pub onDictRelease: Option<unsafe extern "C" fn(d: *mut dict)>,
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
    /// Rehashing is paused while the first is positive. For the second see dictUseStoredKeyApi.
    /// In C: `unsigned pauserehash : 15, useStoredKeyApi : 1;`
    pub pause_bits: u16,
    /// Each table has 2 to this power of buckets; -1 means no table.
    pub ht_size_exp: [c_schar; 2],
    /// Adds and deletes start no resize while this is positive.
    pub pauseAutoResize: i16,
    /// The bytes that dictMetadataBytes asked for.
    /// In C: `DICT_RS_EXTENSION void *metadata[];`
    pub metadata: [*mut c_void; 0],
}

check_layout!(dictType, size 120, hashFunction 0, keyDup 8, valDup 16, keyCompare 24,
    keyDestructor 32, valDestructor 40, resizeAllowed 48, rehashingStarted 56,
    rehashingCompleted 64, dictMetadataBytes 72, userdata 80, flags 88, storedHashFunction 96,
    storedKeyCompare 104, onDictRelease 112);
check_layout!(dict, size 56, r#type 0, ht_table 8, ht_used 24, rehashidx 40, pause_bits 48,
    ht_size_exp 50, pauseAutoResize 52, metadata 56);

impl dict {
    #[inline(always)]
    fn uses_stored_keys(&self) -> bool {
        count_and_flag::flag(self.pause_bits)
    }
}

impl Generation for dict {
    const RULES: Rules = Rules {
        resizing: Resizing::AUTOMATIC,
        stepping: Stepping::own_bucket(i16::MAX as isize),
        entries: Entries::ODD_KEYS,
        scanning: Scanning::Pauses,
        reporting: Reporting::ALL,
    };

    exponent_tables!();
    progress_fields!();
    pauses_in_bits!();
    auto_resize_pauses!();
    hashing!(storedHashFunction);
    comparing!(storedKeyCompare);
    ownership!(valDup);
    veto!(resizeAllowed);
    metadata_and_events!(releasing: onDictRelease);
    flags!();
}
