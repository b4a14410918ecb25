//! Walking, scanning and drawing

use core::ffi::{c_char, c_ulong, c_void};
use core::ptr;

use super::{dictTyped, typed};
use crate::arguments::store;
use crate::dict::checked;
use crate::dict::grouped::{Forms, Run, START};
use crate::dict::typed::Typed;

/// Entries that DICT_FOREACH can step through with no call into the library.
#[repr(C)]
pub struct dictTypedRun {
    /// The entry that the walk is at, or NULL at the end.
    pub entry: *mut c_char,
    /// How many more entries lie below `entry`, each `stride` bytes from the next.
    pub left: usize,
    /// How many more entries have a block each. Their blocks' addresses come just before `blocks`.
    pub blocksLeft: usize,
    /// Points just past the address of the next block, whose entry is `stride` bytes into it.
    pub blocks: *const *mut c_char,
    /// A distance in bytes, for `left` or for `blocks`.
    pub stride: usize,
    /// Points to the dict's count of changes.
    pub changes: *const usize,
    /// The count of changes when the run was made. Once the count differs, the run is out of date.
    pub seen: usize,
    /// The position of the run's last entry. Nothing lies below position 0.
    pub end: u32,
    /// The difference between the positions of one entry and the next.
    pub step: u32,
}

/// The state of a DICT_FOREACH that was compiled with a header older than 1.2.
#[repr(C)]
pub struct dictTypedIterator {
    /// The dict that is being walked.
    pub d: *const dictTyped,
    /// The entry that the walk is at, or NULL at the end.
    pub entry: *mut c_char,
    /// How many more entries lie side by side below `entry`.
    pub left: usize,
    /// The bytes from each of those entries down to the next.
    pub stride: usize,
    /// Points to the dict's count of changes, or is NULL before the walk starts.
    pub removals: *const usize,
    /// The count of changes when `left` was worked out.
    pub seen: usize,
    /// The position of the last of the entries that `left` counts.
    pub position: usize,
}

/// Returns the run that starts with the next entry below `position`. A walk starts at UINT32_MAX.
/// If `*mask` is then not 0, `end` is the position of `entry`, and from its highest bit down the mask says
/// whether another entry lies at each further `stride`. With a NULL `mask` no run has that form.
///
/// # Safety
/// `d` is a live dict, and `mask` is NULL or can be written.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictTypedMaskedRunBelow(
    d: *const dictTyped,
    position: u32,
    mask: *mut u32,
) -> dictTypedRun {
    // SAFETY: this function's own contract is that of the call.
    unsafe {
        run_below(d, position, if mask.is_null() { Forms::Blocks } else { Forms::Masks }, mask)
    }
}

/// # Safety
/// As dictTypedMaskedRunBelow.
#[inline(never)]
unsafe fn run_below(
    d: *const dictTyped,
    position: u32,
    knows: Forms,
    mask: *mut u32,
) -> dictTypedRun {
    // SAFETY: the caller vouches for each argument, which is all that this asks.
    let d = unsafe { Typed::new(checked::live(d.cast_mut().cast())) };
    let run = d.slabs().run_below(position, knows);
    // SAFETY: the caller vouches for the mask.
    unsafe { store(mask, run.mask) };
    let Run { entry, left, stride, blocks, end, step, .. } = run;
    let (left, blocksLeft) = if blocks.is_null() { (left, 0) } else { (0, left) };
    let (changes, seen) = d.changes();
    dictTypedRun {
        entry: entry.cast(),
        left,
        blocksLeft,
        blocks: blocks.cast(),
        stride,
        changes,
        seen,
        end,
        step,
    }
}

/// As dictTypedMaskedRunBelow with no mask, for a program that was compiled with the header of 1.2.
///
/// # Safety
/// `d` is a live dict.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictTypedRunBelow(d: *const dictTyped, position: u32) -> dictTypedRun {
    // SAFETY: this function's own contract is that of the call.
    unsafe { run_below(d, position, Forms::Blocks, ptr::null_mut()) }
}

/// Moves an older header's iterator on to its next run, and returns the run's first entry, or NULL.
///
/// # Safety
/// `iter` is zero but for its live dict, or as this call and that header's macros have left it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictTypedNextRun(iter: *mut dictTypedIterator) -> *mut c_void {
    // SAFETY: the caller vouches for the iterator, which is copied out and back, and for its dict.
    unsafe {
        let dictTypedIterator { d, left, stride, removals, position, .. } = iter.read();
        let position =
            if removals.is_null() { START } else { Run::position(position as u32, left, stride) };
        let dictTypedRun { entry, left, stride, changes: removals, seen, end, .. } =
            run_below(d, position, Forms::Strides, ptr::null_mut());
        iter.write(dictTypedIterator {
            d,
            entry,
            left,
            stride,
            removals,
            seen,
            position: end as usize,
        });
        entry.cast()
    }
}

/// Stores up to `room` entries from `*cursor` on, updates the cursor, and returns how many it stored.
///
/// # Safety
/// `d` is NULL or a live dict, `cursor` can be read and written, and `entries` has `room` elements.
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
        *cursor = typed(d).map_or(0, |d| d.scan_entries(*cursor as usize, room, store)) as c_ulong;
    }
    count
}

/// Returns an entry drawn evenly at random, or NULL if there are none.
///
/// # Safety
/// `d` is NULL or a live dict.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictTypedRandom(d: *const dictTyped) -> *mut c_void {
    // SAFETY: the caller vouches for each argument, which is all that this asks.
    unsafe { typed(d) }.and_then(Typed::draw).unwrap_or(ptr::null_mut()).cast()
}
