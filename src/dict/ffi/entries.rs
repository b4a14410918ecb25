//! Reading and writing entries

use core::ffi::{c_int, c_void};
use core::ptr;

use super::either::{Either, ordinary, refuse_packed};
use crate::dict::abi::{Key, Value, dict, dictEntry, dictEntryValue, has};
use crate::dict::chained::Entry;
use crate::dict::generations::Capability::EmbeddedKeys;
use crate::dict::packed;
use crate::runtime::fatal::misuse;

/// # Safety
/// `de` is a live entry.
unsafe fn value(de: *const dictEntry) -> dictEntryValue {
    // SAFETY: the caller vouches for an entry that has a value.
    unsafe { Entry::live(de).value_field().read() }
}

/// Returns the key, which the dict still owns.
///
/// # Safety
/// `de` is a live entry.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictGetKey(de: *const dictEntry) -> *mut c_void {
    // SAFETY: the caller vouches for each argument, which is all that this asks.
    unsafe { Entry::live(de) }.key().as_ptr()
}

/// Stores `key`, through keyDup, in place of an equal key. The old one is not destroyed.
///
/// # Safety
/// `de` is an entry of the live dict `d`, which is not a set. `key` suits its type.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictSetKey(d: *mut dict, de: *mut dictEntry, key: *mut c_void) {
    // SAFETY: the caller vouches for each argument, which is all that this asks.
    let (d, entry, key) = unsafe { (ordinary(d, "dictSetKey"), Entry::live(de), Key::new(key)) };
    if !d.has_values() && (entry.is_bare() || !has(EmbeddedKeys)) {
        misuse("dictSetKey: a set's keys cannot be replaced; delete the key and add the new one");
    }
    entry.with_key(d.callbacks().dup_key(key));
}

/// Returns the value, which the dict still owns.
///
/// # Safety
/// `de` is a live entry, and not a set's.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictGetVal(de: *const dictEntry) -> *mut c_void {
    // SAFETY: the caller vouches for each argument, which is all that this asks.
    unsafe { Entry::live(de) }.value().as_ptr()
}

/// Stores `val`, through valDup unless `d` is NULL, as Valkey's is. The old value is not destroyed.
///
/// # Safety
/// `de` is a live entry, and not a set's. `d` is its dict or NULL, and `val` suits its type.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictSetVal(d: *mut dict, de: *mut dictEntry, val: *mut c_void) {
    // SAFETY: the caller vouches for each argument, which is all that this asks.
    let (d, entry, val) =
        unsafe { ((!d.is_null()).then(|| Either::new(d)), Entry::live(de), Value::new(val)) };
    entry.set_value(if let Some(Either::Ordinary(d)) = d {
        d.callbacks().dup_value(val)
    } else {
        val
    });
}

/// Returns the value as a signed number.
///
/// # Safety
/// `de` is a live entry, and not a set's.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictGetSignedIntegerVal(de: *const dictEntry) -> i64 {
    // SAFETY: the caller vouches for an entry that has a value.
    unsafe { value(de).s64 }
}

/// Stores a signed number as the value.
///
/// # Safety
/// `de` is a live entry, and not a set's.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictSetSignedIntegerVal(de: *mut dictEntry, val: i64) {
    // SAFETY: the caller vouches for an entry that has a value.
    unsafe { (*Entry::live(de).value_field()).s64 = val }
}

/// Adds to the value as a signed number, and returns the sum, which wraps round.
///
/// # Safety
/// `de` is a live entry, and not a set's.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictIncrSignedIntegerVal(de: *mut dictEntry, val: i64) -> i64 {
    // SAFETY: the caller vouches for an entry that has a value.
    unsafe {
        (*Entry::live(de).value_field()).s64 = value(de).s64.wrapping_add(val);
        value(de).s64
    }
}

/// Returns the value as an unsigned number.
///
/// # Safety
/// `de` is a live entry, and not a set's.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictGetUnsignedIntegerVal(de: *const dictEntry) -> u64 {
    // SAFETY: the caller vouches for an entry that has a value.
    unsafe { value(de).u64 }
}

/// Stores an unsigned number as the value.
///
/// # Safety
/// `de` is a live entry, and not a set's.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictSetUnsignedIntegerVal(de: *mut dictEntry, val: u64) {
    // SAFETY: the caller vouches for an entry that has a value.
    unsafe { (*Entry::live(de).value_field()).u64 = val }
}

/// Adds to the value as an unsigned number, and returns the sum, which wraps round.
///
/// # Safety
/// `de` is a live entry, and not a set's.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictIncrUnsignedIntegerVal(de: *mut dictEntry, val: u64) -> u64 {
    // SAFETY: the caller vouches for an entry that has a value.
    unsafe {
        (*Entry::live(de).value_field()).u64 = value(de).u64.wrapping_add(val);
        value(de).u64
    }
}

/// Returns the value as a double.
///
/// # Safety
/// `de` is a live entry, and not a set's.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictGetDoubleVal(de: *const dictEntry) -> f64 {
    // SAFETY: the caller vouches for an entry that has a value.
    unsafe { value(de).d }
}

/// Stores a double as the value.
///
/// # Safety
/// `de` is a live entry, and not a set's.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictSetDoubleVal(de: *mut dictEntry, val: f64) {
    // SAFETY: the caller vouches for an entry that has a value.
    unsafe { (*Entry::live(de).value_field()).d = val }
}

/// Adds to the value as a double, and returns the sum.
///
/// # Safety
/// `de` is a live entry, and not a set's.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictIncrDoubleVal(de: *mut dictEntry, val: f64) -> f64 {
    // SAFETY: the caller vouches for an entry that has a value.
    unsafe {
        (*Entry::live(de).value_field()).d += val;
        value(de).d
    }
}

/// Returns the address of the value as a double. It lasts as long as the entry.
///
/// # Safety
/// `de` is a live entry, and not a set's.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictGetDoubleValPtr(de: *mut dictEntry) -> *mut f64 {
    // SAFETY: the caller vouches for each argument, which is all that this asks.
    unsafe { Entry::live(de) }.value_field().cast()
}

/// Returns the bytes that the type's dictEntryMetadataBytes asked for. The entry owns them.
///
/// # Safety
/// `de` is a live entry, and not a set's.
#[cfg(has = "entry_metadata")]
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictEntryMetadata(de: *mut dictEntry) -> *mut c_void {
    // SAFETY: the caller vouches for each argument, which is all that this asks.
    unsafe { Entry::live(de) }.metadata()
}

/// Returns nonzero if `de` is a set's key that stands for its own entry.
#[cfg(has = "links")]
#[unsafe(no_mangle)]
pub extern "C" fn dictEntryIsKey(de: *const dictEntry) -> c_int {
    Entry::bare_tag(de) as c_int
}

/// Returns the entry after `de` in its bucket, or NULL.
///
/// # Safety
/// `de` is a live entry.
#[cfg(has = "get_next")]
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictGetNext(de: *const dictEntry) -> *mut dictEntry {
    // SAFETY: the caller vouches for each argument, which is all that this asks.
    let entry = unsafe { Entry::live(de) };
    // SAFETY: the link is part of the entry that the caller vouches for.
    let next = entry.link().map_or(ptr::null_mut(), |link| unsafe { link.as_ptr().read() });
    if packed::is_no_link(next.addr()) {
        refuse_packed("dictGetNext");
    }
    next
}
