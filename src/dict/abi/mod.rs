//! The structs that C sees, as this build's generation has them, and the code that knows their
//! members. Code above this module tests capabilities with [`has`], and uses a `cfg` only where a C
//! function, a callback or a member does not exist in every generation.

#![allow(unpredictable_function_pointer_comparisons, reason = "C functions have one address")]

#[allow(dead_code, reason = "no one generation has every bit-field")]
pub(crate) mod bit_fields;
mod bytes;
#[allow(dead_code, reason = "no one generation has every callback")]
mod callbacks;
mod dict_struct;
mod dict_type;
mod entry;
mod opaque;
pub(crate) mod string_values;

use core::ffi::c_int;

pub use bytes::dictBytes;
pub(crate) use callbacks::{Callbacks, EmbedKey, EntryKind, Event, Purpose};
#[cfg(has = "privdata")]
pub use dict_struct::dictht;
pub use dict_struct::{Side, dict};
#[cfg(has = "links")]
pub use dict_type::{dictCmpCache, dictCmpCacheData};
pub use dict_type::{dictContext, dictHashValue, dictKeyLength, dictType};
#[cfg(has = "find_by_hash")]
pub use dict_type::{keyCmpFuncWithLen, keyLenFunc};
#[cfg(has = "links")]
pub use entry::dictEntryLink;
pub use entry::{dictEntry, dictEntryValue, dictIterator};
pub(crate) use opaque::{Key, Value};

use super::generations::{self, Capability, Generation};

/// The generation that this build is for.
pub(crate) const GENERATION: Generation =
    generations::ALL[include!(concat!(env!("OUT_DIR"), "/generation"))];

/// Whether this build's generation has a capability, for code that compiles either way.
pub(crate) const fn has(capability: Capability) -> bool {
    GENERATION.capabilities.has(capability)
}

/// The hash functions of this build's generation.
#[cfg(hashing = "siphash")]
pub(crate) type Hasher = crate::hash::siphash::SipHash;
#[cfg(not(hashing = "siphash"))]
pub(crate) type Hasher = crate::hash::murmur2::Murmur2;

/// The call did what was asked.
pub const DICT_OK: c_int = 0;
/// The call did not do what was asked.
pub const DICT_ERR: c_int = 1;

/// Success or failure as C spells it.
pub(crate) fn status(ok: bool) -> c_int {
    if ok { DICT_OK } else { DICT_ERR }
}

/// The header refers to this symbol, so linking another generation's library fails by its name.
#[unsafe(export_name = env!("DICT_ABI_SYMBOL"))]
static GENERATION_MARK: u8 = 0;
