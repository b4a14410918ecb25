//! The index as a [`Layout`], which gets it the engine's resizing, rehashing, sampling and statistics.

use core::ops::Range;

use super::group::{self, Group, LANES};
use super::handle::{Format, Grouped, Groups};
use super::table::Table;
use crate::dict::abi::Side;
use crate::dict::engine::Layout;
use crate::dict::engine::prefetch::{Buckets, Pointees, SPAN};
use crate::dict::generations::Resizing;
use crate::runtime::alloc::{NoMemory, OnFailure};
use crate::runtime::cpu;

/// The load factor of a full table, in entries a group. With 8 in 12 lanes, under 2% of the keys overflow.
pub const LOAD: usize = 8;

impl<F: Format> Layout for Groups<F> {
    type Entry = F::Entry;
    type Fields = F::Fields;

    const IS_MARKED: bool = F::IS_MARKED;
    const RESIZING: Resizing = Resizing::AUTOMATIC;
    const BUCKET_BYTES: usize = group::SIZE;
    const LOAD: usize = LOAD;
    const STEP: usize = 4;
    const ON_FAILURE_TO_SHRINK: OnFailure = OnFailure::Report;
    const RESIZES_IN_STAGES: bool = true;

    /// A table that was reserved during the rehash is the next target. Otherwise a dict that has shrunk
    /// frees its empty slabs, and goes on shrinking for as long as its table is sparse.
    fn start_next_stage(d: Grouped<F>, old_size: usize) {
        let main = d.table(Side::Main);
        if main.successor().size() > 0 {
            // SAFETY: a rehash has just ended, and the successor is an empty table that only the main one held.
            unsafe { d.start_rehash(main.replace_successor(Table::NONE)) };
        } else if main.size() < old_size {
            _ = d.trim_slabs(d.len());
            d.shrink_after_delete();
        }
    }

    fn may_discard_pages(d: Grouped<F>) -> bool {
        F::heap(d).own().is_none()
    }

    /// Every key belongs in a table's only group, so all its lanes can be filled.
    fn capacity(size: usize) -> usize {
        if size == 1 { LANES } else { size * Self::LOAD }
    }

    /// A key that is added during a rehash joins those in its home, so the target must have room for
    /// one more key for each call that the rehash takes. A target of a quarter of the old size has that room.
    fn smallest_size(d: Grouped<F>) -> usize {
        let size = d.table(Side::Main).size();
        let for_reserve = F::reserved(d).div_ceil(Self::LOAD).next_power_of_two().min(size);
        if d.is_empty() { for_reserve } else { for_reserve.max(size / 4) }
    }

    fn allocate(d: Grouped<F>, size: usize, on_failure: OnFailure) -> Result<Table<F>, NoMemory> {
        Table::allocate(F::heap(d), size, on_failure)
    }

    unsafe fn free(d: Grouped<F>, table: Table<F>) {
        // SAFETY: the table is from the dict's heap, and the caller gives it up.
        unsafe { table.free(F::heap(d)) }
    }

    fn first_occupied(table: Table<F>, mut range: Range<usize>) -> Option<usize> {
        range.find(|&index| table.group(index as u64).is_some_and(|group| !group.is_empty()))
    }

    unsafe fn move_bucket(d: Grouped<F>, index: usize) -> Result<(), NoMemory> {
        // SAFETY: the caller vouches that the dict is rehashing.
        unsafe { d.move_bucket(index) }
    }

    fn entries(d: Grouped<F>, table: Table<F>, index: usize) -> impl Iterator<Item = F::Entry> {
        // SAFETY: by the ids invariant a slot in the index is a live entry.
        d.slots_of(table, index).map(|slot| unsafe { F::entry(slot.address) })
    }

    fn visit(
        d: Grouped<F>,
        table: Table<F>,
        range: Range<usize>,
        _: Pointees,
        mut visit: impl FnMut(F::Entry),
    ) {
        for index in range {
            Self::entries(d, table, index).for_each(&mut visit);
        }
    }

    #[inline(never)]
    fn prefetch(d: Grouped<F>, table: Table<F>, buckets: Buckets, _: Pointees) {
        let each_group = |visit: &dyn Fn(Group)| {
            buckets.for_each(SPAN / LOAD, |index| {
                table.group(index as u64).into_iter().for_each(visit)
            });
        };
        each_group(&|group| cpu::prefetch(group.as_ptr()));
        // Shrinking reads no entry.
        if d.is_rehashing() && d.table(Side::Target).size() < table.size() {
            return;
        }
        each_group(&|group| {
            // SAFETY: the groups are from this dict's table, and `occupied` gives only lanes that have an id.
            group.occupied().for_each(|lane| d.prefetch_entry(unsafe { d.slot_in(group, lane) }))
        });
    }
}
