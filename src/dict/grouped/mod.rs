//! The layout that packed and typed dicts share. Such a dict owns its keys and its memory.
//!
//! Entries sit side by side in [`slabs`], each with its key inside, and never move. The [`index`]
//! is a table of [`group`]s. A group is one cache line that has, for each of twelve entries, a byte of
//! its hash and the 32-bit id of its slot. So a lookup reads one line of the index and then the one
//! entry that it wants, and takes much the same branches every time, which lets the processor
//! overlap successive lookups. Here a rehash is under way:
//!
//! ```text
//!  dict                main table               a group, 64 bytes
//! +-------------+     +---------+              +------------------+----------+----------+
//! | table 0 --------> | drained |         +--> | 12 control bytes | overflow | 12 ids   |
//! | table 1 ------+   | drained |         |    +------------------+----|-----+---|------+
//! | rehashidx 2 | |   | group   | --------+                            v         |
//! | secret      | |   | group   |                            another group,      | number of a block,
//! | slabs ------+ |   +---------+                            in a slot           | offset in it
//! +------------|+ |    target                                                    |
//!              |  +-> +---------+                                                |
//!              |      | group   |  the keys of the drained groups                |
//!              v      |   ...   |                                                |
//!  directory          +---------+                                                v
//! +---------+          a slab
//! | block 0 -------> +--------+--------+-------+-------+-------+-------+-------+-------+
//! | block 1 ----+    | header | bitmap | entry | entry | free  | entry | entry |  ...  |
//! |   ...   |   |    +--------+--------+-------+-------+-------+-------+-------+-------+
//! +---------+   +--> | entry |  a loose slot
//!                    +-------+
//! ```
//!
//! A small dict is laid out in the same way, in fewer blocks. Its main table is one group in the dict's own
//! block, which also has room for the start of the directory, and its entries are cut from a few chunks.
//!
//! | Modules | Job |
//! |---|---|
//! | [`handle`] | The dict's own block |
//! | [`slabs`], [`group`], [`table`] | Memory for entries, one bucket, and an array of buckets |
//! | [`bytes`], [`hashing`] | Keys' bytes, and their hashes |
//! | [`index`], [`layout`], [`rehash`] | Chains of groups, and how the engine resizes and rehashes them |
//! | [`lookup`], [`call`], [`dispatch`] | Finding, adding and removing a key, and choosing the code that does it |
//! | [`walk`], [`draw`], [`empty`], [`memory`] | What concerns every entry |
//!
//! Nothing here knows what is in an entry. That is a [`Format`], of which `packed` and `typed` each
//! have one.
//!
//! # Invariants
//! - **One home:** while rehashing, a key is in the target if its main bucket is drained, and
//!   otherwise in the main table.
//! - **Ids:** every id in a group is that of a taken slot of the dict's slabs. A lane's is a visible
//!   entry, and an overflow's is a group.
//! - **Readers write nothing:** finding, walking and drawing take no rehash step.
//! - **Whole at every callback:** these invariants hold whenever the user's code runs, the allocator included,
//!   and the dict then knows of every block that it has. So a callback may leave by `longjmp`.

mod bytes;
mod call;
mod dispatch;
mod draw;
mod empty;
mod group;
mod handle;
mod hashing;
mod index;
mod layout;
mod lookup;
mod memory;
mod rehash;
mod slabs;
mod table;
mod walk;

pub use bytes::{RawBytes, SHORT};
pub use call::{Add, Call, Find};
pub use dispatch::{Keyed, path};
pub use handle::{Format, Grouped, Groups, Own};
pub use lookup::{Added, Key, Probe, SameEntry};
pub use slabs::{
    Class, Forms, LARGEST_EXACT, MOST_ALIGNMENT, PREFIX, Run, START, Shape, Sizes, Slot, SlotId,
    UNIT,
};
