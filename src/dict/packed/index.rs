//! The index: a table whose buckets are groups of slot ids, each of which can overflow into more.
//!
//! As a [`Layout`], it gets the ordinary dict's resizing, rehashing, sampling and statistics.

use core::iter;
use core::marker::PhantomData;
use core::ops::Range;
use core::ptr::NonNull;

use super::group::{self, Control, Group, LANES, Lane};
use super::hashing::Secret;
use super::slabs::{Class, Shape, Slabs, Slot, SlotId};
use crate::dict::abi::{Side, dict};
use crate::dict::generations::Resizing;
use crate::dict::table::prefetch::{Pointees, SPAN};
use crate::dict::table::{self, Dict, Entry, Layout, MIN_SIZE};
use crate::runtime::alloc::{self, NoMemory, OnFailure};
use crate::runtime::{checkers, cpu};

/// The most entries that a dict holds with no index.
pub const UNINDEXED: usize = 16;

/// A smaller table is not worth the bytes that would align its groups with cache lines.
const FEWEST_ALIGNED: usize = 64;

const OVERFLOW_GROUP: Class = Class::of_groups(group::SIZE);

/// What a kind of dict keeps in its entries. It is also that dict's own settings.
pub trait Format: Copy {
    /// What its slots have in common.
    fn shape(d: Engine<Self>) -> Shape;

    /// The size that an entry's slot was asked for with.
    ///
    /// # Safety
    /// The entry is one of the dict's.
    unsafe fn size_of(d: Engine<Self>, entry: *mut u8) -> usize;

    /// The hash of an entry's key.
    ///
    /// # Safety
    /// The entry is one of the dict's.
    unsafe fn hash_of(d: Engine<Self>, entry: *mut u8) -> u64;

    /// At least the low half of that, which is all that choosing a bucket needs.
    ///
    /// # Safety
    /// The entry is in the index.
    unsafe fn low_hash_of(d: Engine<Self>, entry: *mut u8) -> u64;

    /// How far into an entry a lookup is likely to read.
    fn last_key_byte(self) -> usize;

    /// The index never shrinks below room for this many entries.
    fn reserved(self) -> usize {
        0
    }
}

/// What follows the `dict` in its block.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct Own<F> {
    /// `None` while the dict has no memory for entries.
    pub slabs: Option<Slabs>,
    pub secret: Secret,
    pub format: F,
}

#[repr(C)]
struct Block<F>(dict, Own<F>);

/// Buckets that are groups.
#[derive(Clone, Copy)]
pub struct Groups<F>(PhantomData<F>);

/// A live packed or typed dict.
pub type Engine<F> = Dict<Groups<F>>;

type Table<F> = table::Table<Groups<F>>;

impl<F: Format> Table<F> {
    /// The group for a hash, or for an index, unless this is no real table.
    #[inline(always)]
    pub(super) fn group(self, hash: u64) -> Option<Group> {
        // SAFETY: a real table has `size` groups, and a masked index is below that.
        (self.size() >= MIN_SIZE).then(|| unsafe {
            Group::new(self.slots().cast::<u8>().add(self.index(hash) * group::SIZE))
        })
    }

    /// A leak checker looks for pointers to the start of each block, so under one no table is aligned.
    fn is_aligned(size: usize) -> bool {
        size >= FEWEST_ALIGNED && !checkers::are_watching()
    }
}

/// The dict's own fields.
impl<F: Format> Engine<F> {
    /// Creates an empty dict, from `fields` that are zero but for its type.
    pub(super) fn create_with(
        mut fields: dict,
        secret: Secret,
        format: F,
        on_failure: OnFailure,
    ) -> Result<Self, NoMemory> {
        <Dict>::initialise(&mut fields);
        alloc::mark_in_use();
        let block = on_failure.allocate(size_of::<Block<F>>())?.cast::<Block<F>>();
        // SAFETY: the block is fresh and has that size, and then it starts with an empty dict.
        unsafe {
            block.write(Block(fields, Own { slabs: None, secret, format }));
            Ok(Self::new(block.as_ptr().cast()))
        }
    }

    #[inline(always)]
    pub(super) fn own_ptr(self) -> *mut Own<F> {
        // SAFETY: such a dict is the start of a live `Block`.
        unsafe { &raw mut (*self.as_ptr().cast::<Block<F>>()).1 }
    }

    /// A copy of its own fields. Inlining reduces it to a load of those in use.
    #[inline(always)]
    pub(super) fn own(self) -> Own<F> {
        // SAFETY: the fields are live.
        unsafe { self.own_ptr().read() }
    }

    #[inline(always)]
    pub(super) fn edit_own<T>(self, change: impl FnOnce(&mut Own<F>) -> T) -> T {
        // SAFETY: the fields are live, and the reference ends before anything else can reach them.
        change(unsafe { &mut *self.own_ptr() })
    }

    /// The slabs of a dict that has a group with an id in it, or has an entry.
    ///
    /// # Safety
    /// It has one of those.
    #[inline(always)]
    pub(super) unsafe fn slabs_in_use(self) -> Slabs {
        debug_assert!(self.own().slabs.is_some());
        // SAFETY: by the ids invariant such a dict has its slabs.
        unsafe { self.own().slabs.unwrap_unchecked() }
    }

    /// Takes a slot. The dict follows its slabs if that moves them.
    pub(super) fn allocate_slot(
        self,
        class: Class,
        on_failure: OnFailure,
    ) -> Result<Slot, NoMemory> {
        let slabs = self.own().slabs.map_or_else(|| Slabs::new(F::shape(self), on_failure), Ok)?;
        // SAFETY: the field is live, and the allocator does not use the dict. The field itself is
        // updated, so that it is not stale even if the allocator never returns.
        unsafe { (*self.own_ptr()).slabs.insert(slabs) }.allocate(class, on_failure)
    }

    /// Gives a dict with no table the stand-in that says it is unindexed.
    pub(super) fn start_unindexed(self) {
        // SAFETY: a table of size 1 is never read.
        self.set_table(Side::Main, unsafe { Table::new(NonNull::dangling().as_ptr(), 1) });
    }
}

/// Chains of groups.
impl<F: Format> Engine<F> {
    /// The table and first group for a hash, by the one home invariant, unless there is no index.
    #[inline(always)]
    pub(super) fn home(self, hash: u64) -> Option<(Side, Group)> {
        let is_drained = self.is_rehashing() && self.table(Side::Main).index(hash) < self.drained();
        if is_drained {
            Some((Side::Target, self.table(Side::Target).group(hash)?))
        } else {
            Some((Side::Main, self.table(Side::Main).group(hash)?))
        }
    }

    /// The slot that a lane names.
    ///
    /// # Safety
    /// The group is one of this dict's, and the lane is occupied.
    #[inline(always)]
    pub(super) unsafe fn slot_in(self, group: Group, lane: Lane) -> Slot {
        // SAFETY: by the ids invariant the id is that of a taken slot.
        unsafe { self.slabs_in_use().slot(SlotId(group.id(lane))) }
    }

    /// The group that one of this dict's has overflowed into.
    #[inline(always)]
    pub(super) fn next_group(self, group: Group) -> Option<Group> {
        // SAFETY: by the ids invariant the id is that of a slot, which `vacancy` made a group.
        group
            .overflow()
            .map(|id| unsafe { Group::new(self.slabs_in_use().slot(SlotId(id)).address) })
    }

    /// One of this dict's groups, and those after it.
    #[inline(always)]
    pub(super) fn chain(self, first: Group) -> impl Iterator<Item = Group> {
        iter::successors(Some(first), move |&group| self.next_group(group))
    }

    /// The first vacant lane of a chain. It adds a group if need be.
    #[inline(never)]
    pub(super) fn vacancy(
        self,
        first: Group,
        on_failure: OnFailure,
    ) -> Result<(Group, Lane), NoMemory> {
        let mut last = first;
        for group in self.chain(first) {
            if let Some(lane) = group.first_vacant() {
                return Ok((group, lane));
            }
            last = group;
        }
        let slot = self.allocate_slot(OVERFLOW_GROUP, on_failure)?;
        // SAFETY: the slot has the size of a group, and is cleared first.
        let group = unsafe { Group::new(slot.address) };
        group.clear();
        last.set_overflow(Some(slot.id.0));
        self.vacancy(group, on_failure)
    }

    /// Frees the empty groups at the end of a chain.
    #[inline(never)]
    pub(super) fn trim_chain(self, first: Group) {
        let last = self.chain(first).filter(|group| group.occupied().next().is_some()).last();
        self.cut_chain_after(last.unwrap_or(first));
    }

    fn cut_chain_after(self, last: Group) {
        let mut next = last.overflow().zip(self.next_group(last));
        last.set_overflow(None);
        while let Some((id, group)) = next {
            next = group.overflow().zip(self.next_group(group));
            // SAFETY: the slot was a group's, and the chain no longer leads to it.
            unsafe { self.slabs_in_use().free(SlotId(id), group::SIZE, self.len()) };
        }
    }

    /// The slots of one bucket, or all of them if the table is the stand-in.
    #[inline(always)]
    fn slots_of(self, table: Table<F>, index: usize) -> impl Iterator<Item = Slot> {
        let first = table.group(index as u64);
        let groups = first.into_iter().flat_map(move |first| self.chain(first));
        let indexed = groups.flat_map(move |group| {
            // SAFETY: the groups are this dict's, and the lanes are occupied.
            group.occupied().map(move |lane| unsafe { self.slot_in(group, lane) })
        });
        indexed
            .chain(self.own().slabs.filter(|_| first.is_none()).into_iter().flat_map(Slabs::slots))
    }
}

/// Rehashing.
impl<F: Format> Engine<F> {
    /// Puts the entries of a dict that has no index in a new table, which is nobody's yet.
    fn fill_first_table(self, table: Table<F>, on_failure: OnFailure) -> Result<(), NoMemory> {
        let mut end = super::slabs::START;
        while let Some(run) = self.own().slabs.and_then(|slabs| slabs.run_below(end)) {
            // SAFETY: a visible slot is an entry.
            let hash = unsafe { F::hash_of(self, run.slot.address) };
            let (group, lane) =
                self.vacancy(table.group(hash).expect("a real table"), on_failure)?;
            group.set(lane, Control::of(hash), run.slot.id.0);
            end = run.position;
        }
        Ok(())
    }

    /// The target's first group for an entry of the main table's bucket at `index`.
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
}

impl<F: Format> Layout for Groups<F> {
    const RESIZING: Resizing = Resizing::AUTOMATIC;
    const BUCKET_BYTES: usize = group::SIZE;
    /// At 8 to a group of 12, under 2% of the keys overflow.
    const LOAD: usize = 8;
    const STEP: usize = 4;
    const ON_FAILURE_TO_SHRINK: OnFailure = OnFailure::Report;
    const SHRINKS_IN_STAGES: bool = true;

    #[inline(always)]
    fn capacity(size: usize) -> usize {
        if size == 1 { UNINDEXED } else { size * Self::LOAD }
    }

    /// A key that is added during a rehash joins those in its home, so the target must have room
    /// for as many more as the rehash takes calls. A quarter of the old size always has.
    fn smallest_size(d: Engine<F>) -> usize {
        let (size, reserved) = (d.table(Side::Main).size(), d.own().format.reserved());
        (size / 4).max(reserved.div_ceil(Self::LOAD).next_power_of_two().min(size))
    }

    /// The table that replaces the stand-in is filled here, so that a failure changes nothing.
    fn allocate(d: Engine<F>, size: usize, on_failure: OnFailure) -> Result<Table<F>, NoMemory> {
        let padding = if Table::<F>::is_aligned(size) { group::SIZE } else { 0 };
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
        d.own().slabs.into_iter().for_each(|slabs| slabs.trim(d.len()));
        Ok(table)
    }

    unsafe fn free(table: Table<F>) {
        if table.size() >= MIN_SIZE {
            // SAFETY: `allocate` left the block's address before an aligned table, and the caller
            // gives the block up.
            unsafe {
                let is_aligned = Table::<F>::is_aligned(table.size());
                alloc::release(if is_aligned {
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
    fn move_bucket(d: Engine<F>, index: usize) -> Result<(), NoMemory> {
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

    /// A typed dict's entries are the user's structs, and the shared algorithms never read them.
    #[inline(always)]
    fn entries(d: Engine<F>, table: Table<F>, index: usize) -> impl Iterator<Item = Entry> {
        // SAFETY: a slot is not null.
        d.slots_of(table, index).map(|slot| unsafe { Entry::live(slot.address.cast()) })
    }

    #[inline(always)]
    fn visit(
        d: Engine<F>,
        table: Table<F>,
        range: Range<usize>,
        _: Pointees,
        mut visit: impl FnMut(Entry),
    ) {
        for index in range {
            Self::entries(d, table, index).for_each(&mut visit);
        }
    }

    #[inline(never)]
    fn prefetch(d: Engine<F>, table: Table<F>, indices: impl Iterator<Item = usize>, _: Pointees) {
        let mut due = [0; SPAN / 8];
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

impl<F: Format> Engine<F> {
    /// Starts loading an entry as far as its key, which may straddle two cache lines.
    #[inline(always)]
    pub(super) fn prefetch_entry(self, slot: Slot) {
        cpu::prefetch(slot.address);
        cpu::prefetch(slot.address.wrapping_add(self.own().format.last_key_byte()));
    }

    #[inline(always)]
    fn count_moved(self, moved: usize) {
        self.update(|d| {
            d.set_used(Side::Main, d.used(Side::Main) - moved);
            d.set_used(Side::Target, d.used(Side::Target) + moved);
        });
    }
}
