//! Creating and releasing

use super::prelude::*;

/// Destroys every key and value, and frees the dict. Does nothing for NULL.
///
/// # Safety
/// `d` is NULL or a live dict, and is not used again.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictRelease(d: *mut dict) {
    if !d.is_null() {
        // SAFETY: the dict is live, and the caller gives it up.
        unsafe { either!(d.release()) }
    }
}

/// Destroys every key and value, and leaves the dict as it was created, with no pauses.
/// `progress`, unless NULL, is called once in 65,536 buckets.
///
/// # Safety
/// `d` is a live dict. An open iterator may afterwards be released, but not advanced.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictEmpty(
    d: *mut dict,
    progress: Option<unsafe extern "C" fn(context: dictContext)>,
) {
    // SAFETY: the dict is live, and the caller supplied the callback for its context.
    unsafe {
        let report = || progress.into_iter().for_each(|report| report(context(Dict::new(d))));
        either!(d.empty(report));
    }
}
