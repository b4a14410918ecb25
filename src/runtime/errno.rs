//! Leaving `errno` as the caller had it.

use core::ffi::c_int;

unsafe extern "C" {
    #[cfg_attr(any(target_vendor = "apple", target_os = "freebsd"), link_name = "__error")]
    #[cfg_attr(
        any(target_os = "netbsd", target_os = "openbsd", target_os = "android"),
        link_name = "__errno"
    )]
    safe fn __errno_location() -> *mut c_int;
}

/// Runs `work`, which makes system calls that dict.c would not.
pub fn preserving<T>(work: impl FnOnce() -> T) -> T {
    // SAFETY: the place is this thread's own, and lasts as long as the thread.
    unsafe {
        let (errno, result) = (*__errno_location(), work());
        *__errno_location() = errno;
        result
    }
}
