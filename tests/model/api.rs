//! One spelling for the calls that differ between generations.

use std::ffi::{c_ulong, c_void};
use std::ptr::null_mut;

pub use dict_rs::dict::{abi::*, ffi::*};

pub type Visit = unsafe extern "C" fn(*mut c_void, *const dictEntry);

pub fn create(of_type: *mut dictType) -> *mut dict {
    #[cfg(part = "privdata")]
    return unsafe { dictCreate(of_type, null_mut()) };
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

pub fn scan(d: *mut dict, cursor: c_ulong, visit: Visit) -> c_ulong {
    #[cfg(part = "plain_scan")]
    return unsafe { dictScan(d, cursor, visit, null_mut()) };
    #[cfg(part = "bucket_scan")]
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
            #[cfg(part = "privdata")]
            let (table, _buckets) = (&mut (*d).ht[side].table, (*d).ht[side].size as usize);
            #[cfg(part = "exponents")]
            let (table, _buckets) =
                (&mut (*d).ht_table[side], 1_usize << ((*d).ht_size_exp[side] + 1) >> 1);
            *table = moved(*table);
            #[cfg(part = "open_entries")]
            for mut link in (0.._buckets).map(|index| table.add(index)) {
                while !(*link).is_null() {
                    *link = moved(*link);
                    link = &raw mut (**link).next;
                }
            }
        }
        #[cfg(part = "opaque_entries")]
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
