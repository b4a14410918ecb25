//! What the algorithms that serve every kind of dict need to know about its buckets.

use core::ops::Range;

use super::*;

/// How buckets hold entries. Whatever the layout, a key's bucket is the low bits of its hash, and
/// an empty bucket is all zeroes.
pub trait Layout: Copy {
    /// When its tables resize.
    const RESIZING: Resizing;

    /// The size of a bucket.
    const BUCKET_BYTES: usize;

    /// The entries in a bucket of a full table.
    const LOAD: usize;

    /// The occupied buckets that one call's rehash step moves.
    const STEP: usize;

    /// What a failure to allocate a smaller table does.
    const ON_FAILURE_TO_SHRINK: OnFailure = OnFailure::Stop;

    /// Whether the end of a shrink starts the next, because of [`Self::smallest_size`].
    const SHRINKS_IN_STAGES: bool = false;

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
    /// The table exists, and no dict has it any more.
    unsafe fn free(table: Table<Self>);

    /// The index of the first occupied bucket in `range`.
    fn first_occupied(table: Table<Self>, range: Range<usize>) -> Option<usize>;

    /// Moves the entries of one bucket of the main table to the target. A failure moves none.
    fn move_bucket(d: Dict<Self>, index: usize) -> Result<(), NoMemory>;

    /// The entries of one bucket. The dict must not change meanwhile.
    fn entries(d: Dict<Self>, table: Table<Self>, index: usize) -> impl Iterator<Item = Entry>;

    /// Visits the entries of at most a span of buckets, in any order, and starts loading them.
    fn visit(
        d: Dict<Self>,
        table: Table<Self>,
        range: Range<usize>,
        pointees: Pointees,
        visit: impl FnMut(Entry),
    );

    /// Starts loading what is in at most a span of buckets.
    fn prefetch(
        d: Dict<Self>,
        table: Table<Self>,
        indices: impl Iterator<Item = usize>,
        pointees: Pointees,
    );
}
