//! dict.c as of Redis 8.0: any key of a set can do without an entry, and finds can use lengths.
//!
//! Parts: `siphash`, `unlink`, `resize_modes`, `pauses`, `fair_draw`, `exponents`,
//! `opaque_entries`, `plain_scan`, `defrag`, `stack_iterators`, `two_phase`, `brief_stats`,
//! `entry_size`, `auto_shrink`, `stats_objects`, `dict_metadata`, `added_metadata`, `stored_keys`,
//! `entry_visits`, `compare_macro`, `dict_callbacks`, `key_first_entries`, `defrag_functions`,
//! `find_by_hash`, `find_by_hash_and_pointer`, `even_keys`, `for_each`.

use super::prelude::*;

/// What hash functions return.
pub type dictHashValue = u64;
/// The length that the hash functions take.
pub type dictKeyLength = usize;
/// The first argument of a type's callbacks: the dict.
pub type dictContext = *mut dict;

/// A type's keyLen.
pub type keyLenFunc = Option<unsafe extern "C" fn(d: *mut dict, key: *const c_void) -> usize>;
/// A type's keyCompareWithLen.
pub type keyCmpFuncWithLen = Option<
    unsafe extern "C" fn(
        d: *mut dict,
        a: *const c_void,
        a_len: usize,
        b: *const c_void,
        b_len: usize,
    ) -> c_int,
>;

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
    /// no_value makes the dict a set, in which the last key of each chain needs no entry. Its keys
    /// are all odd addresses, and keys_are_odd says so, or all multiples of 8. force_full_rehash
    /// does each rehash in the call that starts it.
    /// In C: `unsigned int no_value : 1, keys_are_odd : 1, force_full_rehash : 1;`
    pub flags: c_uint,
    /// Hashes a key in the form that entries hold, if lookups use another. See dictUseStoredKeyApi.
    pub storedHashFunction: Option<unsafe extern "C" fn(key: *const c_void) -> dictHashValue>,
    /// Compares two keys in that form.
    pub storedKeyCompare:
        Option<unsafe extern "C" fn(d: *mut dict, a: *const c_void, b: *const c_void) -> c_int>,
    /// Called by dictRelease while the entries are still there.
    pub onDictRelease: Option<unsafe extern "C" fn(d: *mut dict)>,
    /// Returns the length of a key.
    pub keyLen: keyLenFunc,
    /// If both this and keyLen are set, finds use it in place of keyCompare.
    pub keyCompareWithLen: keyCmpFuncWithLen,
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

check_layout!(dictType, size 136, hashFunction 0, keyDup 8, valDup 16, keyCompare 24, keyDestructor
    32, valDestructor 40, resizeAllowed 48, rehashingStarted 56, rehashingCompleted 64,
    dictMetadataBytes 72, userdata 80, flags 88, storedHashFunction 96, storedKeyCompare 104,
    onDictRelease 112, keyLen 120, keyCompareWithLen 128);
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
        entries: Entries::EVEN_KEYS,
        scanning: Scanning::Pauses,
        reporting: Reporting { progress_at_start: false, ..Reporting::ALL },
    };

    exponent_tables!();
    progress_fields!();
    pauses_in_bits!();
    auto_resize_pauses!();
    hashing!(storedHashFunction);
    ownership!(valDup);
    veto!(resizeAllowed);
    metadata_and_events!(releasing: onDictRelease);
    flags!(at_once: 2);

    #[inline(always)]
    fn compares(d: Dict) -> bool {
        for_callers_keys!(d, keyCompare, storedKeyCompare).is_some()
            || type_of!(d).keyCompareWithLen.is_some()
    }

    #[inline(always)]
    fn matcher(d: Dict, key: Key, purpose: Purpose) -> impl FnMut(Key) -> bool {
        let compare = for_callers_keys!(d, keyCompare, storedKeyCompare);
        let with_len = type_of!(d)
            .keyLen
            .zip(type_of!(d).keyCompareWithLen)
            .filter(|_| purpose == Purpose::Find);
        let (d, mut key_len) = (d.as_ptr(), None);
        #[inline(always)]
        // SAFETY: both keys suit the type's callbacks, by `Dict::new`'s contract.
        move |stored| unsafe {
            stored == key
                || match with_len {
                    Some((len, compare)) => {
                        let key_len = *key_len.get_or_insert_with(|| len(d, key));
                        compare(d, key, key_len, stored, len(d, stored)) != 0
                    }
                    None => compare.is_some_and(|compare| compare(d, key, stored) != 0),
                }
        }
    }
}
