//! Copies of C strings, for the ready-made types.

use core::ffi::c_void;

use crate::arguments::string;
use crate::runtime::{alloc, cpu};

/// # Safety
/// `text` is null or a C string.
pub unsafe extern "C" fn copy_string(
    #[cfg(not(has = "bare_callbacks"))] _: super::dictContext,
    text: *const c_void,
) -> *mut c_void {
    if text.is_null() {
        return core::ptr::null_mut();
    }
    // SAFETY: the string has its length and a terminator, and so does the fresh block.
    unsafe {
        let size = string(text.cast()).len() + 1;
        let copy = alloc::allocate(size).as_ptr();
        copy.copy_from_nonoverlapping(text, size);
        copy
    }
}

/// Frees such a copy. Where types have no `valDup`, this destructor is how one asks for its values
/// to be copied, so it must not be merged with another function.
///
/// # Safety
/// `copy` came from [`copy_string`], and is not used again.
pub unsafe extern "C" fn free_copied_value(
    #[cfg(not(has = "bare_callbacks"))] _: super::dictContext,
    copy: *mut c_void,
) {
    // SAFETY: the copy is its own block, or null.
    unsafe { alloc::release(cpu::keep_branch(copy)) }
}
