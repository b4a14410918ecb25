//! Metadata

use crate::dict::ffi::prelude::*;

/// Returns the bytes that the type's dictMetadataBytes asked for. The dict owns them.
///
/// # Safety
/// `d` is a live dict.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictMetadata(d: *mut dict) -> *mut c_void {
    // SAFETY: the caller's contract is the handle's.
    unsafe { ordinary(d, "dictMetadata") }.as_ptr().wrapping_add(1).cast()
}

/// Returns the bytes that the type's dictEntryMetadataBytes asked for. The entry owns them.
///
/// # Safety
/// `de` is a live entry, and not a set's.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictEntryMetadata(de: *mut dictEntry) -> *mut c_void {
    // SAFETY: the caller's contract is the handle's.
    unsafe { Entry::live(de) }.metadata()
}
