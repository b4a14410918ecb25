//! The scratch space that a comparison gets, where it gets no dict.

use core::ffi::{c_int, c_void};

/// One word of a dictCmpCache.
#[repr(C)]
#[derive(Clone, Copy)]
#[allow(missing_docs, reason = "the comparison chooses the member")]
pub union dictCmpCacheData {
    pub u64: u64,
    pub i64: i64,
    pub i: c_int,
    pub sz: usize,
    pub p: *mut c_void,
}

/// Where keyCompare may keep what it has worked out about the key that is being looked up. It is
/// all zeroes at the first comparison of each search.
#[repr(C)]
pub struct dictCmpCache {
    /// For keyCompare to set once it has filled the rest.
    pub useCache: c_int,
    /// Anything.
    pub data: [dictCmpCacheData; 2],
}

/// A comparison that takes one.
pub(crate) type CachingCompare =
    unsafe extern "C" fn(*mut dictCmpCache, *const c_void, *const c_void) -> c_int;

impl dictCmpCache {
    pub(crate) const EMPTY: Self = Self { useCache: 0, data: [dictCmpCacheData { u64: 0 }; 2] };
}

check_layout!(dictCmpCache, size 24, useCache 0, data 8);
