//! Bucket arrays, and the links that chains are made of.

use core::marker::PhantomData;
use core::ops::Range;
use core::ptr::{self, NonNull};

use super::{Chains, Entry, Generation, dictEntry};
use crate::host::cpu::prefetch;

/// The buckets in the smallest table.
pub const MIN_SIZE: usize = 4;

/// The buckets that a search for an occupied one tests together.
const GROUP: usize = MIN_SIZE;

/// Which of a dict's two tables.
#[derive(Clone, Copy, PartialEq)]
pub enum Side {
    /// `ht[0]`: the only table, or the one being drained.
    Main,
    /// `ht[1]`: the table being rehashed into.
    Target,
}

impl Side {
    /// The side that C numbers `index`.
    #[inline(always)]
    pub fn from_index(index: core::ffi::c_int) -> Self {
        if index == 0 { Self::Main } else { Self::Target }
    }
}

/// An array of buckets, or the absence of one. Rehashing frees arrays and hosts move them, so
/// take this afresh from the dict after any callback that is allowed to do either.
#[derive(Clone, Copy)]
pub struct Table<G, L = Chains> {
    slots: *mut *mut dictEntry,
    size: usize,
    of: PhantomData<(G, L)>,
}

impl<G, L> Table<G, L> {
    /// No table.
    pub const NONE: Self = Self { slots: ptr::null_mut(), size: 0, of: PhantomData };

    /// # Safety
    /// `size` is 0, or a power of two for which `slots` is laid out as `L`. For [`Chains`] that
    /// is the buckets invariant, and at least [`MIN_SIZE`] of them.
    #[inline(always)]
    pub unsafe fn new(slots: *mut *mut dictEntry, size: usize) -> Self {
        Self { slots, size, of: PhantomData }
    }

    /// The same table, as a dict's fields hold it whatever its layout, or the reverse.
    #[inline(always)]
    pub fn cast<Other>(self) -> Table<G, Other> {
        Table { slots: self.slots, size: self.size, of: PhantomData }
    }

    /// The array.
    #[inline(always)]
    pub fn slots(self) -> *mut *mut dictEntry {
        self.slots
    }

    /// The number of buckets.
    #[inline(always)]
    pub fn size(self) -> usize {
        self.size
    }

    /// The index of the bucket for `hash`.
    #[inline(always)]
    pub fn index(self, hash: u64) -> usize {
        hash as usize & self.size.wrapping_sub(1)
    }
}

impl<G: Generation> Table<G> {
    /// The bucket for `hash`, or for an index, if the table exists.
    #[inline(always)]
    pub(super) fn try_bucket(self, hash: u64) -> Option<Link<G>> {
        (self.size != 0).then(|| self.bucket(hash))
    }

    /// The bucket for `hash`, or for an index. The table must exist.
    #[inline(always)]
    pub(super) fn bucket(self, hash: u64) -> Link<G> {
        assert!(self.size != 0);
        // SAFETY: a masked index is below `size`, so the buckets invariant covers it.
        unsafe { Link::new(self.slots.add(self.index(hash))) }
    }

    /// The buckets whose indices are in `range`, as far as the table goes.
    #[inline(always)]
    pub(super) fn buckets(self, range: Range<usize>) -> impl Iterator<Item = Link<G>> + Clone {
        // SAFETY: each index is below `size`, so the buckets invariant covers it.
        (range.start..range.end.min(self.size))
            .map(move |i| unsafe { Link::new(self.slots.add(i)) })
    }

    /// The index and first entry of the first occupied bucket in `range`.
    ///
    /// Whether one bucket is occupied is a coin toss to the branch predictor, so this asks of a
    /// group at a time.
    #[inline(always)]
    pub(super) fn first_occupied(self, range: Range<usize>) -> Option<(usize, Entry<G>)> {
        let (mut start, end) = (range.start, range.end.min(self.size));
        while start < end {
            let group = start.min(self.size - GROUP);
            // SAFETY: a table has at least `GROUP` buckets, so the buckets invariant covers these.
            let slots = unsafe { self.slots.add(group).cast::<[*mut dictEntry; GROUP]>().read() };
            let occupied =
                slots.iter().rfold(0, |bits, slot| bits << 1 | u32::from(!slot.is_null()));
            let ahead = occupied >> (start - group);
            if ahead != 0 {
                let index = start + ahead.trailing_zeros() as usize;
                // SAFETY: its bit says that this slot exists and is not null.
                let entry = unsafe { Entry::live(self.slots.add(index).read()) };
                return (index < end).then_some((index, entry));
            }
            start += GROUP;
        }
        None
    }

    /// Whether `link` is one of this table's buckets.
    pub(super) fn contains(self, link: Link<G>) -> bool {
        link.as_ptr().addr().wrapping_sub(self.slots.addr()) / size_of::<Link<G>>() < self.size
    }
}

/// A place that holds an entry pointer: a bucket, or the `next` of an entry.
#[derive(Clone, Copy)]
#[repr(transparent)]
pub struct Link<G>(NonNull<*mut dictEntry>, PhantomData<G>);

impl<G: Generation> Link<G> {
    /// # Safety
    /// While the handle is in use, `place` is live and keeps the chains invariant.
    #[inline(always)]
    pub unsafe fn new(place: *mut *mut dictEntry) -> Self {
        // SAFETY: a live place is not null.
        Self(unsafe { NonNull::new_unchecked(place) }, PhantomData)
    }

    /// The pointer that C knows this link by.
    #[inline(always)]
    pub fn as_ptr(self) -> *mut *mut dictEntry {
        self.0.as_ptr()
    }

    /// The entry that the link leads to.
    #[inline(always)]
    pub fn get(self) -> Option<Entry<G>> {
        // SAFETY: the place is live, and by the chains invariant holds null or a live entry.
        unsafe { Entry::new(self.0.read()) }
    }

    #[inline(always)]
    pub fn set(self, entry: Option<Entry<G>>) {
        // SAFETY: the place is live.
        unsafe { self.0.write(Entry::into_raw(entry)) }
    }

    #[inline(always)]
    pub(super) fn prefetch(self) {
        prefetch(self.as_ptr());
    }

    /// Puts `entry`, which is in no chain, at the head of this one. A bare key needs it empty.
    #[inline(always)]
    pub(super) fn push(self, entry: Entry<G>) {
        if let Some(link) = entry.link() {
            link.set(self.get());
        }
        self.set(Some(entry));
    }

    /// The entries of the chain. Each one's successor is read before it is yielded, so the
    /// entry in hand may be moved or freed.
    #[inline(always)]
    pub(super) fn entries(self) -> impl Iterator<Item = Entry<G>> {
        core::iter::successors(self.get(), |entry| entry.next())
    }
}
