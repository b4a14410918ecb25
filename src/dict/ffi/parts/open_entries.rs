//! Entries whose fields programs use

pub use crate::dict::table::dictEntryValue;
// The struct needs the union, so it comes second.
pub use crate::dict::table::dictEntry;
