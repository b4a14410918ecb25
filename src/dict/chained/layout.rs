//! The layout of an ordinary dict: a bucket is a pointer to a chain of entries.

use core::ops::Range;

use super::bucket::Link;
use super::entry::Entry;
use super::handle::{Chained, Chains};
use super::prefetch;
use crate::dict::abi::{EntryKind, Event, GENERATION, Side, dict};
use crate::dict::engine::prefetch::{Buckets, Pointees};
use crate::dict::engine::{Layout, Table};
use crate::dict::generations::Resizing;
use crate::hash;
use crate::runtime::alloc;
use crate::runtime::alloc::{NoMemory, OnFailure};

impl Layout for Chains {
    type Entry = Entry;
    type Fields = dict;

    const RESIZING: Resizing = GENERATION.resizing;
    const BUCKET_BYTES: usize = size_of::<Link>();
    const LOAD: usize = 1;
    const STEP: usize = 1;

    fn notify(d: Chained, event: Event) {
        d.callbacks().notify(event);
    }

    fn allows_resize(d: Chained, bytes: usize, load: f64) -> bool {
        d.callbacks().allows_resize(bytes, load)
    }

    fn rehashes_at_once(d: Chained) -> bool {
        d.callbacks().rehashes_at_once()
    }

    /// Keys and values may be mere numbers, on which a prefetch wastes a page walk. So they are taken
    /// for pointers only if the type has a callback for them.
    fn keys(d: Chained) -> Pointees {
        Pointees { keys: d.callbacks().compares(), values: false }
    }

    fn contents(d: Chained) -> Pointees {
        Pointees { values: d.callbacks().destroys_values() && d.has_values(), ..Self::keys(d) }
    }

    fn allocate(d: Chained, size: usize, on_failure: OnFailure) -> Result<Table<Chains>, NoMemory> {
        let slots = on_failure.allocate_zeroed(size * size_of::<Link>())?;
        if d.table(Side::Main).size() == 0 {
            hash::mark_seed_in_use();
        }
        // SAFETY: the block is `size` null slots, and `size` is a power of two.
        Ok(unsafe { Table::new(slots.as_ptr().cast(), size) })
    }

    unsafe fn free(_: Chained, table: Table<Chains>) {
        // SAFETY: the array came from the allocator, and the caller gives it up.
        unsafe { alloc::release(table.slots()) }
    }

    fn first_occupied(table: Table<Chains>, range: Range<usize>) -> Option<usize> {
        table.first_occupied(range).map(|(index, _)| index)
    }

    #[inline(always)]
    unsafe fn move_bucket(d: Chained, index: usize) -> Result<(), NoMemory> {
        let growing = d.table(Side::Target).size() > d.table(Side::Main).size();
        let mut first = d.table(Side::Main).bucket(index as u64).get();
        while let Some(entry) = first {
            // A smaller table needs fewer bits of the hash, and the index already has them.
            let hash = if growing { d.callbacks().hash_stored(entry.key()) } else { index as u64 };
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
        Ok(())
    }

    fn entries(_: Chained, table: Table<Chains>, index: usize) -> impl Iterator<Item = Entry> {
        table.bucket(index as u64).entries()
    }

    fn visit(
        _: Chained,
        table: Table<Chains>,
        range: Range<usize>,
        pointees: Pointees,
        visit: impl FnMut(Entry),
    ) {
        prefetch::breadth_first(table.buckets(range), pointees, visit);
    }

    fn prefetch(_: Chained, table: Table<Chains>, buckets: Buckets, pointees: Pointees) {
        prefetch::fetch(table, buckets, pointees);
    }
}

impl Chained {
    /// What stands for `entry` in the target. A key that can be bare has an entry only if its new
    /// bucket is occupied.
    #[inline(always)]
    fn successor_of(self, entry: Entry, hash: u64) -> Entry {
        match self.callbacks().entry_kind() {
            EntryKind::BareKeys if self.table(Side::Target).bucket(hash).get().is_none() => {
                Entry::bare(entry.key())
            }
            EntryKind::BareKeys if entry.is_bare() => Entry::key_only(entry.key()),
            _ => entry,
        }
    }
}
