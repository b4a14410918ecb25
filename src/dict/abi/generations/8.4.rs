//! dict.c as of Redis 8.4: entries begin with their link, and hosts add and delete through links.
//!
//! Parts: `siphash`, `unlink`, `resize_modes`, `wide_pauses`, `fair_draw`, `exponents`,
//! `opaque_entries`, `plain_scan`, `defrag`, `stack_iterators`, `brief_stats`, `auto_shrink`,
//! `stats_objects`, `dict_metadata`, `added_metadata`, `stored_keys`, `dict_callbacks`,
//! `defrag_functions`, `find_by_hash_and_pointer`, `even_keys`, `for_each`, `links`,
//! `next_first_entries`, `compare_cache`, `get_next`.

pub use super::compare_cache::dictCmpCacheData;
use super::prelude::*;
// The struct needs the union, so it comes second.
pub use super::compare_cache::dictCmpCache;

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
    pub keyCompare: Option<
        unsafe extern "C" fn(cache: *mut dictCmpCache, a: *const c_void, b: *const c_void) -> c_int,
    >,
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
    /// Called with the buckets that the dict has gained, or (negative) is about to lose.
    pub bucketChanged: Option<unsafe extern "C" fn(d: *mut dict, delta: c_longlong)>,
    /// Returns how many zeroed bytes to allocate after the dict. dictCreate passes it NULL.
    pub dictMetadataBytes: Option<unsafe extern "C" fn(d: *mut dict) -> usize>,
    /// For the program's own use.
    pub userdata: *mut c_void,
    /// no_value makes the dict a set, in which the last key of each chain needs no entry. Its keys
    /// are all odd addresses, and keys_are_odd says so, or all multiples of 8. force_full_rehash
    /// does each rehash in the call that starts it.
    /// In C: `unsigned int no_value : 1, keys_are_odd : 1, force_full_rehash : 1;`
    pub flags: c_uint,
    /// Hashes a key in the form that entries hold, if lookups use another. See dictUseStoredKeyApi.
    pub storedHashFunction: Option<unsafe extern "C" fn(key: *const c_void) -> dictHashValue>,
    /// Compares two keys in that form.
    pub storedKeyCompare: Option<
        unsafe extern "C" fn(cache: *mut dictCmpCache, a: *const c_void, b: *const c_void) -> c_int,
    >,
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
    /// Rehashing is paused while this is positive.
    pub pauserehash: c_uint,
    /// Each table has 2 to this power of buckets; -1 means no table.
    pub ht_size_exp: [c_schar; 2],
    /// Adds and deletes start no resize while the first is positive. For the second see
    /// dictUseStoredKeyApi.
    /// In C: `signed pauseAutoResize : 15; unsigned useStoredKeyApi : 1;`
    pub pause_bits: u16,
    /// The bytes that dictMetadataBytes asked for.
    /// In C: `DICT_RS_EXTENSION void *metadata[];`
    pub metadata: [*mut c_void; 0],
}

check_layout!(dictType, size 128, hashFunction 0, keyDup 8, valDup 16, keyCompare 24, keyDestructor
    32, valDestructor 40, resizeAllowed 48, rehashingStarted 56, rehashingCompleted 64,
    bucketChanged 72, dictMetadataBytes 80, userdata 88, flags 96, storedHashFunction 104,
    storedKeyCompare 112, onDictRelease 120);
check_layout!(dict, size 56, r#type 0, ht_table 8, ht_used 24, rehashidx 40, pauserehash 48,
    ht_size_exp 52, pause_bits 54, metadata 56);

impl dict {
    #[inline(always)]
    pub(crate) fn key_compare(d: Dict) -> Option<CachingCompare> {
        for_callers_keys!(d, keyCompare, storedKeyCompare)
    }

    #[inline(always)]
    fn uses_stored_keys(&self) -> bool {
        count_and_flag::flag(self.pause_bits)
    }
}

impl Generation for dict {
    const RULES: Rules = Rules {
        resizing: Resizing::AUTOMATIC,
        stepping: Stepping::own_bucket(c_int::MAX as isize),
        entries: Entries::NEXT_FIRST,
        scanning: Scanning::PausesAndShowsLinks,
        reporting: Reporting { progress_at_start: false, ..Reporting::ALL },
    };

    exponent_tables!();
    progress_fields!(pauserehash);
    hashing!(storedHashFunction);
    comparing_with_cache!();
    ownership!(valDup);
    veto!(resizeAllowed);
    metadata_and_events!(releasing: onDictRelease, buckets: bucketChanged);
    flags!(at_once: 2);

    #[inline(always)]
    fn compares(d: Dict) -> bool {
        Self::key_compare(d).is_some()
    }

    #[inline(always)]
    fn auto_resize_paused(&self) -> bool {
        // The count is signed.
        (count_and_flag::count(self.pause_bits) << 1) as i16 > 0
    }

    fn clear_pauses(&mut self) {
        self.pauserehash = 0;
        self.pause_bits = count_and_flag::join(0, self.uses_stored_keys());
    }

    fn use_stored_keys(&mut self, stored: bool) {
        self.pause_bits = count_and_flag::join(count_and_flag::count(self.pause_bits), stored);
    }
}
