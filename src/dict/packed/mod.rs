//! Packed and typed dicts, which own their keys and their memory. They share one engine.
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
//! A dict of up to [`UNINDEXED`] entries has no index, and is searched by walking its slots. Its main
//! table is then a stand-in of size 1.
//!
//! | Modules | Job | They use |
//! |---|---|---|
//! | [`slabs`], [`group`], [`hashing`] | Memory, one bucket, and hashes | nothing else here |
//! | [`index`], [`layout`], [`lookup`], [`whole`] | The engine, for any format of entry | those |
//! | [`dict_entries`], [`dict_calls`], [`dict_whole`] | A packed dict's format and calls | the engine |
//! | [`structs`], [`struct_calls`], [`struct_whole`] | A typed dict's format and calls | the engine |
//!
//! # Invariants
//! - **One home:** while rehashing, a key is in the target if its main bucket is drained, and
//!   otherwise in the main table.
//! - **Ids:** every id in a group is that of a taken slot of the dict's slabs. A lane's is a visible
//!   entry, and an overflow's is a group.

mod dict_calls;
mod dict_entries;
mod dict_whole;
mod group;
mod hashing;
mod index;
mod layout;
mod lookup;
mod slabs;
mod struct_calls;
mod struct_whole;
mod structs;
mod whole;

#[cfg(has = "get_next")]
pub use dict_entries::is_no_link;
pub use dict_entries::{KeyKind, Packed};
pub use index::UNINDEXED;
pub use slabs::{MOST_ALIGNMENT, UNIT};
pub use struct_calls::RawKey;
pub use structs::{Structs, Typed, key_length};
pub use whole::Run;

#[cfg(test)]
mod tests;
