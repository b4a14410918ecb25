//! A C caller's arrays, strings and optional results.

use core::ffi::{CStr, c_char};

/// A caller's array. C allows null for an empty one, and Rust does not.
///
/// # Safety
/// Unless `len` is 0, `start` has `len` elements, which nothing changes during `'a`.
#[inline(always)]
pub unsafe fn slice<'a, T>(start: *const T, len: usize) -> &'a [T] {
    // SAFETY: the caller vouches for the elements.
    if len == 0 { &[] } else { unsafe { core::slice::from_raw_parts(start, len) } }
}

/// A caller's C string, without its terminator.
///
/// # Safety
/// `text` is a C string, which nothing changes during `'a`.
#[inline(always)]
pub unsafe fn string<'a>(text: *const c_char) -> &'a [u8] {
    // SAFETY: the caller vouches for the string.
    unsafe { CStr::from_ptr(text) }.to_bytes()
}

/// Stores a result that the caller may decline by passing null.
///
/// # Safety
/// `place` is null or can be written.
#[inline(always)]
pub unsafe fn store<T>(place: *mut T, result: T) {
    if !place.is_null() {
        // SAFETY: the caller vouches for the place.
        unsafe { place.write(result) }
    }
}
