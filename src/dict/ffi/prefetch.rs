//! Prefetching
//!
//! These are hints: they load what lookups will soon touch, through to the keys and values. They
//! write nothing, take no rehash step and read no stored key, so they suit a dict in any state.
//! About 64 keys at a time is best. Thousands push each other out of the cache before their use.

use super::prelude::*;
use crate::dict::table::prefetch::Pointees;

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
                match Either::new(d) {
                    Either::Ordinary(d) => prefetch::lookups(
                        hashes.iter().map(|&hash| (d, hash)),
                        Pointees::contents(d),
                    ),
                    Either::Packed(d) => d.prefetch(hashes),
                }
            }
        }
    }
}

/// # Safety
/// `d` is null or a live dict.
unsafe fn is_worth_it(d: *mut dict) -> bool {
    // SAFETY: the dict is live.
    !d.is_null()
        && unsafe {
            either!(d => !d.is_empty() && prefetch::is_worthwhile(d.table(d.newest())) | prefetch::is_worthwhile(d.table(Side::Main)))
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
                hashes.iter_mut().zip(keys).for_each(|(hash, &key)| *hash = either!(d.hash(key)));
                dictPrefetchHashes(&raw const d, 1, hashes.as_ptr(), keys.len());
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
                    pointees = Some(Pointees::contents(d).and(pointees))
                }
                _ => {}
            }
        }
        let lookups = dicts.iter().zip(hashes).filter_map(|(&d, &hash)| match kind(d)? {
            Either::Ordinary(d) if !d.is_empty() => Some((d, hash)),
            _ => None,
        });
        pointees.into_iter().for_each(|pointees| prefetch::lookups(lookups.clone(), pointees));
    }
}
