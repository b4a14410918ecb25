//! The library's version

use core::ffi::c_char;

use crate::runtime::startup::VERSION;

/// Returns the release and the generation of the library that is running, in the form
/// "dict-rs 1.3.0 (generation 6.2)". `strings` finds the same text in any program or library that
/// contains dict-rs, even a stripped one.
#[unsafe(no_mangle)]
pub extern "C" fn dictLibraryVersion() -> *const c_char {
    VERSION.as_ptr().cast()
}
