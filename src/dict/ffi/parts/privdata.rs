//! Creating

use crate::dict::ffi::prelude::*;

/// Returns a new, empty dict, which the caller releases with dictRelease. Never NULL.
/// `privdata` may be anything; it is passed to the type's callbacks.
///
/// # Safety
/// `type` has a hashFunction, and outlives the dict.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictCreate(r#type: *mut dictType, privdata: *mut c_void) -> *mut dict {
    // SAFETY: every field is a number or a raw pointer, and the caller vouches for the type.
    unsafe { Dict::create(dict { r#type, privdata, ..core::mem::zeroed() }, !r#type.is_null()) }
}
