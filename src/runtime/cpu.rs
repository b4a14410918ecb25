//! Hints to the processor.

/// Starts loading the cache line at `address`. Any address is harmless, freed or unmapped.
pub fn prefetch<T>(address: *const T) {
    #[cfg(not(all(feature = "standalone", panic = "abort")))]
    super::recording::record(address.addr());
    #[cfg(target_arch = "x86_64")]
    // SAFETY: a prefetch never faults, and SSE is part of x86-64.
    unsafe {
        use core::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        _mm_prefetch::<_MM_HINT_T0>(address.cast());
    }
    #[cfg(target_arch = "aarch64")]
    // SAFETY: a prefetch never faults and changes no register.
    unsafe {
        core::arch::asm!("prfm pldl1keep, [{}]", in(reg) address, options(nostack, readonly, preserves_flags));
    }
    let _ = address;
}

/// Returns `result`, and stops the compiler from merging the branch that made it with another.
pub fn keep_branch<T>(result: T) -> T {
    core::hint::black_box(());
    result
}

/// Returns `result`, and has the compiler lay the code out for the other branch.
pub fn unlikely<T>(result: T) -> T {
    #[cold]
    fn cold() {}
    cold();
    result
}
