//! The layout of a packed dict, which gives it the ordinary rehashing, scanning and sampling.

#[allow(unused_imports)]
use {
    crate::dict::{
        abi::*,
        generations::Resizing,
        table::{
            self,
            prefetch::{Pointees, SPAN},
            *,
        },
    },
    core::ffi::c_int,
};

use core::ops::Range;

use super::group::{self, Group, Indices, PLACES, Tag};
use super::keys::Secrets;
use super::slabs::Slabs;
use super::slot::Slot;
use super::{Packed, small};
use crate::runtime::{alloc, cpu::prefetch};

/// Buckets that are groups.
#[derive(Clone, Copy)]
pub struct Groups;

pub type Table = table::Table<Groups>;

impl Table {
    /// Whether this is a small dict's list.
    #[inline(always)]
    pub(super) fn is_list(self) -> bool {
        self.size() < MIN_SIZE
    }

    /// The group for a hash, or for an index.
    ///
    /// # Safety
    /// The table is not a list.
    #[inline(always)]
    pub(super) unsafe fn group(self, hash: u64) -> Group {
        // SAFETY: a masked index is below the size.
        unsafe { Group::new(self.slots().cast::<u8>().add(self.index(hash) * group::SIZE)) }
    }

    /// The same, if the table is not a list.
    #[inline(always)]
    pub(super) fn try_group(self, hash: u64) -> Option<Group> {
        // SAFETY: that is tested.
        (!self.is_list()).then(|| unsafe { self.group(hash) })
    }
}

impl Layout for Groups {
    const RESIZING: Resizing = Resizing::AUTOMATIC;
    const BUCKET_BYTES: usize = group::SIZE;
    /// At 8 to a group of 12, under 2% of the keys overflow.
    const LOAD: usize = 8;
    const STEP: usize = 4;

    #[inline(always)]
    fn capacity(size: usize) -> usize {
        if size == 1 { small::CAPACITY } else { size * Self::LOAD }
    }

    /// The groups start at the first cache line of their block that leaves room for its address.
    fn allocate(d: Packed, size: usize, on_failure: OnFailure) -> Option<Table> {
        let block =
            on_failure.allocate_zeroed((size * group::SIZE).saturating_add(group::SIZE))?.as_ptr();
        let start = block.map_addr(|address| (address + 1).next_multiple_of(group::SIZE));
        if d.slabs().is_none() {
            // The store is attached only once nothing else can fail.
            let slabs = Slabs::new(Secrets::new(d.own().seed));
            slabs.reserve(d.len() + 1);
            d.set_slabs(Some(slabs));
        }
        // SAFETY: blocks are aligned to 8, so a pointer fits before `size` empty groups.
        unsafe {
            start.cast::<*mut core::ffi::c_void>().sub(1).write(block);
            Some(Table::new(start.cast(), size))
        }
    }

    unsafe fn free(table: Table) {
        if !table.is_list() {
            // SAFETY: `allocate` left the block's address there, and the caller gives it up.
            unsafe { alloc::release(table.slots().sub(1).read()) }
        }
    }

    #[inline(always)]
    fn first_occupied(table: Table, mut range: Range<usize>) -> Option<usize> {
        range.find(|&index| table.try_group(index as u64).is_some_and(|group| !group.is_empty()))
    }

    #[inline(never)]
    fn move_bucket(d: Packed, index: usize) {
        let slabs = d.slabs().expect("a dict with a target has its slabs");
        let moved = match d.table(Side::Main).try_group(index as u64) {
            Some(source) => d.move_group(slabs, source, index),
            None => d.listed().map(|slot| d.move_listed(slabs, slot)).count(),
        };
        d.update(|d| {
            d.set_used(Side::Main, d.used(Side::Main) - moved);
            d.set_used(Side::Target, d.used(Side::Target) + moved);
        });
    }

    #[inline(always)]
    fn entries(d: Packed, table: Table, index: usize) -> impl Iterator<Item = Entry> {
        let mut bucket = Bucket::new(d, table, index);
        core::iter::from_fn(move || bucket.next()).map(Slot::entry)
    }

    #[inline(always)]
    fn visit(
        d: Packed,
        table: Table,
        range: Range<usize>,
        _: Pointees,
        mut visit: impl FnMut(Entry),
    ) {
        for entry in range.flat_map(|index| Self::entries(d, table, index)) {
            prefetch(entry.as_ptr());
            visit(entry);
        }
    }

    #[inline(never)]
    fn prefetch(d: Packed, table: Table, indices: impl Iterator<Item = usize>, _: Pointees) {
        let mut due = [0; SPAN / Self::LOAD];
        let count = due.iter_mut().zip(indices).map(|(due, index)| *due = index).count();
        let due = || due[..count].iter().copied();
        due()
            .filter_map(|index| table.try_group(index as u64))
            .for_each(|group| prefetch(group.as_ptr()));
        let Some(slabs) = d.slabs() else { return };
        for group in due().filter_map(|index| table.try_group(index as u64)) {
            group.occupied().for_each(|index| slabs.slot(group.place(index)).prefetch());
        }
    }
}

/// The entries that remain of one bucket.
enum Bucket {
    List(Option<Slot>),
    Groups(Slabs, Group, Indices),
}

impl Bucket {
    #[inline(never)]
    fn new(d: Packed, table: Table, index: usize) -> Self {
        match d.slabs().zip(table.try_group(index as u64)) {
            Some((slabs, group)) => Self::Groups(slabs, group, group.occupied()),
            None => Self::List(d.listed().next()),
        }
    }

    #[inline(never)]
    fn next(&mut self) -> Option<Slot> {
        match self {
            Self::List(next) => next.inspect(|slot| *next = slot.next()),
            Self::Groups(slabs, group, indices) => loop {
                if let Some(index) = indices.next() {
                    return Some(slabs.slot(group.place(index)));
                }
                *group = group.next(*slabs)?;
                *indices = group.occupied();
            },
        }
    }
}

impl Packed {
    /// Moves the bucket at `index` to the target, and returns how many entries it had.
    #[inline(always)]
    fn move_group(self, slabs: Slabs, source: Group, index: usize) -> usize {
        let (size, target) = (self.table(Side::Main).size(), self.table(Side::Target));
        // In a doubling, the two groups that these go to start empty. Counting what they get
        // spares reading their tags straight after writing one, which stalls.
        let mut filled = if target.size() == size * 2 { [0; 2] } else { [PLACES; 2] };
        let mut moved = 0;
        for group in source.chain(slabs) {
            for (at, tag) in group.occupied().filter_map(|at| Some((at, group.tag(at)?))) {
                let place = group.place(at);
                // A smaller table needs fewer bits of the hash, and the index already has them.
                let hash =
                    if target.size() > size { slabs.slot(place).spare() as usize } else { index };
                // SAFETY: a target is never a list.
                let (first, filled) = (
                    unsafe { target.group(hash as u64) },
                    &mut filled[usize::from(hash & size != 0)],
                );
                let (group, at) =
                    if *filled < PLACES { (first, *filled) } else { first.vacancy(slabs) };
                group.set(at, tag, place);
                (*filled, moved) = (*filled + 1, moved + 1);
            }
        }
        source.clear(slabs);
        moved
    }

    /// Puts an entry of the list in the target.
    #[inline(never)]
    fn move_listed(self, slabs: Slabs, slot: Slot) {
        let probe = slot.probe(self.own().kind);
        let hash = slabs.with_secrets(|secrets| probe.hash(secrets));
        slot.mark_indexed(probe.bytes.len(), hash);
        let place = slabs.adopt(slot);
        // SAFETY: a target is never a list.
        let (group, at) = unsafe { self.table(Side::Target).group(hash) }.vacancy(slabs);
        group.set(at, Tag::of(hash), place);
    }

    /// The table and bucket for a hash, by the one home invariant.
    ///
    /// # Safety
    /// The dict is indexed.
    #[inline(always)]
    pub(super) unsafe fn home(self, hash: u64) -> (Side, Group) {
        // SAFETY: neither table of an indexed dict is a list.
        unsafe {
            if self.is_rehashing() && self.table(Side::Main).index(hash) < self.drained() {
                (Side::Target, self.table(Side::Target).group(hash))
            } else {
                (Side::Main, self.table(Side::Main).group(hash))
            }
        }
    }
}
