//! The host's allocator and fatal errors

use core::ffi::{CStr, c_char, c_int};

pub use crate::host::alloc::dictAllocator;
use crate::host::{alloc, fatal, pages};

/// Makes dicts, strings and lists use this allocator in place of libc's. The struct is copied.
/// Aborts if anything has been allocated already, unless this is the allocator in use.
///
/// # Safety
/// `allocator` is as its type describes, and no other thread is using the library.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictSetAllocator(allocator: *const dictAllocator) {
    // SAFETY: the caller vouches for the struct, its functions and the threads.
    unsafe {
        let Some(allocator) = allocator.as_ref() else {
            fatal::misuse("dictSetAllocator: the allocator is NULL; to keep libc's, make no call");
        };
        alloc::install(*allocator);
    }
}

/// Chooses whether a rehash gives the drained part of a large table back to the kernel as it goes,
/// with madvise, which spares the final free a stall. Unless this is called, that is done for
/// libc's memory and not for a host's allocator. Do not allow it for memory that is registered
/// with io_uring or a device, which would go on using the old pages.
#[unsafe(no_mangle)]
pub extern "C" fn dictSetPageRelease(allowed: c_int) {
    pages::allow(allowed != 0);
}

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
    // SAFETY: the contracts are the same.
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
    fatal::misuse(message.utf8_chunks().next().map_or("", |chunk| chunk.valid()))
}
