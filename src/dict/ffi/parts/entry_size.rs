//! The size of an entry

use crate::dict::ffi::prelude::*;

/// Returns the bytes in one full entry.
#[unsafe(no_mangle)]
pub extern "C" fn dictEntryMemUsage() -> usize {
    Entry::SHAPE.size
}
