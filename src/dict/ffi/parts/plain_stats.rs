//! Statistics

use crate::dict::ffi::prelude::*;

/// Writes a description of the tables into `buf`, cut short if need be and always terminated.
/// Writes nothing if `bufsize` is 0. It takes a pass over the whole dict.
///
/// # Safety
/// `d` is a live dict, and `buf` has `bufsize` bytes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictGetStats(buf: *mut c_char, bufsize: usize, d: *mut dict) {
    // SAFETY: the caller vouches for the dict and the buffer.
    unsafe { either!(d.write_stats(&mut CText::from_raw(buf, bufsize), Detail::Chains)) }
}
