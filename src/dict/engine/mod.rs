//! What every kind of dict shares: resizing, rehashing, sampling and statistics.
//!
//! A [`Dict`] has a main [`Table`] of buckets, and during a rehash a target. The low bits of a key's
//! hash choose its bucket. Nothing here looks inside a bucket or an entry, or calls a `dictType`:
//! all that goes through a [`Layout`]. There are two, `chained::Chains` and `grouped::Groups`.
//!
//! # Invariant
//! - **Drained:** while rehashing, the main table's buckets below the rehash index are empty.

mod batch;
mod fields;
mod handle;
mod layout;
pub mod prefetch;
mod rehash;
mod resize;
mod sample;
mod stats;
mod table;

pub use batch::{BATCH, in_batches};
pub use fields::Fields;
pub use handle::Dict;
pub use layout::Layout;
pub use resize::{Refusal, ResizeMode, set_auto_shrink};
pub use stats::{Detail, HISTOGRAM_LEN, Stats};
pub use table::{MIN_SIZE, Table};

/// Emptying a dict calls its progress callback once in this many buckets, or entries.
pub const PROGRESS_INTERVAL: usize = 1 << 16;
