//! The struct behind a full entry, which only the header's inline accessors use

pub use crate::dict::table::dictEntryValue;
// The struct needs the union, so it comes second.
pub use crate::dict::table::NextFirstEntry as dictRsEntry;
