//! What the algorithms that serve every kind of dict need to know about its buckets.

use core::ops::Range;

use super::fields::Fields;
use super::handle::Dict;
use super::prefetch::{Buckets, Pointees};
use super::table::{MIN_SIZE, Table};
use crate::dict::abi::Event;
use crate::dict::generations::Resizing;
use crate::runtime::alloc::{NoMemory, OnFailure};

/// How buckets hold entries. Whatever the layout, a key's bucket is the low bits of its hash, and
/// an empty bucket is all zeroes.
pub trait Layout: Copy {
    /// The handle to an entry.
    type Entry: Copy;

    /// What a dict of this layout starts with.
    type Fields: Fields;

    /// Whether dicts of this layout set the low bit of their target table's address, even with no such table.
    /// Any copy of the library can tell by that bit that a `dict *` is not an ordinary dict.
    const IS_MARKED: bool = false;

    /// When tables resize.
    const RESIZING: Resizing;

    /// The size of a bucket.
    const BUCKET_BYTES: usize;

    /// The load factor at which a table is full, in entries a bucket.
    const LOAD: usize;

    /// The occupied buckets that one call's rehash step moves.
    const STEP: usize;

    /// What a failure to allocate a smaller table does.
    const ON_FAILURE_TO_SHRINK: OnFailure = OnFailure::Stop;

    /// Whether [`Self::start_next_stage`] may start another rehash.
    const RESIZES_IN_STAGES: bool = false;

    /// Called when a rehash from a table of `_old_size` buckets has ended.
    fn start_next_stage(_: Dict<Self>, _old_size: usize) {}

    /// Tells the dict's owner of an event.
    fn notify(_: Dict<Self>, _: Event) {}

    /// Whether the dict's owner allows a new table of so many bytes, at this load factor.
    fn allows_resize(_: Dict<Self>, _bytes: usize, _load: f64) -> bool {
        true
    }

    /// Whether the dict's owner wants each rehash done in the call that starts it.
    fn rehashes_at_once(_: Dict<Self>) -> bool {
        false
    }

    /// Whether the dict's tables are from the process's allocator, whose pages the host may let us give back.
    fn may_discard_pages(_: Dict<Self>) -> bool {
        true
    }

    /// What hashing and comparing read, outside the entries.
    fn keys(_: Dict<Self>) -> Pointees {
        Pointees::ENTRIES
    }

    /// What a caller who is handed the entries is likely to read, outside them.
    fn contents(_: Dict<Self>) -> Pointees {
        Pointees::ENTRIES
    }

    /// The smallest table that the dict may resize to next.
    fn smallest_size(_: Dict<Self>) -> usize {
        MIN_SIZE
    }

    /// The entries that a full table of this size holds.
    fn capacity(size: usize) -> usize {
        size * Self::LOAD
    }

    /// A table of `size` empty buckets for `d`.
    fn allocate(d: Dict<Self>, size: usize, on_failure: OnFailure)
    -> Result<Table<Self>, NoMemory>;

    /// Frees a table.
    ///
    /// # Safety
    /// The table exists and was `d`'s, and no dict has it any more.
    unsafe fn free(d: Dict<Self>, table: Table<Self>);

    /// The index of the first occupied bucket in `range`.
    fn first_occupied(table: Table<Self>, range: Range<usize>) -> Option<usize>;

    /// Moves the entries of one bucket of the main table to the target. A failure moves none.
    ///
    /// # Safety
    /// The dict is rehashing, and the bucket is not a drained one.
    unsafe fn move_bucket(d: Dict<Self>, index: usize) -> Result<(), NoMemory>;

    /// The entries of one bucket. The dict must not change meanwhile.
    fn entries(
        d: Dict<Self>,
        table: Table<Self>,
        index: usize,
    ) -> impl Iterator<Item = Self::Entry>;

    /// Visits the entries of at most a span of buckets, in any order, and starts loading them.
    fn visit(
        d: Dict<Self>,
        table: Table<Self>,
        range: Range<usize>,
        pointees: Pointees,
        visit: impl FnMut(Self::Entry),
    );

    /// Starts loading what is in at most a span of buckets.
    fn prefetch(d: Dict<Self>, table: Table<Self>, buckets: Buckets, pointees: Pointees);
}
