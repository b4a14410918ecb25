//! dict.c as of Redis 3.2: `privdata`, and hashes of 32 bits.

use core::ffi::{c_int, c_long, c_uint, c_void};

pub use super::layout::dictht;
use super::{Dict, Entry, dictEntry, status};
use crate::table::{Callbacks, Generation, Growth, Rules, Shrinking, Side, Table};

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
        growth: Growth::Double,
        shrinking: Shrinking::OnRequest,
        forced_growth_load: 6,
        urgent_growth: 1,
        urgent_shrink: 1,
        expand_can_shrink: true,
        swaps_empty_table: false,
        steps_own_bucket: false,
        empty_delete_steps: true,
        replace_steps_twice: true,
        tagged_entries: false,
        links_before_key_dup: true,
        titles_empty_stats: false,
        max_pauses: c_int::MAX as isize,
    };

    dictht_tables!();
    progress_fields!(iterators);

    #[inline(always)]
    fn callbacks(d: Dict) -> Callbacks<Self> {
        callbacks!(type_of!(d), veto: None)
    }
}

/// Adds `key` with a zero value, for the caller to set, and returns its entry. Returns NULL if
/// the key is already there, and the caller then keeps it.
///
/// # Safety
/// `d` is a live dict, and `key` suits its type.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictAddRaw(d: *mut dict, key: *mut c_void) -> *mut dictEntry {
    // SAFETY: the caller's contract is the handle's.
    Entry::into_raw(unsafe { Dict::new(d) }.add_key(key).new_entry())
}

/// Returns the entry for `key`, first adding it with a zero value if it is absent. Never NULL.
///
/// # Safety
/// `d` is a live dict, and `key` suits its type.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictReplaceRaw(d: *mut dict, key: *mut c_void) -> *mut dictEntry {
    // SAFETY: the caller's contract is the handle's.
    let d = unsafe { Dict::new(d) };
    d.find(key).unwrap_or_else(|| d.add_key(key).entry()).as_ptr()
}

/// As dictDelete, but runs no destructor: the stored key and value become the caller's.
///
/// # Safety
/// `d` is a live dict, and `key` suits its type.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictDeleteNoFree(d: *mut dict, key: *const c_void) -> c_int {
    // SAFETY: the caller's contract is the handle's, and an unlinked entry is ours to free.
    status(unsafe { Dict::new(d).unlink(key).map(|entry| entry.free()) }.is_some())
}

/// Sets the seed of the hash functions, which starts as 5381. Do it before any dict has keys.
#[unsafe(no_mangle)]
pub extern "C" fn dictSetHashFunctionSeed(seed: c_uint) {
    Hasher::replace_seed(seed);
}

/// Returns the seed.
#[unsafe(no_mangle)]
pub extern "C" fn dictGetHashFunctionSeed() -> c_uint {
    Hasher::seed()
}
