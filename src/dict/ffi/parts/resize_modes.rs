//! Restricting resizes

use crate::dict::ffi::prelude::*;

/// How freely dicts resize. Hosts restrict it while a forked child shares their pages.
#[repr(C)]
pub enum dictResizeEnable {
    /// Whenever the load calls for it; the mode at first.
    DICT_RESIZE_ENABLE,
    /// Only when the load is far out.
    DICT_RESIZE_AVOID,
    /// Never, and a rehash under way waits.
    DICT_RESIZE_FORBID,
}

/// Sets how freely every dict in the process resizes.
/// In C: `void dictSetResizeEnabled(dictResizeEnable mode);`
#[unsafe(no_mangle)]
pub extern "C" fn dictSetResizeEnabled(mode: c_uint) {
    match mode {
        0 => ResizeMode::Enable.set(),
        1 => ResizeMode::Avoid.set(),
        2 => ResizeMode::Forbid.set(),
        _ => misuse("dictSetResizeEnabled: pass a DICT_RESIZE_ constant"),
    }
}

/// As dictExpand, but survives a lack of memory. Returns DICT_ERR only if the table cannot be
/// allocated or could not exist, and the dict is then unchanged.
///
/// # Safety
/// `d` is a live dict.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictTryExpand(d: *mut dict, size: c_ulong) -> c_int {
    // SAFETY: the caller's contract is the handle's.
    let outcome = unsafe { either!(d.expand(size as usize, OnFailure::Report)) };
    status(outcome != Err(Refusal::NoMemory))
}
