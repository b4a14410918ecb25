//! The generation that this build is for. Each file gives the same names their own meaning:
//! `dict`, `dictType`, `dictContext`, `dictHashValue`, `dictKeyLength` and `Hasher`.

#[macro_use]
mod layout;

#[cfg_attr(abi = "3.2", path = "v3_2.rs")]
#[cfg_attr(abi = "5.0", path = "v5_0.rs")]
#[cfg_attr(abi = "6.2", path = "v6_2.rs")]
#[cfg_attr(abi = "7.0", path = "v7_0.rs")]
#[cfg_attr(abi = "7.2", path = "v7_2.rs")]
#[cfg_attr(abi = "7.4", path = "v7_4.rs")]
mod generation;

use core::ffi::c_int;

pub use crate::table::{dictEntry, dictEntryValue, dictIterator};
pub use generation::*;

pub(crate) type Dict = crate::table::Dict<dict>;
pub(crate) type Entry = crate::table::Entry<dict>;

/// The call did what was asked.
pub const DICT_OK: c_int = 0;
/// It did not.
pub const DICT_ERR: c_int = 1;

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
