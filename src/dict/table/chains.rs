//! The layout of an ordinary dict: a bucket is a pointer to a chain of entries.

use core::ops::Range;

use super::look_ahead::{self, Reach};
use super::{Dict, Entry, EntryKind, Generation, Layout, Link, OnFailure, Resizing, Side, Table};
use crate::host::alloc;

/// dict.c's layout.
#[derive(Clone, Copy)]
pub struct Chains;

impl<G: Generation> Layout<G> for Chains {
    const RESIZING: Resizing = G::RULES.resizing;
    const BUCKET_BYTES: usize = size_of::<Link<G>>();
    const LOAD: usize = 1;
    const STEP: usize = 1;

    #[inline(always)]
    fn allocate(_: Dict<G>, size: usize, on_failure: OnFailure) -> Option<Table<G>> {
        let slots = on_failure.allocate_zeroed(size * size_of::<Link<G>>())?;
        // SAFETY: the block is `size` null slots, and `size` is a power of two.
        Some(unsafe { Table::new(slots.as_ptr().cast(), size) })
    }

    #[inline(always)]
    unsafe fn free(table: Table<G>) {
        // SAFETY: the array came from the allocator, and the caller gives it up.
        unsafe { alloc::release(table.slots()) }
    }

    #[inline(always)]
    fn first_occupied(table: Table<G>, range: Range<usize>) -> Option<usize> {
        table.first_occupied(range).map(|(index, _)| index)
    }

    #[inline(always)]
    fn move_bucket(d: Dict<G>, index: usize) {
        let growing = d.table(Side::Target).size() > d.table(Side::Main).size();
        let mut first = d.table(Side::Main).bucket(index as u64).get();
        while let Some(entry) = first {
            // A smaller table needs fewer bits of the hash, and the index already has them.
            let hash = if growing { d.hash_stored(entry) } else { index as u64 };
            first = entry.next();
            // Whatever calls the host comes before the first change, in case it does not return.
            let successor = d.successor_of(entry, hash);
            d.table(Side::Main).bucket(index as u64).set(first);
            d.table(Side::Target).bucket(hash).push(successor);
            d.count_out(Side::Main);
            d.count_in(Side::Target);
            if successor != entry {
                // SAFETY: the entry is in no chain, and another has its key.
                unsafe { entry.free() };
            }
        }
    }

    #[inline(always)]
    fn entries(_: Dict<G>, table: Table<G>, index: usize) -> impl Iterator<Item = Entry<G>> {
        table.bucket(index as u64).entries()
    }

    #[inline(always)]
    fn visit(
        _: Dict<G>,
        table: Table<G>,
        range: Range<usize>,
        reach: Reach,
        visit: impl FnMut(Entry<G>),
    ) {
        look_ahead::breadth_first(table.buckets(range), reach, usize::MAX, visit);
    }

    #[inline(always)]
    fn look_ahead(_: Dict<G>, table: Table<G>, indices: impl Iterator<Item = usize>, reach: Reach) {
        look_ahead::fetch(indices.map(move |index| table.bucket(index as u64)), reach);
    }
}

impl<G: Generation> Dict<G> {
    /// What stands for `entry` in the target. A key that can be bare has an entry only if its new
    /// bucket is occupied.
    #[inline(always)]
    fn successor_of(self, entry: Entry<G>, hash: u64) -> Entry<G> {
        match G::entry_kind(self) {
            EntryKind::BareKeys if self.table(Side::Target).bucket(hash).get().is_none() => {
                Entry::bare(entry.key())
            }
            EntryKind::BareKeys if entry.is_bare() => Entry::key_only(entry.key()),
            _ => entry,
        }
    }
}
