//! The generation that this build is for. Each file in `generations/` lists its parts of the
//! interface and gives the same names their own meaning: `dict`, `dictType`, `dictContext`,
//! `dictHashValue`, `dictKeyLength` and `Hasher`.

#![allow(unpredictable_function_pointer_comparisons, reason = "C functions have one address")]

/// Asserts at compile time that a struct is laid out as the original's is on 64-bit targets.
macro_rules! check_layout {
    ($type:ty, size $size:literal $(, $field:ident $offset:literal)*) => {
        #[cfg(target_pointer_width = "64")]
        const _: () = {
            assert!(size_of::<$type>() == $size);
            $(assert!(core::mem::offset_of!($type, $field) == $offset);)*
        };
    };
}

#[allow(dead_code, reason = "no one generation has every bit-field")]
pub(crate) mod bit_fields;
#[macro_use]
#[allow(unused_macros, reason = "no one generation has every callback")]
mod callbacks;
#[allow(dead_code, reason = "only some generations pass one")]
mod compare_cache;
pub(crate) mod string_values;
#[macro_use]
#[allow(dead_code, unused_macros, reason = "a generation has one form of tables")]
mod tables;

// Declares and exports the file in `generations/`.
include!(concat!(env!("OUT_DIR"), "/generation.rs"));

/// What the generations are written in terms of.
#[allow(unused_imports, reason = "no one generation needs it all")]
mod prelude {
    pub(super) use core::ffi::*;

    pub(super) use super::bit_fields::{self, count_and_flag};
    pub(super) use super::{Dict, Entry, compare_cache::CachingCompare};
    pub(super) use crate::{dict::table::*, host::fatal::misuse};
}

use core::ffi::c_int;

use super::table::Status;

pub use crate::dict::table::{dictEntry, dictEntryValue, dictIterator};

pub(crate) type Dict = crate::dict::table::Dict<dict>;
pub(crate) type Entry = crate::dict::table::Entry<dict>;
pub(crate) type Link = crate::dict::table::Link<dict>;

/// The first argument of a dict's callbacks.
#[inline(always)]
pub(crate) fn context(d: Dict) -> dictContext {
    #[cfg(part = "privdata")]
    return d.fields(|d| d.privdata);
    #[cfg(not(part = "privdata"))]
    return d.as_ptr();
}

/// The call did what was asked.
pub const DICT_OK: c_int = Status::OK.0;
/// It did not.
pub const DICT_ERR: c_int = Status::ERR.0;

/// Success or failure as C spells it.
#[inline(always)]
pub(crate) fn status(ok: bool) -> c_int {
    if ok { DICT_OK } else { DICT_ERR }
}

/// The header refers to this symbol, so linking another generation's library fails by its name.
#[unsafe(export_name = env!("DICT_ABI_SYMBOL"))]
static GENERATION_MARK: u8 = 0;

check_layout!(dictEntry, size 24, key 0, v 8, next 16);
check_layout!(dictIterator, size 48, d 0, index 8, table 16, safe 20, entry 24, nextEntry 32,
    fingerprint 40);
