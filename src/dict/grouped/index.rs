//! The index: a table whose buckets are groups of slot ids, each of which can overflow into more.

use core::hint::select_unpredictable;
use core::iter;

use super::group::{self, Group, Lane};
use super::handle::{Format, Grouped};
use super::slabs::{Class, Slot, SlotId};
use super::table::Table;
use crate::dict::abi::Side;
use crate::dict::engine::Fields;
use crate::runtime::alloc::{NoMemory, OnFailure};
use crate::runtime::cpu;

const OVERFLOW_GROUP: Class = Class::of_groups(group::SIZE);

impl<F: Format> Grouped<F> {
    /// The table and first group for a hash, by the one home invariant, unless the dict has no table.
    #[inline(always)]
    pub(super) fn home(self, hash: u64) -> Option<(Side, Group)> {
        // Outside a rehash the index is -1, and during one a branch on this would be mispredicted.
        let is_drained =
            (self.table(Side::Main).index(hash) as isize) < self.fields(Fields::rehash_index);
        let side = select_unpredictable(is_drained, Side::Target, Side::Main);
        Some((side, self.table(side).group(hash)?))
    }

    /// The slot that a lane names.
    ///
    /// # Safety
    /// The group is one of this dict's, and the lane is occupied.
    pub(super) unsafe fn slot_in(self, group: Group, lane: Lane) -> Slot {
        // SAFETY: by the ids invariant the id is that of a taken slot.
        unsafe { self.slabs().slot(SlotId(group.id(lane))) }
    }

    /// The group that a group of this dict has overflowed into.
    pub(super) fn next_group(self, group: Group) -> Option<Group> {
        // SAFETY: by the ids invariant the id is that of a slot, which `vacancy` made a group.
        group.overflow().map(|id| unsafe { Group::new(self.slabs().slot(SlotId(id)).address) })
    }

    /// One of this dict's groups, and those after it.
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
        let slot = self.slabs().allocate(OVERFLOW_GROUP, on_failure)?;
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
            unsafe { self.slabs().free(SlotId(id), OVERFLOW_GROUP, Some(self.len())) };
        }
    }

    /// Starts loading an entry as far as its key, which may straddle two cache lines.
    pub(super) fn prefetch_entry(self, slot: Slot) {
        cpu::prefetch(slot.address);
        cpu::prefetch(slot.address.wrapping_add(self.own().format.last_key_byte()));
    }

    /// The slots of one bucket.
    pub(super) fn slots_of(self, table: Table<F>, index: usize) -> impl Iterator<Item = Slot> {
        let groups = table.group(index as u64).into_iter().flat_map(move |first| self.chain(first));
        groups.flat_map(move |group| {
            // SAFETY: the groups come from this dict's chain, and `occupied` gives only lanes that have an id.
            group.occupied().map(move |lane| unsafe { self.slot_in(group, lane) })
        })
    }
}
