//! Time, for rehashing on a budget.

/// Microseconds on a clock that never goes back.
pub fn microseconds() -> u64 {
    // SAFETY: all zeroes is a valid timespec, and the call writes only to it.
    let now = unsafe {
        let mut now: libc::timespec = core::mem::zeroed();
        libc::clock_gettime(libc::CLOCK_MONOTONIC, &raw mut now);
        now
    };
    now.tv_sec as u64 * 1_000_000 + now.tv_nsec as u64 / 1_000
}
