//! The hash table's algorithms, written once and compiled for one [`Generation`].
//!
//! A dict is two tables of buckets. Normally only the main one exists. A resize allocates the
//! target, and ordinary calls then move the main table into it a bucket at a time. An ordinary
//! dict's buckets are [`Chains`]. Resizing, rehashing, scanning, sampling and statistics ask only
//! for a [`Layout`], so they serve packed dicts too.
//!
//! # Handles
//! The host owns and moves this memory, and its callbacks re-enter us, so nothing here holds a
//! Rust reference to it. [`Dict`], [`Table`], [`Link`] and [`Entry`] are copyable wrappers of raw
//! pointers. Making one from a pointer is unsafe and carries the contract; reading and writing
//! through it is then safe; freeing what it points to is unsafe again.
//!
//! # Callbacks
//! A callback may use the dict, move its tables, or leave by `longjmp`. So the dict is whole at
//! each call, nothing is set that only a return would clear (but for the pauses that dict.c has
//! too), and a table is taken afresh afterwards.
//!
//! # Invariants
//! Safety notes refer to these by name.
//! - **Buckets:** a table's array has `size` slots, each null or the head of a chain.
//! - **Chains:** every link in a chain is null or a live entry, which no other link leads to.
//! - **Drained:** while rehashing, the main table's slots below the rehash index are null.

mod answer;
mod batch;
mod bucket;
mod chains;
mod clear;
mod defrag;
mod dict;
mod entry;
mod generation;
mod insert;
mod iterate;
mod layout;
pub mod look_ahead;
mod lookup;
mod prefetch;
mod rehash;
mod remove;
mod resize;
mod rules;
mod sample;
mod scan;
mod stats;

pub use answer::{Added, Finding, Status};
pub use batch::{BATCH, in_batches};
pub use bucket::{Link, MIN_SIZE, Side, Table};
pub use chains::Chains;
pub use defrag::{Defragmenter, Relocate};
pub use dict::Dict;
pub use entry::{EmbedKey, Entry, NextFirstEntry, dictEntry, dictEntryValue};
pub use generation::{EntryKind, Event, Generation, HashFunction, Purpose};
pub use iterate::dictIterator;
pub use layout::Layout;
pub use prefetch::prefetch_lookups;
pub use resize::{OnFailure, Refusal, ResizeMode, set_auto_shrink};
pub use rules::{Entries, Growth, Reporting, Resizing, Rules, Scanning, Shrinking, Stepping};
pub use stats::{Detail, HISTOGRAM_LEN, Stats};

/// A key, which only the dict's callbacks can interpret.
pub type Key = *const core::ffi::c_void;

/// A value, which only the dict's callbacks can interpret.
pub type Value = *mut core::ffi::c_void;
