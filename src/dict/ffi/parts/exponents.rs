//! Creating

use crate::dict::ffi::prelude::*;

/// Returns a new, empty dict, which the caller releases with dictRelease. Never NULL.
///
/// # Safety
/// `type` has a hashFunction, and outlives the dict.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictCreate(r#type: *mut dictType) -> *mut dict {
    // SAFETY: every field is a number or a raw pointer, and the caller vouches for the type.
    unsafe { Dict::create(dict { r#type, ..core::mem::zeroed() }, !r#type.is_null()) }
}
