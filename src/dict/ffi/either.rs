//! Telling an ordinary dict from a packed one, which C passes as the same `dict *`.

use crate::dict::abi::{Key, dict};
use crate::dict::chained::{Chained, Entry};
use crate::dict::checked;
use crate::dict::packed::Packed;
use crate::runtime::fatal::stop;

/// A dict of either kind.
pub enum Either {
    Ordinary(Chained),
    Packed(Packed),
}

impl Either {
    /// # Safety
    /// As `Dict::new`, for either layout.
    pub unsafe fn new(d: *mut dict) -> Self {
        // SAFETY: the dict is live, and its mark says which layout it has.
        unsafe {
            Packed::recognise(checked::live(d))
                .map_or(Self::Ordinary(Chained::new(d)), Self::Packed)
        }
    }

    /// The entry for a key whose hash the caller knows. A packed dict hashes the key itself.
    pub fn find_with_hash(self, key: Key, hash: u64) -> Option<Entry> {
        match self {
            Self::Ordinary(d) if d.is_empty() => None,
            Self::Ordinary(d) => d.find_hashed(key, hash),
            Self::Packed(d) => d.find(key),
        }
    }
}

/// Evaluates a method call, or any expression, with `d` as the handle for its kind of dict. Needs `unsafe`.
/// After a method call may come the wrapper in `checked` to run it in, with the wrapper's own arguments.
macro_rules! either {
    ($d:ident . $method:ident $arguments:tt, $check:ident($($subject:expr),*)) => {
        either!($d => $crate::dict::checked::$check($d, $($subject,)* || $d.$method $arguments))
    };
    ($d:ident => $work:expr) => {
        match $crate::dict::ffi::either::Either::new($d) {
            $crate::dict::ffi::either::Either::Ordinary($d) => $work,
            $crate::dict::ffi::either::Either::Packed($d) => $work,
        }
    };
    ($d:ident . $($call:tt)*) => {
        either!($d => $d.$($call)*)
    };
}

/// The handle to an ordinary dict. Stops the program, naming the `call`, if the dict is a packed one.
///
/// # Safety
/// As `Dict::new`, for either layout.
#[allow(dead_code, reason = "not every generation has such a call")]
pub unsafe fn ordinary(d: *mut dict, call: &str) -> Chained {
    // SAFETY: this function's own contract is that of the call.
    match unsafe { Either::new(d) } {
        Either::Ordinary(d) => d,
        Either::Packed(_) => refuse_packed(call),
    }
}

#[cold]
#[inline(never)]
pub fn refuse_packed(call: &str) -> ! {
    stop(
        format_args!(
            "{call} cannot work on a packed dict, which has no chains and owns its entries and keys; use dictCreate"
        ),
        0,
    )
}
