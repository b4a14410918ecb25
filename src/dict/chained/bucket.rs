//! The buckets of an ordinary dict, and the links that chains are made of.

use core::hint::select_unpredictable;
use core::ops::Range;
use core::ptr::{self, NonNull};

use super::entry::Entry;
use super::handle::Chains;
use crate::dict::abi::{Key, dictEntry};
use crate::dict::engine::Table;
use crate::runtime::cpu;

/// The offset and first entry of the first of four buckets that is occupied. Whether one bucket is occupied is a
/// coin toss to the branch predictor, so this chooses with no branch.
fn first_of_four(bucket: impl Fn(usize) -> Link) -> Option<(usize, Entry)> {
    let [a, b, c, d] = [0, 1, 2, 3].map(|offset| Entry::into_raw(bucket(offset).get()).addr());
    let offset = select_unpredictable(a | b != 0, usize::from(a == 0), 2 + usize::from(c == 0));
    // SAFETY: if any of the buckets has an entry, the offset is that of one which has.
    (a | b | c | d != 0).then(|| (offset, unsafe { bucket(offset).get().unwrap_unchecked() }))
}

impl Table<Chains> {
    /// The bucket for `hash`, or for an index, if the table exists.
    pub(super) fn try_bucket(self, hash: u64) -> Option<Link> {
        (self.size() != 0).then(|| self.bucket(hash))
    }

    /// The bucket for `hash`, or for an index. The table must exist.
    pub(super) fn bucket(self, hash: u64) -> Link {
        assert!(self.size() != 0);
        // SAFETY: a masked index is below `size`, so the buckets invariant covers it.
        unsafe { Link::new(self.slots().add(self.index(hash))) }
    }

    /// The buckets whose indices are in `range`, as far as the table goes.
    pub(super) fn buckets(self, range: Range<usize>) -> impl Iterator<Item = Link> + Clone {
        // SAFETY: each index is below `size`, so the buckets invariant covers it.
        (range.start..range.end.min(self.size()))
            .map(move |i| unsafe { Link::new(self.slots().add(i)) })
    }

    /// The index and first entry of the first occupied bucket in `range`.
    pub(super) fn first_occupied(self, range: Range<usize>) -> Option<(usize, Entry)> {
        let (mut start, end) = (range.start, range.end.min(self.size()));
        while start < end {
            // Near the table's end this wraps round to its start, and what it finds there is beyond `end`.
            if let Some((offset, entry)) =
                first_of_four(|offset| self.bucket((start + offset) as u64))
            {
                return (start + offset < end).then_some((start + offset, entry));
            }
            start += 4;
        }
        None
    }

    /// As [`Self::first_occupied`] for the four buckets from `start`, if the table has them all.
    pub(super) fn first_occupied_nearby(self, start: usize) -> Option<(usize, Entry)> {
        if start >= self.size() || start + 4 > self.size() {
            return None;
        }
        // SAFETY: each index is below `size`, so the buckets invariant covers it.
        let (offset, entry) =
            first_of_four(|offset| unsafe { Link::new(self.slots().add(start + offset)) })?;
        Some((start + offset, entry))
    }

    /// Whether `link` is one of this table's buckets.
    pub(super) fn contains(self, link: Link) -> bool {
        link.as_ptr().addr().wrapping_sub(self.slots().addr()) / size_of::<Link>() < self.size()
    }
}

/// Where an entry pointer is: a bucket, or the `next` of an entry.
#[derive(Clone, Copy)]
#[repr(transparent)]
pub struct Link(NonNull<*mut dictEntry>);

impl Link {
    /// # Safety
    /// While the handle is in use, `link` is live and keeps the chains invariant.
    pub unsafe fn new(link: *mut *mut dictEntry) -> Self {
        // SAFETY: the caller vouches for a live link, which cannot be null.
        Self(unsafe { NonNull::new_unchecked(link) })
    }

    /// The pointer that C knows this link by.
    pub fn as_ptr(self) -> *mut *mut dictEntry {
        self.0.as_ptr()
    }

    /// The pointer that C knows a link, or the lack of one, by.
    pub fn into_raw(link: Option<Self>) -> *mut *mut dictEntry {
        link.map_or(ptr::null_mut(), Self::as_ptr)
    }

    /// The entry that the link leads to.
    pub fn get(self) -> Option<Entry> {
        // SAFETY: the link is live, and by the chains invariant holds null or a live entry.
        unsafe { Entry::new(self.0.read()) }
    }

    pub(super) fn set(self, entry: Option<Entry>) {
        // SAFETY: by `new`'s contract the link is live, and an `Entry` keeps the chains invariant.
        unsafe { self.0.write(Entry::into_raw(entry)) }
    }

    pub(super) fn prefetch(self) {
        cpu::prefetch(self.as_ptr());
    }

    /// Replaces the key of the entry that the link leads to with an equal one.
    pub fn replace_key(self, key: Key) {
        self.set(self.get().map(|entry| entry.with_key(key)));
    }

    /// Puts `entry`, which is in no chain, at the head of this chain. A bare key needs the chain empty.
    pub(super) fn push(self, entry: Entry) {
        if let Some(link) = entry.link() {
            link.set(self.get());
        }
        self.set(Some(entry));
    }

    /// The entries of the chain. Each one's successor is read before it is yielded, so the
    /// entry in hand may be moved or freed.
    pub(super) fn entries(self) -> impl Iterator<Item = Entry> {
        core::iter::successors(self.get(), |entry| entry.next())
    }
}
