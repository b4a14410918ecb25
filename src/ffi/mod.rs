//! The C functions, a file for each heading of the headers.
//!
//! Their doc comments become the headers, so they are written for C readers. The rules that hold
//! for the whole API are stated once, at the top of each header. `since` and `before` choose the
//! generations that have a function.

#[cfg(since = "7.2")]
mod accessors;
mod adlist;
mod batch;
mod extras;
mod hash;
mod host;
mod iterate;
mod keys;
mod lifetime;
mod ready_made;
mod resize;
mod sample;
mod sds_room;
mod sds_text;
mod stats;
#[cfg(since = "7.4")]
mod stats_object;
#[cfg(since = "7.2")]
mod two_phase;

#[cfg(since = "7.4")]
pub use stats_object::*;
#[cfg(since = "7.2")]
pub use {accessors::*, two_phase::*};
pub use {adlist::*, batch::*, extras::*, hash::*, host::*, iterate::*, keys::*, lifetime::*};
pub use {ready_made::*, resize::*, sample::*, sds_room::*, sds_text::*, stats::*};

use core::ffi::{CStr, c_char};

/// A caller's array. C allows null for an empty one, and Rust does not.
///
/// # Safety
/// Unless `len` is 0, `start` has `len` elements, which nothing changes during `'a`.
#[inline(always)]
unsafe fn slice<'a, T>(start: *const T, len: usize) -> &'a [T] {
    // SAFETY: the caller vouches for the elements.
    if len == 0 { &[] } else { unsafe { core::slice::from_raw_parts(start, len) } }
}

/// A caller's C string, without its terminator.
///
/// # Safety
/// `text` is a C string, which nothing changes during `'a`.
#[inline(always)]
unsafe fn string<'a>(text: *const c_char) -> &'a [u8] {
    // SAFETY: the caller vouches for the string.
    unsafe { CStr::from_ptr(text) }.to_bytes()
}

/// Stores a result that the caller may decline by passing null.
///
/// # Safety
/// `place` is null or can be written.
#[inline(always)]
unsafe fn store<T>(place: *mut T, result: T) {
    if !place.is_null() {
        // SAFETY: the caller vouches for the place.
        unsafe { place.write(result) }
    }
}
