//! One spelling for the calls that differ between generations.

use std::ffi::{c_ulong, c_void};
use std::ptr::null_mut;

pub use dict_rs::abi::*;
pub use dict_rs::ffi::*;

pub type Visit = unsafe extern "C" fn(*mut c_void, *const dictEntry);

pub fn create(of_type: *mut dictType) -> *mut dict {
    #[cfg(before = "7.0")]
    return unsafe { dictCreate(of_type, null_mut()) };
    #[cfg(since = "7.0")]
    return unsafe { dictCreate(of_type) };
}

pub fn size(d: *mut dict) -> usize {
    #[cfg(before = "7.0")]
    return unsafe { (*d).ht[0].used + (*d).ht[1].used } as usize;
    #[cfg(since = "7.0")]
    return unsafe { (*d).ht_used[0] + (*d).ht_used[1] } as usize;
}

pub fn key_of(entry: *const dictEntry) -> *const c_void {
    #[cfg(before = "7.2")]
    return unsafe { (*entry).key };
    #[cfg(since = "7.2")]
    return unsafe { dictGetKey(entry) };
}

pub fn set_resize_mode(mode: u8) {
    #[cfg(before = "6.2")]
    if mode == 0 {
        dictEnableResize()
    } else {
        dictDisableResize()
    };
    #[cfg(since = "6.2")]
    dictSetResizeEnabled(mode.into());
}

pub fn shrink(d: *mut dict) {
    #[cfg(before = "7.4")]
    unsafe {
        dictResize(d)
    };
    #[cfg(since = "7.4")]
    unsafe {
        dictShrink(d, size(d) as c_ulong)
    };
}

pub fn scan(d: *mut dict, cursor: c_ulong, visit: Visit) -> c_ulong {
    #[cfg(any(before = "5.0", since = "7.2"))]
    return unsafe { dictScan(d, cursor, visit, null_mut()) };
    #[cfg(all(since = "5.0", before = "7.2"))]
    return unsafe { dictScan(d, cursor, visit, None, null_mut()) };
}

/// Moves every block of the dict, as a defragmenter does, and returns its new address.
pub fn relocate(d: *mut dict) -> *mut dict {
    extern "C" fn moved<T>(block: *mut T) -> *mut T {
        if block.is_null() {
            return block;
        }
        unsafe {
            let size = libc::malloc_usable_size(block.cast());
            let copy = libc::memcpy(libc::malloc(size), block.cast(), size);
            libc::explicit_bzero(block.cast(), size);
            libc::free(block.cast());
            copy.cast()
        }
    }
    unsafe {
        for side in 0..2 {
            #[cfg(before = "7.0")]
            let (table, _buckets) = (&mut (*d).ht[side].table, (*d).ht[side].size as usize);
            #[cfg(since = "7.0")]
            let (table, _buckets) =
                (&mut (*d).ht_table[side], 1_usize << ((*d).ht_size_exp[side] + 1) >> 1);
            *table = moved(*table);
            #[cfg(before = "7.2")]
            for mut link in (0.._buckets).map(|index| table.add(index)) {
                while !(*link).is_null() {
                    *link = moved(*link);
                    link = &raw mut (**link).next;
                }
            }
        }
        #[cfg(since = "7.2")]
        {
            extern "C" fn ignore(_: *mut c_void, _: *const dictEntry) {}
            let mut defrag =
                dictDefragFunctions { defragAlloc: Some(moved), defragKey: None, defragVal: None };
            let mut next = |cursor| dictScanDefrag(d, cursor, ignore, &mut defrag, null_mut());
            let mut cursor = next(0);
            while cursor != 0 {
                cursor = next(cursor);
            }
        }
        moved(d)
    }
}
