//! Noticing a memory checker, which sees only whole blocks of the allocator.

use core::sync::atomic::{AtomicU8, Ordering::Relaxed};

use crate::arguments::string;

/// The answer as a `bool`, or this until it is first asked for.
const UNKNOWN: u8 = 2;
static ANSWER: AtomicU8 = AtomicU8::new(UNKNOWN);

/// Whether the process runs under AddressSanitizer or valgrind's memcheck. The answer never changes.
#[inline]
pub fn are_watching() -> bool {
    match ANSWER.load(Relaxed) {
        UNKNOWN => look(),
        answer => answer != 0,
    }
}

#[cold]
fn look() -> bool {
    let variable = |name: &core::ffi::CStr| {
        // SAFETY: getenv takes any C string, and gives null or a C string.
        unsafe {
            Some(libc::getenv(name.as_ptr()))
                .filter(|value| !value.is_null())
                .map(|value| string(value))
        }
    };
    // Valgrind replaces malloc by preloading a library that is named after its tool.
    let memcheck = b"vgpreload_memcheck";
    let has_memcheck = variable(c"LD_PRELOAD")
        .is_some_and(|paths| paths.windows(memcheck.len()).any(|name| name == memcheck));
    let answer =
        (has_memcheck || sanitizer::is_linked()) && variable(c"DICT_RS_KEEP_SLABS").is_none();
    // If threads race here, the first one's answer holds.
    ANSWER
        .compare_exchange(UNKNOWN, answer.into(), Relaxed, Relaxed)
        .map_or_else(|first| first != 0, |_| answer)
}

/// Stable Rust has no weak references, so a word of assembly language holds one.
#[cfg(all(not(target_vendor = "apple"), any(target_arch = "x86_64", target_arch = "aarch64")))]
mod sanitizer {
    core::arch::global_asm!(
        ".section .data.rel.ro.rs_asan_init_address,\"aw\"",
        ".weak __asan_init",
        ".globl rs_asan_init_address",
        ".hidden rs_asan_init_address",
        ".p2align 3",
        "rs_asan_init_address: .dc.a __asan_init",
        ".text",
    );

    unsafe extern "C" {
        safe static rs_asan_init_address: usize;
    }

    pub fn is_linked() -> bool {
        rs_asan_init_address != 0
    }
}

#[cfg(any(target_vendor = "apple", not(any(target_arch = "x86_64", target_arch = "aarch64"))))]
mod sanitizer {
    pub fn is_linked() -> bool {
        // SAFETY: dlsym takes any name, and dlerror makes it forget a failure.
        unsafe {
            let address = libc::dlsym(libc::RTLD_DEFAULT, c"__asan_init".as_ptr());
            libc::dlerror();
            !address.is_null()
        }
    }
}
