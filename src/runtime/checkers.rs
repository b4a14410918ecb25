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
    (has_memcheck || has_address_sanitizer()) && !environment::has(c"DICT_RS_KEEP_SLABS", |_| true)
}

fn has_address_sanitizer() -> bool {
    // Stable Rust has no weak references, but assembly language does. Apple's linker refuses one that nothing defines.
    #[cfg(has_weak_references)]
    {
        unsafe extern "C" {
            fn __asan_init();
        }
        // SAFETY: the directive makes no instruction.
        unsafe { core::arch::asm!(".weak __asan_init", options(nomem, nostack, preserves_flags)) };
        // The compiler would otherwise assume that a function's address is not null.
        !core::hint::black_box(__asan_init as *const ()).is_null()
    }
    #[cfg(not(has_weak_references))]
    // SAFETY: dlsym takes any name, and dlerror makes it forget a failure.
    unsafe {
        let address = libc::dlsym(libc::RTLD_DEFAULT, c"__asan_init".as_ptr());
        libc::dlerror();
        !address.is_null()
    }
}
