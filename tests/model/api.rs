//! One spelling for the calls that differ between generations.

use std::ffi::{c_ulong, c_void};

pub use dict_rs::dict::{abi::*, ffi::*};

pub type Visit<'a> = &'a dyn Fn(*const dictEntry);

extern "C" fn call_visit(
    visit: *mut c_void,
    entry: *const dictEntry,
    #[cfg(part = "links")] _: dictEntryLink,
) {
    unsafe { (*visit.cast::<Visit>())(entry) }
}

pub fn value_of(entry: *const dictEntry) -> usize {
    #[cfg(part = "open_entries")]
    return unsafe { (*entry).v.val } as usize;
    #[cfg(part = "opaque_entries")]
    return unsafe { dictGetVal(entry) } as usize;
}

pub fn is_paused(d: *mut dict) -> bool {
    #[cfg(not(part = "resize_modes"))]
    return unsafe { (*d).iterators } != 0;
    #[cfg(all(part = "pauses", part = "stored_keys"))]
    return unsafe { (*d).pause_bits } != 0;
    #[cfg(all(part = "resize_modes", not(all(part = "pauses", part = "stored_keys"))))]
    return unsafe { (*d).pauserehash } != 0;
}

pub fn create(of_type: *mut dictType) -> *mut dict {
    #[cfg(part = "privdata")]
    return unsafe { dictCreate(of_type, std::ptr::null_mut()) };
    #[cfg(part = "exponents")]
    return unsafe { dictCreate(of_type) };
}

pub fn size(d: *mut dict) -> usize {
    #[cfg(part = "privdata")]
    return unsafe { (*d).ht[0].used + (*d).ht[1].used } as usize;
    #[cfg(part = "exponents")]
    return unsafe { (*d).ht_used[0] + (*d).ht_used[1] } as usize;
}

pub fn key_of(entry: *const dictEntry) -> *const c_void {
    #[cfg(part = "open_entries")]
    return unsafe { (*entry).key };
    #[cfg(part = "opaque_entries")]
    return unsafe { dictGetKey(entry) };
}

pub fn set_resize_mode(mode: u8) {
    #[cfg(not(part = "resize_modes"))]
    if mode == 0 {
        dictEnableResize()
    } else {
        dictDisableResize()
    };
    #[cfg(part = "resize_modes")]
    dictSetResizeEnabled(mode.into());
}

pub fn shrink(d: *mut dict) {
    #[cfg(part = "manual_shrink")]
    unsafe {
        dictResize(d)
    };
    #[cfg(part = "auto_shrink")]
    unsafe {
        dictShrink(d, size(d) as c_ulong)
    };
}

pub fn scan(d: *mut dict, cursor: c_ulong, mut visit: Visit) -> c_ulong {
    let visit = (&raw mut visit).cast();
    #[cfg(part = "plain_scan")]
    return unsafe { dictScan(d, cursor, call_visit, visit) };
    #[cfg(part = "bucket_scan")]
    return unsafe { dictScan(d, cursor, call_visit, None, visit) };
}

extern "C" fn moved<T>(block: *mut T) -> *mut T {
    unsafe {
        let size = libc::malloc_usable_size(block.cast());
        let copy = libc::memcpy(libc::malloc(size), block.cast(), size);
        libc::explicit_bzero(block.cast(), size);
        libc::free(block.cast());
        copy.cast()
    }
}

/// Where the pointer to a table is, and its size.
fn table(d: *mut dict, side: usize) -> (*mut *mut *mut dictEntry, usize) {
    #[cfg(part = "privdata")]
    return unsafe { (&raw mut (*d).ht[side].table, (*d).ht[side].size as usize) };
    #[cfg(part = "exponents")]
    return unsafe { (&raw mut (*d).ht_table[side], 1_usize << ((*d).ht_size_exp[side] + 1) >> 1) };
}

/// Moves each bucket array that has at most so many buckets.
pub fn relocate_tables(d: *mut dict, most: usize) {
    for (array, size) in [table(d, 0), table(d, 1)] {
        if (1..=most).contains(&size) {
            unsafe { *array = moved(*array) };
        }
    }
}

/// Moves every block of the dict, as a defragmenter does, and returns its new address.
pub fn relocate(d: *mut dict) -> *mut dict {
    relocate_tables(d, usize::MAX);
    #[cfg(part = "open_entries")]
    for (array, size) in [table(d, 0), table(d, 1)] {
        for mut link in (0..size).map(|index| unsafe { (*array).add(index) }) {
            while !unsafe { *link }.is_null() {
                unsafe {
                    *link = moved(*link);
                    link = &raw mut (**link).next;
                }
            }
        }
    }
    #[cfg(part = "opaque_entries")]
    {
        let defrag =
            dictDefragFunctions { defragAlloc: Some(moved), ..unsafe { std::mem::zeroed() } };
        let mut ignore: Visit = &|_| ();
        let mut next = |cursor| unsafe {
            dictScanDefrag(d, cursor, call_visit, &defrag, (&raw mut ignore).cast())
        };
        let mut cursor = next(0);
        while cursor != 0 {
            cursor = next(cursor);
        }
    }
    moved(d)
}
