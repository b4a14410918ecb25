//! dict.c as of Redis 7.2: opaque entries, sets, and metadata on the dict as well as its entries.
//!
//! Parts: `siphash`, `unlink`, `resize_modes`, `pauses`, `fair_draw`, `exponents`,
//! `opaque_entries`, `plain_scan`, `defrag`, `stack_iterators`, `two_phase`, `find_by_pointer`,
//! `brief_stats`, `entry_size`, `manual_shrink`, `opaque_metadata`, `entry_visits`,
//! `compare_macro`, `hash_macro`, `dict_callbacks`, `key_first_entries`, `defrag_functions`.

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
    /// no_value makes the dict a set, with smaller entries. If every key is also an odd address,
    /// keys_are_odd lets the last key of each chain do without an entry.
    /// In C: `unsigned int no_value : 1, keys_are_odd : 1;`
    pub flags: c_uint,
    /// Returns how many zeroed bytes to allocate after each entry.
    pub dictEntryMetadataBytes: Option<unsafe extern "C" fn(d: *mut dict) -> usize>,
    /// Returns how many zeroed bytes to allocate after the dict.
    pub dictMetadataBytes: Option<unsafe extern "C" fn() -> usize>,
    /// Called when dictScanDefrag has moved an entry, with its new address.
    pub afterReplaceEntry: Option<unsafe extern "C" fn(d: *mut dict, entry: *mut dictEntry)>,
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
    /// The bytes that dictMetadataBytes asked for.
    /// In C: `DICT_RS_EXTENSION void *metadata[];`
    pub metadata: [*mut c_void; 0],
}

check_layout!(dictType, size 88, hashFunction 0, keyDup 8, valDup 16, keyCompare 24,
    keyDestructor 32, valDestructor 40, expandAllowed 48, flags 56,
    dictEntryMetadataBytes 64, dictMetadataBytes 72, afterReplaceEntry 80);
check_layout!(dict, size 56, r#type 0, ht_table 8, ht_used 24, rehashidx 40, pauserehash 48,
    ht_size_exp 50, metadata 56);

impl Generation for dict {
    const RULES: Rules = Rules {
        resizing: Resizing::FITTING,
        stepping: Stepping::next_bucket(i16::MAX as isize),
        entries: Entries::ODD_KEYS,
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
    flags!();

    fn metadata_size(d: Dict) -> usize {
        // SAFETY: the type's callbacks can be called, by `Dict::new`'s contract.
        type_of!(d).dictMetadataBytes.map_or(0, |size| unsafe { size() })
    }

    #[inline(always)]
    fn entry_moved(d: Dict, entry: Entry) {
        if let Some(tell) = type_of!(d).afterReplaceEntry {
            // SAFETY: the type's callbacks can be called, by `Dict::new`'s contract.
            unsafe { tell(d.as_ptr(), entry.as_ptr()) }
        }
    }
}
