//! The index as a [`Layout`], which gets it the engine's resizing, rehashing, sampling and statistics.

use core::ops::Range;

use super::group::{self, Control, Group, LANES, Lane};
use super::index::{Format, Grouped, Groups, Table, UNINDEXED};
use super::slabs::START;
use crate::dict::abi::Side;
use crate::dict::engine::prefetch::{Pointees, SPAN};
use crate::dict::engine::{Layout, MIN_SIZE};
use crate::dict::generations::Resizing;
use crate::runtime::alloc::{self, NoMemory, OnFailure};
use crate::runtime::{checkers, cpu};

/// The load factor of a full table, in entries a group. With 8 in 12 lanes, under 2% of the keys overflow.
pub const LOAD: usize = 8;

/// A table of fewer groups than this is not worth the bytes that would align them with cache lines.
const FEWEST_ALIGNED: usize = 64;

/// A leak checker looks for pointers to the start of each block, so under one no table is aligned.
fn is_aligned(size: usize) -> bool {
    size >= FEWEST_ALIGNED && !checkers::are_watching()
}

/// Rehashing.
impl<F: Format> Grouped<F> {
    /// Puts the entries of a dict that has no index in a new table, which is nobody's yet.
    fn fill_first_table(self, table: Table<F>, on_failure: OnFailure) -> Result<(), NoMemory> {
        // An overflow group may move the slabs, so each step takes them afresh.
        let mut position = START;
        while let Some(slot) = self.own().slabs.and_then(|slabs| slabs.slot_below(position)) {
            // SAFETY: a visible slot is an entry.
            let hash = unsafe { F::hash_of(self, slot.address) };
            let (group, lane) =
                self.vacancy(table.group(hash).expect("a real table"), on_failure)?;
            group.set(lane, Control::of(hash), slot.id.0);
            position = slot.id.0;
        }
        Ok(())
    }

    /// The hash and the target's first group for an entry of the main table's bucket at `index`.
    ///
    /// # Safety
    /// The dict is rehashing, and the group and lane have an entry of that bucket.
    #[inline(always)]
    unsafe fn destination(
        self,
        index: usize,
        group: Group,
        lane: Lane,
        is_growing: bool,
    ) -> (u64, Group) {
        // SAFETY: the caller vouches for the entry, and a target is a real table.
        unsafe {
            // A smaller table needs fewer bits of the hash, and the index already has them.
            let hash = if is_growing {
                F::low_hash_of(self, self.slot_in(group, lane).address)
            } else {
                index as u64
            };
            (hash, self.table(Side::Target).group(hash).unwrap_unchecked())
        }
    }

    /// Copies a bucket's ids to the target, and returns how many, or fails part of the way.
    #[inline(always)]
    fn copy_bucket(self, index: usize, source: Group) -> Result<usize, NoMemory> {
        let (size, target_size) = (self.table(Side::Main).size(), self.table(Side::Target).size());
        // In a doubling, the two groups that these go to start empty. Counting what they get saves
        // reading their control bytes straight after writing one, which stalls.
        let (mut filled, mut moved) =
            (if target_size == size * 2 { [0; 2] } else { [LANES; 2] }, 0);
        for group in self.chain(source) {
            for lane in group.occupied() {
                // SAFETY: the lane is occupied, and the dict is rehashing.
                let (hash, first) =
                    unsafe { self.destination(index, group, lane, target_size > size) };
                let filled = &mut filled[usize::from(hash as usize & size != 0)];
                let (to, to_lane) = match Lane::new(*filled).or_else(|| first.first_vacant()) {
                    Some(vacant) => (first, vacant),
                    None => self.vacancy(first, OnFailure::Report)?,
                };
                to.set(to_lane, group.control(lane), group.id(lane));
                (*filled, moved) = (*filled + 1, moved + 1);
            }
        }
        Ok(moved)
    }

    /// Takes whatever [`Self::copy_bucket`] copied out of the target again.
    #[cold]
    fn uncopy_bucket(self, index: usize, source: Group) {
        let is_growing = self.table(Side::Target).size() > self.table(Side::Main).size();
        for (group, lane) in
            self.chain(source).flat_map(|group| group.occupied().map(move |lane| (group, lane)))
        {
            // SAFETY: the lane is occupied, and the dict is rehashing.
            let (_, first) = unsafe { self.destination(index, group, lane, is_growing) };
            for copy in self.chain(first) {
                copy.occupied()
                    .filter(|&at| copy.id(at) == group.id(lane))
                    .for_each(|at| copy.vacate(at));
            }
            self.trim_chain(first);
        }
    }

    /// Counts so many entries out of the main table, and into the target.
    #[inline(always)]
    fn count_moved(self, moved: usize) {
        self.update(|d| {
            d.set_used(Side::Main, d.used(Side::Main) - moved);
            d.set_used(Side::Target, d.used(Side::Target) + moved);
        });
    }
}

impl<F: Format> Layout for Groups<F> {
    type Entry = F::Entry;

    const IS_MARKED: bool = true;
    const RESIZING: Resizing = Resizing::AUTOMATIC;
    const BUCKET_BYTES: usize = group::SIZE;
    const LOAD: usize = LOAD;
    const STEP: usize = 4;
    const ON_FAILURE_TO_SHRINK: OnFailure = OnFailure::Report;
    const RESIZES_IN_STAGES: bool = true;

    /// A shrink goes on for as long as the table is sparse, and room that was reserved during the
    /// rehash is made now.
    fn start_next_stage(d: Grouped<F>, old_size: usize) {
        d.make_reserved_room();
        if d.table(Side::Main).size() < old_size {
            d.shrink_after_delete();
        }
    }

    #[inline(always)]
    fn capacity(size: usize) -> usize {
        if size == 1 { UNINDEXED } else { size * Self::LOAD }
    }

    /// A key that is added during a rehash joins those in its home, so the target must have room
    /// for as many more as the rehash takes calls. A quarter of the old size always has.
    fn smallest_size(d: Grouped<F>) -> usize {
        let (size, reserved) = (d.table(Side::Main).size(), d.own().format.reserved());
        (size / 4).max(reserved.div_ceil(Self::LOAD).next_power_of_two().min(size))
    }

    /// The table that replaces the stand-in is filled here, so that a failure changes nothing.
    fn allocate(d: Grouped<F>, size: usize, on_failure: OnFailure) -> Result<Table<F>, NoMemory> {
        F::end_runs(d);
        let padding = if is_aligned(size) { group::SIZE } else { 0 };
        let block =
            on_failure.allocate_zeroed((size * group::SIZE).saturating_add(padding))?.as_ptr();
        let start = block.map_addr(|address| (address + padding) & !padding.saturating_sub(1));
        // SAFETY: blocks are aligned to 8, so any padding has room for the block's address, and
        // `size` empty groups follow it.
        let table = unsafe {
            if padding > 0 {
                start.cast::<*mut core::ffi::c_void>().sub(1).write(block);
            }
            Table::new(start.cast(), size)
        };
        if d.table(Side::Main).size() == 1 {
            if let Err(failure) = d.fill_first_table(table, on_failure) {
                (0..size as u64)
                    .filter_map(|index| table.group(index))
                    .for_each(|group| d.cut_chain_after(group));
                // SAFETY: no dict has the table.
                unsafe { Self::free(table) };
                return Err(failure);
            }
            d.count_moved(d.len());
        }
        if size < d.table(Side::Main).size() {
            d.trim_slabs(d.len());
        }
        Ok(table)
    }

    unsafe fn free(table: Table<F>) {
        if table.size() >= MIN_SIZE {
            // SAFETY: `allocate` left the block's address before an aligned table, and the caller
            // gives the block up.
            unsafe {
                alloc::release(if is_aligned(table.size()) {
                    table.slots().sub(1).read().cast()
                } else {
                    table.slots()
                });
            }
        }
    }

    #[inline(always)]
    fn first_occupied(table: Table<F>, mut range: Range<usize>) -> Option<usize> {
        range.find(|&index| table.group(index as u64).is_some_and(|group| !group.is_empty()))
    }

    #[inline(never)]
    fn move_bucket(d: Grouped<F>, index: usize) -> Result<(), NoMemory> {
        F::end_runs(d);
        let source =
            d.table(Side::Main).group(index as u64).expect("a rehash is from a real table");
        d.count_moved(
            d.copy_bucket(index, source).inspect_err(|_| d.uncopy_bucket(index, source))?,
        );
        if source.overflow().is_some() {
            d.cut_chain_after(source);
        }
        source.clear();
        Ok(())
    }

    #[inline(always)]
    fn entries(d: Grouped<F>, table: Table<F>, index: usize) -> impl Iterator<Item = F::Entry> {
        // SAFETY: a slot in the index is a live entry.
        d.slots_of(table, index).map(|slot| unsafe { F::entry(slot.address) })
    }

    #[inline(always)]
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
    fn prefetch(d: Grouped<F>, table: Table<F>, indices: impl Iterator<Item = usize>, _: Pointees) {
        let mut due = [0; SPAN / LOAD];
        let count = due.iter_mut().zip(indices).map(|(due, index)| *due = index).count();
        let groups = || due[..count].iter().filter_map(|&index| table.group(index as u64));
        groups().for_each(|group| cpu::prefetch(group.as_ptr()));
        // Shrinking reads no entry.
        if d.is_rehashing() && d.table(Side::Target).size() < table.size() {
            return;
        }
        for group in groups() {
            // SAFETY: the groups are this dict's, and the lanes are occupied.
            group.occupied().for_each(|lane| d.prefetch_entry(unsafe { d.slot_in(group, lane) }));
        }
    }
}
