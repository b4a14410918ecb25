//! Iterators in the caller's memory

use crate::dict::ffi::prelude::*;

/// Makes a plain iterator in the caller's memory. End it with dictResetIterator.
/// `d` may be NULL if dictNext is never called.
///
/// # Safety
/// `iter` can be written.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictInitIterator(iter: *mut dictIterator, d: *mut dict) {
    // SAFETY: the caller says that it can be written.
    unsafe { iter.write(dictIterator::new(d, false)) }
}

/// As dictInitIterator, for a safe iterator.
///
/// # Safety
/// `iter` can be written.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictInitSafeIterator(iter: *mut dictIterator, d: *mut dict) {
    // SAFETY: the caller says that it can be written.
    unsafe { iter.write(dictIterator::new(d, true)) }
}

/// Ends an iterator without freeing it, and rewinds it. Doing so twice is harmless.
/// Aborts if the dict changed under a plain iterator.
///
/// # Safety
/// `iter` is a live iterator. If it has started, its dict is live.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictResetIterator(iter: *mut dictIterator) {
    // SAFETY: the caller vouches for both.
    unsafe { reset(iter) }
}
