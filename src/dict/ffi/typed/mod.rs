//! The C functions of typed dicts, a file for each topic of dict_typed.h.

mod calls;
mod create;
mod walk;

pub use calls::*;
pub use create::*;
pub use walk::*;

use crate::dict::checked;
use crate::dict::typed::Typed;
use crate::runtime::fatal::misuse;

/// The handle to a dict. NULL reads as an empty dict, and gives `None`.
///
/// # Safety
/// `d` is null or a live typed dict.
unsafe fn typed(d: *const dictTyped) -> Option<Typed> {
    // SAFETY: this function's own contract is that of the call.
    (!d.is_null()).then(|| unsafe { Typed::new(checked::live(d.cast_mut().cast())) })
}

/// The handle, for a call that has no meaning for NULL.
///
/// # Safety
/// As [`typed`].
unsafe fn existing(d: *const dictTyped) -> Typed {
    // SAFETY: this function's own contract is that of the call.
    unsafe { typed(d) }.unwrap_or_else(|| {
        misuse("the dict is NULL, which can be read but not changed; call Create first")
    })
}
