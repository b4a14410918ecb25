//! Additions: ready-made types
//!
//! dict.c has nothing from here on. Every generation has it all.
//!
//! Pass a type's address to dictCreate. These types hash with the seed, so call dictSeedFromSystem
//! first if keys come from untrusted sources. They allocate and free through the library's
//! allocator, and what they take ownership of must have come from it. A NULL value is allowed.

use core::ffi::{c_int, c_void};

use crate::arguments::{slice, string};
#[cfg(has = "links")]
use crate::dict::abi::dictCmpCache;
use crate::dict::abi::string_values::{copy_string, free_copied_value};
use crate::dict::abi::{Hasher, dict, dictContext, dictHashValue, dictType, string_values};
use crate::hash::Hashes;
use crate::runtime::alloc;
use crate::sds::Sds;

/// C string keys, which the dict copies and frees. Values are not touched.
#[unsafe(no_mangle)]
pub static mut dictTypeHeapStringCopyKey: dictType =
    dictType { keyDup: Some(copy_string), ..owning::<CStrings, false>() };

/// As dictTypeHeapStringCopyKey, but the case of ASCII letters makes no difference.
#[unsafe(no_mangle)]
pub static mut dictTypeHeapStringCopyKeyAnyCase: dictType =
    dictType { keyDup: Some(copy_string), ..owning::<CStrings, true>() };

/// C string keys and values. The dict copies and frees both.
#[unsafe(no_mangle)]
pub static mut dictTypeHeapStringCopyKeyValue: dictType = dictType {
    keyDup: Some(copy_string),
    #[cfg(has = "val_dup")]
    valDup: Some(copy_string),
    valDestructor: Some(free_copied_value),
    #[cfg(not(has = "val_dup"))]
    keyDestructor: Some(free_copied_value),
    #[cfg(not(has = "val_dup"))]
    dictMetadataBytes: Some(string_values::no_metadata),
    #[cfg(not(has = "val_dup"))]
    // SAFETY: a C caller may ignore a result, which is all that the two types differ in.
    rehashingStarted: Some(unsafe {
        core::mem::transmute::<extern "C" fn(*mut dict) -> usize, unsafe extern "C" fn(*mut dict)>(string_values::no_metadata)
    }),
    ..owning::<CStrings, false>()
};

/// C string keys and values that the caller allocated. The dict takes and frees both.
#[unsafe(no_mangle)]
pub static mut dictTypeHeapStrings: dictType =
    dictType { valDestructor: Some(CStrings::free), ..owning::<CStrings, false>() };

/// sds keys, which the dict takes and frees. Look up with an sds too. Values are not touched.
#[unsafe(no_mangle)]
pub static mut dictTypeSdsKey: dictType = owning::<SdsStrings, false>();

/// As dictTypeSdsKey, but the case of ASCII letters makes no difference.
#[unsafe(no_mangle)]
pub static mut dictTypeSdsKeyAnyCase: dictType = owning::<SdsStrings, true>();

/// Keys that are integers cast to pointers (0 included), or pointers compared by address.
/// Nothing is copied or freed.
#[unsafe(no_mangle)]
pub static mut dictTypeIntegerKey: dictType =
    dictType { hashFunction: Some(hash_integer), ..NO_CALLBACKS };

// SAFETY: every member is an optional function, a raw pointer or a number.
const NO_CALLBACKS: dictType = unsafe { core::mem::zeroed() };

/// A type that hashes, compares and frees keys of kind `K`.
const fn owning<K: Strings, const ANY_CASE: bool>() -> dictType {
    dictType {
        hashFunction: Some(hash::<K, ANY_CASE>),
        keyCompare: Some(equal::<K, ANY_CASE>),
        keyDestructor: Some(K::free),
        ..NO_CALLBACKS
    }
}

/// A kind of string.
trait Strings {
    /// # Safety
    /// `key` is a string of this kind, which nothing changes during `'a`.
    unsafe fn bytes<'a>(key: *const c_void) -> &'a [u8];

    /// # Safety
    /// `key` is a string of this kind from the allocator, and is not used again.
    unsafe extern "C" fn free(#[cfg(not(has = "bare_callbacks"))] _: dictContext, key: *mut c_void);
}

struct CStrings;

impl Strings for CStrings {
    unsafe fn bytes<'a>(key: *const c_void) -> &'a [u8] {
        // SAFETY: the caller vouches for a key of this kind, which is a C string.
        unsafe { string(key.cast()) }
    }

    unsafe extern "C" fn free(
        #[cfg(not(has = "bare_callbacks"))] _: dictContext,
        key: *mut c_void,
    ) {
        // SAFETY: the string is its own block, or a null value.
        unsafe { alloc::release(key) }
    }
}

struct SdsStrings;

impl Strings for SdsStrings {
    unsafe fn bytes<'a>(key: *const c_void) -> &'a [u8] {
        // SAFETY: the key is an sds, and so has the length that its header gives.
        unsafe { slice(key.cast(), Sds::from_raw(key.cast_mut().cast()).len()) }
    }

    unsafe extern "C" fn free(
        #[cfg(not(has = "bare_callbacks"))] _: dictContext,
        key: *mut c_void,
    ) {
        // A host that has taken a key out of an entry leaves null in its place.
        if !key.is_null() {
            // SAFETY: the key is an sds, and the caller gives it up.
            unsafe { Sds::from_raw(key.cast()) }.free();
        }
    }
}

/// # Safety
/// `key` is a string of kind `K`.
unsafe extern "C" fn hash<K: Strings, const ANY_CASE: bool>(key: *const c_void) -> dictHashValue {
    // SAFETY: the caller vouches for the key.
    let bytes = unsafe { K::bytes(key) };
    if ANY_CASE { Hasher::any_case(bytes) } else { Hasher::exact(bytes) }
}

/// # Safety
/// Both keys are strings of kind `K`.
unsafe extern "C" fn equal<K: Strings, const ANY_CASE: bool>(
    #[cfg(has = "links")] _: *mut dictCmpCache,
    #[cfg(not(has = "links"))]
    #[cfg(not(has = "bare_callbacks"))]
    _: dictContext,
    a: *const c_void,
    b: *const c_void,
) -> c_int {
    // SAFETY: the caller vouches for the keys.
    let (a, b) = unsafe { (K::bytes(a), K::bytes(b)) };
    c_int::from(if ANY_CASE { a.eq_ignore_ascii_case(b) } else { a == b })
}

extern "C" fn hash_integer(key: *const c_void) -> dictHashValue {
    Hasher::exact(&(key.addr() as u64).to_le_bytes())
}
