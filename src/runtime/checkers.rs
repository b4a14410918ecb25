//! Noticing a memory checker, which sees only whole blocks of the allocator.

use super::environment::{self, Answer};

/// Whether the process runs under AddressSanitizer or valgrind's memcheck. The answer never changes.
#[inline]
pub fn are_watching() -> bool {
    static ANSWER: Answer = Answer::unknown();
    ANSWER.get(look)
}

fn look() -> bool {
    // Valgrind replaces malloc by preloading a library that is named after its tool.
    let memcheck = b"vgpreload_memcheck";
    let has_memcheck = environment::has(c"LD_PRELOAD", |paths| {
        paths.windows(memcheck.len()).any(|name| name == memcheck)
    });
    (has_memcheck || sanitizer::is_linked()) && !environment::has(c"DICT_RS_KEEP_SLABS", |_| true)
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
