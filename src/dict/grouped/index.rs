//! The index: a table whose buckets are groups of slot ids, each of which can overflow into more.

use core::hint::select_unpredictable;
use core::iter;
use core::marker::PhantomData;
use core::ptr::NonNull;

use super::group::{self, Group, Lane};
use super::hashing::Secret;
use super::slabs::{Class, Shape, Slabs, Slot, SlotId};
use crate::dict::abi::{Side, dict};
use crate::dict::engine::{self, Dict, MIN_SIZE};
use crate::runtime::alloc::{self, NoMemory, OnFailure};
use crate::runtime::{checkers, cpu};

/// The most entries that a dict holds with no index.
pub const UNINDEXED: usize = 16;

const OVERFLOW_GROUP: Class = Class::of_groups(group::SIZE);

/// The flag that says that a memory checker is watching the dict, which rules out every fast path.
const WATCHED: u8 = 0x80;

/// What a kind of dict keeps in its entries. A value of the type is one dict's own settings.
pub trait Format: Copy {
    /// The handle to an entry.
    type Entry: Copy;

    /// # Safety
    /// `address` stays a live entry while the handle is in use.
    unsafe fn entry(address: *mut u8) -> Self::Entry;

    /// What the dict's slots have in common.
    fn shape(d: Grouped<Self>) -> Shape;

    /// The size that an entry's slot was asked for with.
    ///
    /// # Safety
    /// The entry is one of the dict's.
    unsafe fn size_of(d: Grouped<Self>, entry: *mut u8) -> usize;

    /// The hash of an entry's key.
    ///
    /// # Safety
    /// The entry is one of the dict's.
    unsafe fn hash_of(d: Grouped<Self>, entry: *mut u8) -> u64;

    /// At least the low 32 bits of the hash of an entry's key, which is all that choosing a bucket needs.
    ///
    /// # Safety
    /// The entry is in the index.
    unsafe fn low_hash_of(d: Grouped<Self>, entry: *mut u8) -> u64;

    /// How far into an entry a lookup is likely to read.
    fn last_key_byte(self) -> usize;

    /// The index never shrinks below room for this many entries.
    fn reserved(self) -> usize {
        0
    }

    /// Hears that an entry may be about to leave or the directory to move, which ends any [`Run`](super::Run).
    #[inline(always)]
    fn end_runs(_: Grouped<Self>) {}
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
pub type Grouped<F> = Dict<Groups<F>>;

pub(super) type Table<F> = engine::Table<Groups<F>>;

impl<F: Format> Table<F> {
    /// The group for a hash, or for an index, unless the table is absent or is the stand-in.
    #[inline(always)]
    pub(super) fn group(self, hash: u64) -> Option<Group> {
        // SAFETY: a real table has `size` groups, and a masked index is below that.
        (self.size() >= MIN_SIZE).then(|| unsafe {
            Group::new(self.slots().cast::<u8>().add(self.index(hash) * group::SIZE))
        })
    }
}

/// The fields that follow the `dict`.
impl<F: Format> Grouped<F> {
    /// Creates an empty dict, from `fields` that are zero but for its type.
    pub fn create_with(
        mut fields: dict,
        secret: Secret,
        format: F,
        on_failure: OnFailure,
    ) -> Result<Self, NoMemory> {
        fields.make_empty();
        alloc::mark_in_use();
        let block = on_failure.allocate(size_of::<Block<F>>())?.cast::<Block<F>>();
        // SAFETY: the block is fresh and has that size, and then it starts with an empty dict.
        unsafe {
            block.write(Block(fields, Own { slabs: None, secret, format }));
            let d = Self::new(block.as_ptr().cast());
            d.set_table(Side::Target, Table::NONE);
            Ok(d)
        }
    }

    /// The secret for a new dict. `flags` has its [`path`](super::path) in the low four bits, and
    /// whatever its format wants in the next three. Under a memory checker no dict gets a fast path.
    pub fn secret_for(seed: u64, uses_siphash: bool, flags: u8) -> Secret {
        let flags = if checkers::are_watching() { flags & 0xf0 | WATCHED } else { flags };
        Secret::new(seed, uses_siphash, flags)
    }

    /// Whether a memory checker is watching the dict.
    #[inline(always)]
    pub fn is_watched(self) -> bool {
        self.own().secret.flags() & WATCHED != 0
    }

    #[inline(always)]
    pub fn own_ptr(self) -> *mut Own<F> {
        // SAFETY: such a dict is the start of a live `Block`.
        unsafe { &raw mut (*self.as_ptr().cast::<Block<F>>()).1 }
    }

    /// A copy of the fields. Inlining reduces the copy to a load of those in use.
    #[inline(always)]
    pub fn own(self) -> Own<F> {
        // SAFETY: the fields are live.
        unsafe { self.own_ptr().read() }
    }

    /// Writes the fields. `change` must not call the host or use a handle.
    #[inline(always)]
    pub fn edit_own<T>(self, change: impl FnOnce(&mut Own<F>) -> T) -> T {
        // SAFETY: the fields are live, and the reference ends before anything else can reach them.
        change(unsafe { &mut *self.own_ptr() })
    }

    /// The slabs, which are known to exist.
    ///
    /// # Safety
    /// The dict has an entry, linked or not, or a group with an id in it.
    #[inline(always)]
    pub(super) unsafe fn slabs_in_use(self) -> Slabs {
        debug_assert!(self.own().slabs.is_some());
        // SAFETY: by the ids invariant such a dict has its slabs.
        unsafe { self.own().slabs.unwrap_unchecked() }
    }

    /// Takes a slot. If the slabs move, the dict hears at once, in case the allocator then never returns.
    #[inline(always)]
    pub(super) fn allocate_slot(
        self,
        class: Class,
        on_failure: OnFailure,
    ) -> Result<Slot, NoMemory> {
        let keep = |slabs| self.edit_own(|own| *own.slabs.insert(slabs));
        let slabs = self
            .own()
            .slabs
            .map_or_else(|| Slabs::new(F::shape(self), on_failure).map(keep), Ok)?;
        slabs.allocate(class, on_failure, |moved| _ = keep(moved))
    }

    /// Gives a dict with no table the stand-in that says that it has no index.
    pub(super) fn start_unindexed(self) {
        // SAFETY: a table of size 1 is never read.
        self.set_table(Side::Main, unsafe { Table::new(NonNull::dangling().as_ptr(), 1) });
    }
}

/// Chains of groups.
impl<F: Format> Grouped<F> {
    /// The table and first group for a hash, by the one home invariant, unless there is no index.
    #[inline(always)]
    pub(super) fn home(self, hash: u64) -> Option<(Side, Group)> {
        // Outside a rehash the index is -1, and during one a branch on this would be mispredicted.
        let is_drained =
            (self.table(Side::Main).index(hash) as isize) < self.fields(|d| d.rehashidx) as isize;
        let side = select_unpredictable(is_drained, Side::Target, Side::Main);
        Some((side, self.table(side).group(hash)?))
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

    /// The group that a group of this dict has overflowed into.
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

    /// The first vacant lane of a chain. A full chain gets one more group.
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

    /// Frees the groups that follow `last` in its chain.
    pub(super) fn cut_chain_after(self, last: Group) {
        let mut next = last.overflow().zip(self.next_group(last));
        last.set_overflow(None);
        while let Some((id, group)) = next {
            next = group.overflow().zip(self.next_group(group));
            // SAFETY: the slot was a group's, and the chain no longer leads to it.
            unsafe { self.slabs_in_use().free(SlotId(id), OVERFLOW_GROUP, Some(self.len())) };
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
