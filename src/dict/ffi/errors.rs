//! Fatal errors (an addition)

use core::ffi::{CStr, c_char};

use crate::runtime::fatal;
use crate::runtime::fatal::misuse;

/// Installs a function to hear of a fatal error first, or removes it if NULL. `size` is the size of
/// the allocation that failed, or 0 if the error is another. If the handler returns, the library
/// prints the message and aborts, as it does with no handler. A fatal error inside the handler
/// prints both messages and aborts.
///
/// # Safety
/// `handler` can be called from any thread that uses the library.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictSetFatalHandler(
    handler: Option<unsafe extern "C" fn(message: *const c_char, size: usize)>,
) {
    // SAFETY: this function's own contract is that of the call.
    unsafe { fatal::install(handler) }
}

/// Reports a fatal error as the library does. The macros in these headers use it.
///
/// # Safety
/// `message` is a C string.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictFatalError(message: *const c_char) -> ! {
    // SAFETY: the caller vouches for the string.
    let message = unsafe { CStr::from_ptr(message) }.to_bytes();
    misuse(crate::text::valid_start(message))
}
