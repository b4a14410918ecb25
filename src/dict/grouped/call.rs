//! The calls that take a key and that every format has: finding and adding.

use core::ptr;

use super::dispatch::Keyed;
use super::handle::Grouped;
use super::lookup::{Added, Key};
use crate::runtime::alloc::OnFailure;

/// What to do with a key and its hash. The methods are inlined into the code for each path, so all but the
/// fast path should only call something that is compiled once.
pub trait Call<F: Keyed>: Copy {
    /// The result. Giving it in the form that C takes lets the exported function jump to the call.
    type Output;

    /// Whether the fast path is so short that testing whether the hash is known would slow it.
    const IS_SHORT: bool = false;

    /// The fast path, or `None` if it does not apply, and then nothing has changed.
    ///
    /// # Safety
    /// No memory checker is watching the dict.
    unsafe fn fast(self, d: Grouped<F>, key: impl Key<F>, hash: u64) -> Option<Self::Output>;

    /// The general form, for a call that the fast path has turned down.
    fn general(self, d: Grouped<F>, key: F::AnyKey, hash: u64) -> Self::Output;

    /// The call for a key that has no path, such as a long one. All such keys share one fast path.
    #[inline(never)]
    fn off_path(self, d: Grouped<F>, key: F::AnyKey, hash: u64) -> Self::Output {
        // SAFETY: the fast path is tried only if the dict is not watched.
        let output = (!d.is_watched()).then(|| unsafe { self.fast(d, key, hash) }).flatten();
        output.unwrap_or_else(|| self.general(d, key, hash))
    }
}

/// Finds a key, and passes its entry or null to the function.
#[derive(Clone, Copy)]
pub struct Find<Finish>(pub Finish);

impl<F: Keyed, T, Finish: Fn(*mut u8) -> T + Copy> Call<F> for Find<Finish> {
    type Output = T;

    const IS_SHORT: bool = true;

    #[inline(always)]
    unsafe fn fast(self, d: Grouped<F>, key: impl Key<F>, hash: u64) -> Option<T> {
        // SAFETY: this function's own contract is that of the call.
        Some(self.0(unsafe { d.find_unwatched(key, hash) }))
    }

    fn general(self, d: Grouped<F>, key: F::AnyKey, hash: u64) -> T {
        self.0(d.find_in_general(key, hash))
    }

    fn off_path(self, d: Grouped<F>, key: F::AnyKey, hash: u64) -> T {
        self.general(d, key, hash)
    }
}

/// Adds a key unless it is present, and passes the outcome to the function. Its entry is null only if
/// a failed allocation is to be reported.
#[derive(Clone, Copy)]
pub struct Add<Finish>(pub OnFailure, pub Finish);

impl<F: Keyed, T, Finish: Fn(Added) -> T + Copy> Call<F> for Add<Finish> {
    type Output = T;

    #[inline(always)]
    unsafe fn fast(self, d: Grouped<F>, key: impl Key<F>, hash: u64) -> Option<T> {
        // SAFETY: this function's own contract is that of the call.
        unsafe { d.try_add(key, hash, self.0) }.map(self.1)
    }

    fn general(self, d: Grouped<F>, key: F::AnyKey, hash: u64) -> T {
        self.1(d.add_in_general(key, hash, self.0))
    }
}

/// The code for any key, which is compiled once for each format.
impl<F: Keyed> Grouped<F> {
    #[inline(never)]
    fn find_in_general(self, key: F::AnyKey, hash: u64) -> *mut u8 {
        self.search(key, hash).map_or(ptr::null_mut(), |slot| slot.address)
    }

    /// Adds an entry for the key unless there is one. A failure gives null, and leaves the same keys as before.
    #[inline(never)]
    pub fn add_in_general(self, key: F::AnyKey, hash: u64, on_failure: OnFailure) -> Added {
        self.step_unless_waiting();
        let existing = self.find_in_general(key, hash);
        if !existing.is_null() {
            return (existing, false);
        }
        self.add_absent(key, hash, on_failure).map_or((ptr::null_mut(), false), |new| (new, true))
    }
}
