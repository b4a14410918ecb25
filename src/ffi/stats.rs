//! Statistics

use core::ffi::c_char;
#[cfg(since = "7.2")]
use core::ffi::c_int;

#[cfg(since = "7.2")]
use crate::abi::dictEntry;
use crate::abi::{Dict, dict};
use crate::table::Detail;
use crate::text::CText;

/// Writes a description of the tables into `buf`, cut short if need be and always terminated.
/// Writes nothing if `bufsize` is 0. It takes a pass over the whole dict.
///
/// # Safety
/// `d` is a live dict, and `buf` has `bufsize` bytes.
#[cfg(before = "7.2")]
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictGetStats(buf: *mut c_char, bufsize: usize, d: *mut dict) {
    // SAFETY: the caller vouches for the dict and the buffer.
    unsafe { Dict::new(d).write_stats(&mut CText::from_raw(buf, bufsize), Detail::Chains) }
}

/// Writes a description of the tables into `buf`, cut short if need be and always terminated.
/// Writes nothing if `bufsize` is 0. If `full`, it describes the chains too, which takes a pass
/// over the whole dict.
///
/// # Safety
/// `d` is a live dict, and `buf` has `bufsize` bytes.
#[cfg(since = "7.2")]
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictGetStats(buf: *mut c_char, bufsize: usize, d: *mut dict, full: c_int) {
    // SAFETY: the caller vouches for the dict and the buffer.
    unsafe { Dict::new(d).write_stats(&mut CText::from_raw(buf, bufsize), Detail::from_flag(full)) }
}

/// Returns the bytes in the buckets and entries, counting every entry as a full one.
///
/// # Safety
/// `d` is a live dict.
#[cfg(since = "7.2")]
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictMemUsage(d: *const dict) -> usize {
    // SAFETY: the dict is live, and is only read.
    let d = unsafe { Dict::new(d.cast_mut()) };
    d.len() * size_of::<dictEntry>() + d.buckets() * size_of::<*mut dictEntry>()
}

/// Returns the bytes in one full entry.
#[cfg(since = "7.2")]
#[unsafe(no_mangle)]
pub extern "C" fn dictEntryMemUsage() -> usize {
    size_of::<dictEntry>()
}
