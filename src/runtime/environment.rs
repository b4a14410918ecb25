//! Reading the process's environment.

use core::ffi::CStr;
use core::sync::atomic::{AtomicU8, Ordering::Relaxed};

use crate::arguments::string;

/// Whether an environment variable is set to a value that passes a test.
pub fn has(name: &CStr, is_wanted: impl FnOnce(&[u8]) -> bool) -> bool {
    // SAFETY: getenv takes any C string. It gives null or a C string, which is read at once.
    unsafe {
        let value = libc::getenv(name.as_ptr());
        !value.is_null() && is_wanted(string(value))
    }
}

/// A yes or a no about the process, which is found when it is first asked for and then never changes.
pub struct Answer(AtomicU8);

impl Answer {
    /// The stored value until there is a `bool` to store.
    const UNKNOWN: u8 = 2;

    pub const fn unknown() -> Self {
        Self(AtomicU8::new(Self::UNKNOWN))
    }

    /// Gives the answer, and calls `find` for it if this is the first time.
    #[inline]
    pub fn get(&self, find: fn() -> bool) -> bool {
        match self.0.load(Relaxed) {
            Self::UNKNOWN => self.settle(find),
            answer => answer != 0,
        }
    }

    /// If threads race here, the first one's answer holds.
    #[cold]
    fn settle(&self, find: fn() -> bool) -> bool {
        let answer = find();
        self.0
            .compare_exchange(Self::UNKNOWN, answer.into(), Relaxed, Relaxed)
            .map_or_else(|first| first != 0, |_| answer)
    }
}
