//! What the macros call
//!
//! `key` points to a key, and `len` is its length if keys are strings. Use the macros' functions.

use super::prelude::*;
use crate::dict::packed::{RawKey, Run, Structs, Typed};
use crate::runtime::checkers;

/// A typed dict, of any struct.
#[repr(C)]
pub struct dictTyped {
    /// In C: `char unused;`
    unused: u8,
}

/// Options for a typed dict. Set `size`; any other member may be left as zero.
#[repr(C)]
#[derive(Default)]
pub struct dictTypedOptions {
    /// sizeof(dictTypedOptions), which lets later releases add members.
    pub size: usize,
    /// Gets each entry that leaves the dict, to free what it points to. It may use the dict.
    pub destructor: Option<unsafe extern "C" fn(entry: *mut c_void)>,
    /// As Reserve, unless there is no memory for that.
    pub expectedKeys: usize,
    /// Your own hash of the key at `key`, which has `len` bytes. Equal keys must get equal hashes.
    /// It need not be well mixed. Like keyCompare, it must return, and must not use the dict.
    pub hashFunction: Option<unsafe extern "C" fn(key: *const c_void, len: usize) -> u64>,
    /// Your own comparison, which returns nonzero if two keys are equal. It needs a hashFunction.
    pub keyCompare: Option<
        unsafe extern "C" fn(a: *const c_void, aLen: usize, b: *const c_void, bLen: usize) -> c_int,
    >,
    /// Nonzero for SipHash, if keys come from someone who can also time the dict.
    pub sipHash: c_int,
    /// Fixes the hashes, for runs that repeat. With 0 they are keyed from the system.
    pub seed: u64,
}

/// The options as first released ended with the seed.
const FIRST_SIZE: usize = core::mem::offset_of!(dictTypedOptions, seed) + size_of::<u64>();

/// The state of a DICT_FOREACH. The entries that are `left` lie `stride` bytes apart below `entry`.
#[repr(C)]
#[allow(missing_docs, reason = "only the macros use the members")]
pub struct dictTypedIterator {
    pub d: *const dictTyped,
    pub entry: *mut c_char,
    pub left: usize,
    pub stride: usize,
    /// Once the dict's count of removals differs from `seen`, those entries may be gone.
    pub removals: *const usize,
    pub seen: usize,
    /// That of the last of them, or 0 before the start.
    pub position: usize,
}

/// # Safety
/// `d` is a live typed dict, and every key and entry given to the handle belongs with it.
#[inline(always)]
unsafe fn typed(d: *const dictTyped) -> Typed {
    // SAFETY: the contracts are the same.
    unsafe { Typed::new(checked::live(d.cast_mut().cast())) }
}

/// Returns a new, empty dict of a struct. `keySize` is 0 for strings. `options` may be NULL.
///
/// # Safety
/// The numbers describe a struct. `options` has the `size` bytes that it says.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictTypedCreate(
    size: usize,
    alignment: usize,
    keyOffset: usize,
    keySize: usize,
    options: *const dictTypedOptions,
) -> *mut dictTyped {
    // SAFETY: the caller vouches for the options.
    let options = unsafe { crate::arguments::options(options, FIRST_SIZE, "dictTypedOptions") };
    if options.keyCompare.is_some() && options.hashFunction.is_none() {
        misuse("Create: keyCompare needs a hashFunction that gives equal keys equal hashes");
    } else if !alignment.is_power_of_two() || alignment > packed::MOST_ALIGNMENT {
        misuse(
            "Create: the struct's alignment is over 4096; keep a pointer to it in a smaller one",
        );
    } else if keyOffset.saturating_add(keySize) > size {
        misuse("Create: the key is not inside the struct");
    }
    let alignment = alignment.max(packed::UNIT);
    let format = Structs {
        size,
        slot_size: size.next_multiple_of(alignment),
        key_offset: keyOffset,
        key_size: keySize,
        removals: 0,
        reserved: 0,
        destructor: options.destructor,
        hash: options.hashFunction,
        compare: options.keyCompare,
        alignment,
        uses_siphash: options.sipHash != 0,
        is_watched: checkers::are_watching(),
    };
    // SAFETY: the caller vouches for the struct and the functions.
    let d = unsafe { Typed::create(format, options.seed) };
    // It is only a hint, so a dict that cannot have such an index starts without.
    let _ = d.reserve(checked::reserved(options.expectedKeys));
    d.as_ptr().cast()
}

/// Destroys every entry and frees the dict. Does nothing for NULL.
///
/// # Safety
/// `d` is NULL or a live dict, and is not used again.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictTypedRelease(d: *mut dictTyped) {
    if !d.is_null() {
        // SAFETY: the dict is live, and the caller gives it up.
        unsafe {
            let d = typed(d);
            checked::releasing(d, || d.tear_down());
            d.free();
        }
    }
}

/// Destroys every entry, and keeps the memory.
///
/// # Safety
/// `d` is a live dict.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictTypedClear(d: *mut dictTyped) {
    // SAFETY: the caller's contract is the handle's.
    let d = unsafe { typed(d) };
    checked::emptying(d, || d.clear());
}

/// Returns a copy, or NULL if there is no memory or `copy` returns DICT_ERR.
///
/// # Safety
/// `d` is a live dict. `copy` is NULL, or accepts its entries and does not use it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictTypedClone(
    d: *const dictTyped,
    copy: Option<unsafe extern "C" fn(entry: *mut c_void) -> c_int>,
) -> *mut dictTyped {
    // SAFETY: the caller's contract is the handle's.
    let d = unsafe { typed(d) };
    if copy.is_none() && d.format().destructor.is_some() {
        misuse(
            "Clone: both dicts would destroy what the entries point to; pass a function that copies it",
        );
    }
    // SAFETY: the caller vouches for the function.
    let adopt = |entry: *mut u8| copy.is_none_or(|copy| unsafe { copy(entry.cast()) } == DICT_OK);
    d.duplicate(adopt).map_or(ptr::null_mut(), |copy| copy.as_ptr().cast())
}

/// Makes the index for `count` keys at once. Returns DICT_ERR if there is no memory for it.
///
/// # Safety
/// `d` is a live dict.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictTypedReserve(d: *mut dictTyped, count: usize) -> c_int {
    // SAFETY: the caller's contract is the handle's.
    let d = unsafe { typed(d) };
    status(checked::writing(d, || d.reserve(count)).is_ok())
}

/// Returns the entry for a key, or NULL.
///
/// # Safety
/// `d` is a live dict, and the key is of its kind.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictTypedFind(
    d: *mut dictTyped,
    key: *const c_void,
    len: usize,
) -> *mut c_void {
    // SAFETY: the caller's contract is the handle's.
    let (d, key) = (unsafe { typed(d) }, RawKey(key, len));
    checked::finding(d, key, || d.find(key)).cast()
}

/// Returns the entry for a key, first adding it if it is absent.
///
/// # Safety
/// `d` is a live dict, and the key is of its kind. `added` is NULL or can be written.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictTypedAddOrFind(
    d: *mut dictTyped,
    key: *const c_void,
    len: usize,
    added: *mut c_int,
) -> *mut c_void {
    // SAFETY: the caller's contract is the handle's and the method's.
    unsafe {
        let (d, key) = (typed(d), RawKey(key, len));
        checked::changing(d, key, || d.add(key, added, OnFailure::Stop)).cast()
    }
}

/// As dictTypedAddOrFind, but returns NULL if there is no memory.
///
/// # Safety
/// As dictTypedAddOrFind.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictTypedTryAddOrFind(
    d: *mut dictTyped,
    key: *const c_void,
    len: usize,
    added: *mut c_int,
) -> *mut c_void {
    // SAFETY: the caller's contract is the handle's and the method's.
    unsafe {
        let (d, key) = (typed(d), RawKey(key, len));
        checked::changing(d, key, || d.add(key, added, OnFailure::Report)).cast()
    }
}

/// Removes a key and returns DICT_OK, or DICT_ERR if it is absent.
///
/// # Safety
/// `d` is a live dict, and the key is of its kind.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictTypedDelete(
    d: *mut dictTyped,
    key: *const c_void,
    len: usize,
) -> c_int {
    // SAFETY: the caller's contract is the handle's.
    let (d, key) = (unsafe { typed(d) }, RawKey(key, len));
    checked::changing(d, key, || d.delete(key))
}

/// Removes an entry.
///
/// # Safety
/// `entry` is in the live dict `d`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictTypedDeleteEntry(d: *mut dictTyped, entry: *mut c_void) {
    // SAFETY: the caller's contract is the handle's and the method's.
    unsafe { checked::writing(typed(d), || typed(d).delete_entry(entry.cast())) }
}

/// The key of this index in a batch.
///
/// # Safety
/// As dictTypedFindMany, and the index is below its `count`.
#[inline(always)]
unsafe fn key_at(key_size: usize, keys: *const c_void, lens: *const usize, index: usize) -> RawKey {
    // SAFETY: the caller vouches for the arrays.
    unsafe {
        if key_size > 0 {
            return RawKey(keys.byte_add(index * key_size), key_size);
        }
        let start = keys.cast::<*const c_void>().add(index).read();
        let measure = || if start.is_null() { usize::MAX } else { string(start.cast()).len() };
        RawKey(start, if lens.is_null() { measure() } else { lens.add(index).read() })
    }
}

/// Stores the entry for each of `count` keys, or NULL, in `found`, and returns how many were found.
///
/// # Safety
/// `d` is a live dict, and each array has `count` elements. `keys` has the keys, or for strings
/// pointers to them. Then `lens` has their lengths, or is NULL if they are C strings.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictTypedFindMany(
    d: *mut dictTyped,
    keys: *const c_void,
    lens: *const usize,
    count: usize,
    found: *mut c_void,
) -> usize {
    let mut hits = 0;
    // SAFETY: the dict is live, and each index is below `count`.
    unsafe {
        let (d, size) = (typed(d), typed(d).format().key_size);
        let key = |index| key_at(size, keys, lens, index);
        checked::finding_many(d, count, key, || {
            d.find_many(count, key, |index, entry| {
                hits += usize::from(!entry.is_null());
                found.cast::<*mut u8>().add(index).write(entry);
            })
        });
    }
    hits
}

/// Does dictTypedAddOrFind for each of `count` keys in order, and returns how many were added.
/// `entries`, unless NULL, gets each one's entry, and `added`, unless NULL, whether it was added.
///
/// # Safety
/// As dictTypedFindMany.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictTypedAddMany(
    d: *mut dictTyped,
    keys: *const c_void,
    lens: *const usize,
    count: usize,
    entries: *mut c_void,
    added: *mut c_int,
) -> usize {
    let mut total = 0;
    // SAFETY: the dict is live, each index is below `count`, and the optional arrays are tested.
    unsafe {
        let (d, size) = (typed(d), typed(d).format().key_size);
        let key = |index| key_at(size, keys, lens, index);
        checked::changing_many(d, count, key, || {
            d.add_many(count, key, |index, (entry, is_new)| {
                total += usize::from(is_new);
                if !entries.is_null() {
                    entries.cast::<*mut u8>().add(index).write(entry);
                }
                if !added.is_null() {
                    added.add(index).write(is_new.into());
                }
            })
        });
    }
    total
}

/// Moves an iterator on to the next entries that lie side by side, and returns the first, or NULL.
///
/// # Safety
/// `iter` is zero but for its live dict, or as this call and the macros have left it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictTypedNextRun(iter: *mut dictTypedIterator) -> *mut c_void {
    // SAFETY: the caller vouches for the iterator and its dict.
    let (iter, d) = unsafe { (&mut *iter, typed((*iter).d)) };
    let last = Run {
        entry: iter.entry.cast(),
        left: iter.left,
        stride: iter.stride,
        end: iter.position as u32,
    };
    let run = d.next_run(if iter.removals.is_null() { Run::BEFORE_FIRST } else { last });
    (iter.entry, iter.left, iter.stride, iter.position) =
        (run.entry.cast(), run.left, run.stride, run.end as usize);
    (iter.removals, iter.seen) = (d.removals(), d.format().removals);
    run.entry.cast()
}

/// Stores up to `room` entries from `*cursor` on, updates the cursor, and returns how many it stored.
///
/// # Safety
/// `d` is a live dict, `cursor` can be read and written, and `entries` has `room` elements.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictTypedScan(
    d: *const dictTyped,
    cursor: *mut c_ulong,
    entries: *mut c_void,
    room: usize,
) -> usize {
    let mut count = 0;
    // SAFETY: the caller vouches for all three, and the scan reports at most `room` entries.
    unsafe {
        let store = |entry| {
            entries.cast::<*mut u8>().add(count).write(entry);
            count += 1;
        };
        *cursor = typed(d).scan(*cursor as usize, room, store) as c_ulong;
    }
    count
}

/// Returns an entry drawn evenly at random, or NULL if there are none.
///
/// # Safety
/// `d` is a live dict.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictTypedRandom(d: *mut dictTyped) -> *mut c_void {
    // SAFETY: the caller's contract is the handle's.
    let d = unsafe { typed(d) };
    Entry::into_raw(checked::stepping(d, || d.fair_random_entry())).cast()
}

/// Returns the number of entries.
///
/// # Safety
/// `d` is a live dict.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictTypedSize(d: *const dictTyped) -> usize {
    // SAFETY: the caller's contract is the handle's.
    unsafe { typed(d) }.len()
}

/// Returns the bytes in the index and in all the room for entries.
///
/// # Safety
/// `d` is a live dict.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictTypedMemUsage(d: *const dictTyped) -> usize {
    // SAFETY: the caller's contract is the handle's.
    unsafe { typed(d) }.memory()
}

/// Returns the length of an entry's key.
///
/// # Safety
/// `entry` is an entry of a live dict of strings.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictTypedKeyLength(entry: *const c_void) -> usize {
    // SAFETY: the contracts are the same.
    unsafe { packed::key_length(entry.cast()) }
}
