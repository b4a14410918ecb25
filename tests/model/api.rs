//! One spelling for the calls that differ between generations.

use std::ffi::{c_ulong, c_void};

pub use dict_rs::dict::abi::*;
#[cfg(has = "opaque_entries")]
pub use dict_rs::dict::ffi::entries::*;
pub use dict_rs::dict::ffi::{
    add::*, batch::*, create::*, delete::*, draw::*, errors::*, extras::*, find::*, hash::*,
    iterate::*, memory::*, packed::*, read_ahead::*, resize::*, scan::*, stats::*, typed::*,
};

/// The checked build hashes stored keys to audit them, so its steps have no bound.
pub const IS_CHECKED: bool = cfg!(feature = "checked");

pub type Visit<'a> = &'a dyn Fn(*const dictEntry);

extern "C" fn call_visit(
    visit: *mut c_void,
    entry: *const dictEntry,
    #[cfg(has = "links")] _: dictEntryLink,
) {
    unsafe { (*visit.cast::<Visit>())(entry) }
}

pub fn value_of(entry: *const dictEntry) -> usize {
    #[cfg(not(has = "opaque_entries"))]
    return unsafe { (*entry).v.val } as usize;
    #[cfg(has = "opaque_entries")]
    return unsafe { dictGetVal(entry) } as usize;
}

pub fn is_paused(d: *mut dict) -> bool {
    #[cfg(not(has = "resize_modes"))]
    return unsafe { (*d).iterators } != 0;
    #[cfg(all(not(has = "next_first_entries"), has = "stored_keys"))]
    return unsafe { (*d).pause_bits.0 } != 0;
    #[cfg(all(
        has = "resize_modes",
        not(all(not(has = "next_first_entries"), has = "stored_keys"))
    ))]
    return unsafe { (*d).pauserehash } != 0;
}

pub fn create(of_type: *mut dictType) -> *mut dict {
    #[cfg(has = "privdata")]
    return unsafe { dictCreate(of_type, std::ptr::null_mut()) };
    #[cfg(not(has = "privdata"))]
    return unsafe { dictCreate(of_type) };
}

pub fn size(d: *mut dict) -> usize {
    #[cfg(has = "privdata")]
    return unsafe { (*d).ht[0].used + (*d).ht[1].used } as usize;
    #[cfg(not(has = "privdata"))]
    return unsafe { (*d).ht_used[0] + (*d).ht_used[1] } as usize;
}

pub fn key_of(entry: *const dictEntry) -> *const c_void {
    #[cfg(not(has = "opaque_entries"))]
    return unsafe { (*entry).key };
    #[cfg(has = "opaque_entries")]
    return unsafe { dictGetKey(entry) };
}

pub fn set_resize_mode(mode: u8) {
    #[cfg(not(has = "resize_modes"))]
    if mode == 0 {
        dictEnableResize()
    } else {
        dictDisableResize()
    };
    #[cfg(has = "resize_modes")]
    dictSetResizeEnabled(mode.into());
}

pub fn shrink(d: *mut dict) {
    #[cfg(not(has = "auto_shrink"))]
    unsafe {
        dictResize(d)
    };
    #[cfg(has = "auto_shrink")]
    unsafe {
        dictShrink(d, size(d) as c_ulong)
    };
}

pub fn scan(d: *mut dict, cursor: c_ulong, mut visit: Visit) -> c_ulong {
    let visit = (&raw mut visit).cast();
    #[cfg(any(not(has = "unlink"), has = "opaque_entries"))]
    return unsafe { dictScan(d, cursor, call_visit, visit) };
    #[cfg(all(has = "unlink", not(has = "opaque_entries")))]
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
pub fn table(d: *mut dict, side: usize) -> (*mut *mut *mut dictEntry, usize) {
    #[cfg(has = "privdata")]
    return unsafe { (&raw mut (*d).ht[side].table, (*d).ht[side].size as usize) };
    #[cfg(not(has = "privdata"))]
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
    #[cfg(not(has = "opaque_entries"))]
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
    #[cfg(has = "opaque_entries")]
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

/// The most keys in any bucket.
pub fn fullest_bucket(d: *mut dict) -> usize {
    let mut text = vec![0_u8; 20_000];
    #[cfg(not(has = "opaque_entries"))]
    unsafe {
        dictGetStats(text.as_mut_ptr().cast(), text.len(), d)
    };
    #[cfg(has = "opaque_entries")]
    unsafe {
        dictGetStats(text.as_mut_ptr().cast(), text.len(), d, 1)
    };
    let text = std::ffi::CStr::from_bytes_until_nul(&text).unwrap().to_str().unwrap();
    text.lines()
        .filter_map(|line| line.strip_prefix(" max chain length: ")?.parse().ok())
        .max()
        .unwrap_or(0)
}
