//! The ordinary dict: the port of dict.c.
//!
//! A table is an array of buckets, the low bits of a key's hash choose its
//! bucket, and a bucket is a chain of entries. The dict, each array and each entry are one block of
//! the allocator apiece. Normally only the main table exists. A resize allocates the target, and
//! ordinary calls then move the main table into it a bucket at a time. Here a rehash is half done:
//!
//! ```text
//!  dict                    main table
//! +-------------+         +------+
//! | type        |    +--> | NULL |  drained
//! | table 0 ----------+   | NULL |  drained      entry            entry
//! | table 1 ------+       |   o----------------> +-------+   +--> +-------+
//! | used 0, 1   | |       | NULL |               | key   |   |    | key   |
//! | rehashidx 2 | |       +------+               | value |   |    | value |
//! | pauses      | |                              | next -----+    | NULL  |
//! +-------------+ |        target                +-------+        +-------+
//!                 |       +------+
//!                 +-----> |   o----------------> entries of the drained buckets, and new ones
//!                         |  ... |  8 buckets
//!                         +------+
//! ```
//!
//! A lookup searches the key's bucket in the main table, and then in the target. This module
//! has whatever follows a chain. Resizing, rehashing, scanning, sampling and statistics are in
//! [`engine`](super::engine), for which [`Chains`] is one layout of buckets.
//!
//! # Handles
//! The host owns and moves this memory, and its callbacks re-enter us, so nothing here holds a
//! Rust reference to it. [`Chained`], `Table`, [`Link`] and [`Entry`] are copyable wrappers of raw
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
//! - **Buckets:** a table's array has `size` slots, at least `MIN_SIZE`, each null or the head of a chain.
//! - **Chains:** every link in a chain is null or a live entry, which no other link leads to.

mod batch;
mod bucket;
mod clear;
mod cursor;
mod defrag;
mod entry;
mod handle;
mod insert;
mod iterate;
mod layout;
mod lookup;
pub mod prefetch;
mod remove;
mod scan;
mod step;

pub use bucket::Link;
pub use defrag::{Defragmenter, Relocate};
pub use entry::Entry;
pub use handle::{Chained, Chains};
pub use insert::Added;
