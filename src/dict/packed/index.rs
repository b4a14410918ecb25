//! The index: a table whose buckets are groups of slot ids, each of which can overflow into more.

use core::iter;
use core::marker::PhantomData;
use core::ptr::NonNull;

use super::group::{self, Group, Lane};
use super::hashing::Secret;
use super::slabs::{Class, Shape, Slabs, Slot, SlotId};
use crate::dict::abi::{Side, dict};
use crate::dict::table::{self, Dict, MIN_SIZE};
use crate::runtime::alloc::{self, NoMemory, OnFailure};
use crate::runtime::cpu;

/// The most entries that a dict holds with no index.
pub const UNINDEXED: usize = 16;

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

pub(super) type Table<F> = table::Table<Groups<F>>;

impl<F: Format> Table<F> {
    /// The group for a hash, or for an index, unless this is no real table.
    #[inline(always)]
    pub(super) fn group(self, hash: u64) -> Option<Group> {
        // SAFETY: a real table has `size` groups, and a masked index is below that.
        (self.size() >= MIN_SIZE).then(|| unsafe {
            Group::new(self.slots().cast::<u8>().add(self.index(hash) * group::SIZE))
        })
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
    #[inline(always)]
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

    pub(super) fn cut_chain_after(self, last: Group) {
        let mut next = last.overflow().zip(self.next_group(last));
        last.set_overflow(None);
        while let Some((id, group)) = next {
            next = group.overflow().zip(self.next_group(group));
            // SAFETY: the slot was a group's, and the chain no longer leads to it.
            unsafe { self.slabs_in_use().free(SlotId(id), group::SIZE, self.len()) };
        }
    }

    /// Starts loading an entry as far as its key, which may straddle two cache lines.
    #[inline(always)]
    pub(super) fn prefetch_entry(self, slot: Slot) {
        cpu::prefetch(slot.address);
        cpu::prefetch(slot.address.wrapping_add(self.own().format.last_key_byte()));
    }

    /// The slots of one bucket, or all of them if the table is the stand-in.
    #[inline(always)]
    pub(super) fn slots_of(self, table: Table<F>, index: usize) -> impl Iterator<Item = Slot> {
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
