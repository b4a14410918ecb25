//! Telling the two kinds of dict apart. Their methods have the same names.

use crate::dict::packed::Packed;
use crate::dict::{abi::dict, checked, table::Dict};
use crate::runtime::fatal::stop;

/// A dict of either kind.
pub enum Either {
    Ordinary(Dict),
    Packed(Packed),
}

impl Either {
    /// # Safety
    /// As `Dict::new`, for either layout.
    #[inline(always)]
    pub unsafe fn new(d: *mut dict) -> Self {
        // SAFETY: the dict is live, and its type says which layout it has.
        unsafe {
            Packed::recognise(checked::live(d)).map_or(Self::Ordinary(Dict::new(d)), Self::Packed)
        }
    }
}

/// Evaluates a method call, or any expression, with `d` as a handle of its kind. Needs `unsafe`.
/// A call may be followed by the wrapper in `checked` that it runs in, and that one's arguments.
macro_rules! either {
    ($d:ident . $method:ident $arguments:tt, $check:ident($($subject:expr),*)) => {
        either!($d => checked::$check($d, $($subject,)* #[inline(always)] || $d.$method $arguments))
    };
    ($d:ident => $work:expr) => {
        match Either::new($d) {
            Either::Ordinary($d) => $work,
            Either::Packed($d) => $work,
        }
    };
    ($d:ident . $($call:tt)*) => {
        either!($d => $d.$($call)*)
    };
}

/// The dict, for a `call` that works on chains.
///
/// # Safety
/// As `Dict::new`, for either layout.
#[inline(always)]
#[allow(dead_code, reason = "not every generation has such a call")]
pub unsafe fn ordinary(d: *mut dict, call: &str) -> Dict {
    // SAFETY: the contracts are the same.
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
