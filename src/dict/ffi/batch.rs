//! Many keys at once

use core::ffi::{c_int, c_void};

use super::either::Either;
use crate::dict::abi::{DICT_OK, Key, Value, dict, dictEntry};
use crate::dict::chained::Entry;

/// Stores the entry for each of `count` keys, or NULL, in `found`, and returns how many were found.
/// Keys may repeat. On a large dict this is several times as fast as a loop of dictFind, since the
/// keys wait for memory together. It does one rehash step for each key.
///
/// # Safety
/// `d` is a live dict, and the keys suit its type. Both arrays have `count` elements; they may be
/// NULL if that is 0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictFindMany(
    d: *mut dict,
    keys: *const *const c_void,
    count: usize,
    found: *mut *mut dictEntry,
) -> usize {
    // SAFETY: the caller vouches for the dict and the arrays, and each index is below `count`.
    unsafe {
        let key = |index| Key::new(*keys.add(index));
        either!(
            d.find_many(count, key, |index, entry| found.add(index).write(Entry::into_raw(entry)),),
            finding_many(count, key)
        )
    }
}

/// Does dictAdd for each of `count` keys in order, faster, and returns how many were added.
/// `results`, unless NULL, gets each one's DICT_OK, or DICT_ERR if the key was already there or came
/// earlier in the batch; the caller keeps that key and value. If `vals` is NULL every value is NULL.
///
/// # Safety
/// `d` is a live dict, and the keys and values suit its type. Each array has `count` elements.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictAddMany(
    d: *mut dict,
    keys: *const *mut c_void,
    vals: *const *mut c_void,
    count: usize,
    results: *mut c_int,
) -> usize {
    let mut total = 0;
    // SAFETY: the caller vouches for the dict and the arrays, each index is below `count`, and the optional arrays are tested.
    unsafe {
        let key = |index| Key::new(*keys.add(index));
        let value = |index| if vals.is_null() { Value::NULL } else { Value::new(*vals.add(index)) };
        either!(
            d.add_many(count, key, value, |index, added| {
                total += usize::from(added == DICT_OK);
                if !results.is_null() {
                    results.add(index).write(added);
                }
            },),
            writing()
        );
    }
    total
}

/// As dictFind, for a caller who already has the key's hash. With a wrong hash the key may be missed.
///
/// # Safety
/// `d` is a live dict, and `key` suits its type.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictFindWithHash(
    d: *mut dict,
    key: *const c_void,
    hash: u64,
) -> *mut dictEntry {
    // SAFETY: the caller vouches for each argument, which is all that this asks.
    Entry::into_raw(unsafe { Either::new(d).find_with_hash(Key::new(key), hash) })
}
