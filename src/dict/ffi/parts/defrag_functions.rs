//! What a defragmenter supplies

use crate::dict::ffi::prelude::*;

use super::Defrag;

/// A defragmenter. Each function moves a block and returns its new address, or returns NULL.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct dictDefragFunctions {
    /// For entries.
    pub defragAlloc: Option<unsafe extern "C" fn(block: *mut c_void) -> *mut c_void>,
    /// For keys; may be NULL.
    pub defragKey: Option<unsafe extern "C" fn(key: *mut c_void) -> *mut c_void>,
    /// For values; may be NULL.
    pub defragVal: Option<unsafe extern "C" fn(val: *mut c_void) -> *mut c_void>,
}

impl Defragmenter<dict> for Defrag {
    fn functions(&self) -> [Option<Relocate>; 3] {
        [self.functions.defragAlloc, self.functions.defragKey, self.functions.defragVal]
    }
}
