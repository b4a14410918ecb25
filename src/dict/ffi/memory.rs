//! The host's allocator

use core::ffi::c_int;

pub use crate::runtime::alloc::dictAllocator;
use crate::runtime::fatal::misuse;
use crate::runtime::{alloc, pages};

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
            misuse("dictSetAllocator: the allocator is NULL; to keep libc's, make no call");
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
