//! Random numbers: quick ones for sampling, and the operating system's for seeds.

use core::sync::atomic::Ordering::Relaxed;

use super::own_page::OWN_PAGE;
use super::{clock, errno};

const GOLDEN_RATIO: u64 = 0x9e37_79b9_7f4a_7c15;

/// A SplitMix64 generator for the use of one call. Not for secrets.
pub struct Random(u64);

impl Random {
    /// Starts a new stream. This one atomic step is all that threads share.
    #[inline]
    pub fn new() -> Self {
        Self::stream(OWN_PAGE.streams.fetch_add(1, Relaxed))
    }

    /// Once in `count` streams, a preview of the next `count`.
    #[inline]
    pub fn upcoming(count: usize) -> Option<impl Iterator<Item = Self>> {
        let next = OWN_PAGE.streams.load(Relaxed);
        next.is_multiple_of(count).then(|| (next..next.saturating_add(count)).map(Self::stream))
    }

    #[inline]
    fn stream(number: usize) -> Self {
        Self(Self((number as u64).wrapping_mul(GOLDEN_RATIO)).next())
    }

    /// 64 random bits.
    #[inline]
    pub fn next(&mut self) -> u64 {
        self.0 = self.0.wrapping_add(GOLDEN_RATIO);
        let z = (self.0 ^ self.0 >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let z = (z ^ z >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        z ^ z >> 31
    }

    /// A number in `0..limit`, or 0 if that is empty.
    #[inline]
    pub fn below(&mut self, limit: usize) -> usize {
        ((u128::from(self.next()) * limit as u128) >> 64) as usize
    }
}

/// Makes the streams that follow a function of `seed`. Nearby seeds start far apart.
pub fn reseed(seed: u64) {
    OWN_PAGE.streams.swap(Random(seed).next() as usize, Relaxed);
}

/// Sends a forked child's streams elsewhere than its parent's and its siblings'.
extern "C" fn diverge() {
    reseed(Random::new().next() ^ circumstances());
}

/// A number that differs between processes and over time, but can be guessed.
pub fn circumstances() -> u64 {
    // SAFETY: getpid has no requirements.
    Random(unsafe { libc::getpid() } as u64).next() ^ clock::microseconds()
}

/// Has each forked child draw differently from its parent.
#[cfg(not(all(target_os = "linux", target_env = "gnu")))]
pub fn watch_for_forks() {
    // SAFETY: the handler is safe in a forked child, and libc forgets it if we are unloaded.
    unsafe { libc::pthread_atfork(None, None, Some(diverge)) };
}

/// Has each forked child draw differently from its parent. This is what glibc's `pthread_atfork` does,
/// which before 2.28 only a program that links with `-pthread` can call.
#[cfg(all(target_os = "linux", target_env = "gnu"))]
pub fn watch_for_forks() {
    type Handler = Option<extern "C" fn()>;
    unsafe extern "C" {
        static __dso_handle: *const u8;
        fn __register_atfork(
            before: Handler,
            parent: Handler,
            child: Handler,
            owner: *const u8,
        ) -> i32;
    }
    // SAFETY: the handler is safe in a forked child. The start files define the handle, by which libc
    // forgets the handler if we are unloaded.
    unsafe { __register_atfork(None, None, Some(diverge), __dso_handle) };
}

/// Unpredictable bytes from the operating system.
pub fn entropy<const N: usize>() -> Option<[u8; N]> {
    unsafe extern "C" {
        fn getentropy(buffer: *mut u8, len: usize) -> core::ffi::c_int;
    }
    let mut bytes = [0; N];
    // SAFETY: the call writes at most `N` bytes.
    (errno::preserving(|| unsafe { getentropy(bytes.as_mut_ptr(), N) }) == 0).then_some(bytes)
}
