//! Prefetching
//!
//! The prefetch functions are hints: they load what lookups will soon touch, through to the keys and values. They
//! write nothing, take no rehash step and read no stored key, so they suit a dict in any state.
//! About 64 keys at a time is best. Thousands push each other out of the cache before their use.

use core::ffi::c_void;

use super::either::Either;
use crate::arguments::slice;
use crate::dict::abi::{Key, Side, dict};
use crate::dict::chained::Chains;
use crate::dict::chained::prefetch::{lookups, lookups_in};
use crate::dict::engine::BATCH;
use crate::dict::engine::Layout;
use crate::dict::engine::prefetch::is_large;

/// Prefetches for a lookup of each of `count` hashes, from dictGetHash or the type's function, in
/// each of `dictCount` dicts. Skips a dict that is NULL, or too small to gain.
///
/// # Safety
/// Each dict is NULL or live. The arrays have those many elements, and may be NULL if that is 0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictPrefetchHashes(
    dicts: *const *mut dict,
    dictCount: usize,
    hashes: *const u64,
    count: usize,
) {
    // SAFETY: the caller vouches for the arrays and the dicts.
    unsafe {
        for &d in slice(dicts, dictCount).iter().filter(|&&d| is_worth_it(d)) {
            for hashes in slice(hashes, count).chunks(BATCH) {
                prefetch_batch(Either::new(d), hashes);
            }
        }
    }
}

#[inline(never)]
fn prefetch_batch(d: Either, hashes: &[u64]) {
    match d {
        Either::Ordinary(d) => lookups_in(d, hashes, Chains::contents(d)),
        Either::Packed(d) => d.prefetch(hashes),
    }
}

/// # Safety
/// `d` is null or a live dict.
unsafe fn is_worth_it(d: *mut dict) -> bool {
    // SAFETY: the caller vouches for a dict that is not null.
    !d.is_null()
        && unsafe {
            either!(d => !d.is_empty() && is_large(d.table(d.newest())) | is_large(d.table(Side::Main)))
        }
}

/// As dictPrefetchHashes, for keys as dictFind takes them. Each dict hashes them for itself.
///
/// # Safety
/// As dictPrefetchHashes, and the keys suit each dict's type.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictPrefetchKeys(
    dicts: *const *mut dict,
    dictCount: usize,
    keys: *const *const c_void,
    count: usize,
) {
    let mut hashes = [0; BATCH];
    // SAFETY: the caller vouches for the arrays, the dicts and the keys.
    unsafe {
        for &d in slice(dicts, dictCount).iter().filter(|&&d| is_worth_it(d)) {
            for keys in slice(keys, count).chunks(BATCH) {
                hashes
                    .iter_mut()
                    .zip(keys)
                    .for_each(|(hash, &key)| *hash = either!(d.hash(Key::new(key))));
                prefetch_batch(Either::new(d), &hashes[..keys.len()]);
            }
        }
    }
}

/// Prefetches for a lookup of each hash in the dict of the same index, for keys that are spread
/// over many dicts. Skips a dict that is NULL, but none for being small.
///
/// # Safety
/// Each dict is NULL or live. Both arrays have `count` elements, and may be NULL if that is 0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictPrefetchEach(
    dicts: *const *mut dict,
    hashes: *const u64,
    count: usize,
) {
    // SAFETY: the caller vouches for the arrays.
    let (dicts, hashes) = unsafe { (slice(dicts, count), slice(hashes, count)) };
    // SAFETY: the caller vouches for the dicts.
    let kind = |d: *mut dict| (!d.is_null()).then(|| unsafe { Either::new(d) });
    for (dicts, hashes) in dicts.chunks(BATCH).zip(hashes.chunks(BATCH)) {
        dicts.iter().for_each(|&d| crate::runtime::cpu::prefetch(d));
        let mut pointees = None;
        for (&d, hash) in dicts.iter().zip(hashes) {
            match kind(d) {
                Some(Either::Packed(d)) => d.prefetch(&[*hash]),
                Some(Either::Ordinary(d)) if !d.is_empty() => {
                    pointees = Some(Chains::contents(d).and(pointees))
                }
                _ => {}
            }
        }
        let wanted = dicts.iter().zip(hashes).filter_map(|(&d, &hash)| match kind(d)? {
            Either::Ordinary(d) if !d.is_empty() => Some((d, hash)),
            _ => None,
        });
        pointees.into_iter().for_each(|pointees| lookups(wanted.clone(), pointees));
    }
}
