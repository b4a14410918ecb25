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

/// Frees a string from [`copy_string`]. Where types have no `valDup`, this destructor is how one asks for its values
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

/// Stands for two callbacks of the ready-made type that copies values, and does nothing as either.
#[cfg(not(has = "val_dup"))]
pub extern "C" fn no_metadata(_: *mut super::dict) -> usize {
    0
}

/// Whether a type that can have no `valDup` is the ready-made one that copies values, or made from it.
///
/// Another copy of the library has its functions at other addresses. That copy's type is known by a
/// pattern that no type of a user's has: one function for both `rehashingStarted` and
/// `dictMetadataBytes`, and one for both destructors.
#[cfg(not(has = "val_dup"))]
pub fn copies_values(of_type: super::dictType) -> bool {
    let has_pattern = of_type.dictMetadataBytes.is_some_and(|metadata| {
        of_type.rehashingStarted.is_some_and(|started| started as usize == metadata as usize)
            && of_type.keyDestructor == of_type.valDestructor
    });
    has_pattern || of_type.valDestructor == Some(free_copied_value)
}
