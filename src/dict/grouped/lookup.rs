//! Finding, adding and removing a key, for any format of entry.
//!
//! Each has a general form, and a fast path whose name starts with `try_`. The fast path serves a dict
//! that has no memory checker, and for a change one that is not rehashing. The fewer
//! instructions it has, the more lookups the processor has waiting for memory at once. It gives
//! `None`, having changed nothing, if the general form is needed.
//!
//! Only adding a key that is absent can fail for want of memory. A rehash step that cannot get an
//! overflow group leaves its bucket for later.

use core::ptr;

use super::group::{Control, Group, LANES, Lane};
use super::handle::{Format, Grouped};
use super::layout::LOAD;
use super::slabs::{Class, Slot, SlotId};
use crate::dict::abi::Side;
use crate::dict::engine::MIN_SIZE;
use crate::runtime::alloc::{NoMemory, OnFailure};
use crate::runtime::cpu;

/// A table of at most this many groups is rehashed in the call that outgrows it.
const REHASHED_AT_ONCE: usize = 32;

/// What a lookup in a dict of format `F` is looking for.
pub trait Probe<F: Format>: Copy {
    /// Whether an entry is the one that is wanted.
    ///
    /// # Safety
    /// The entry is one of the dict's.
    unsafe fn is_in(self, d: Grouped<F>, entry: *mut u8) -> bool;
}

/// A key that a caller has passed.
pub trait Key<F: Format>: Probe<F> {
    /// The key's hash, in a dict that has no option which changes that.
    fn hash(self, d: Grouped<F>) -> u64;

    /// The slot that an entry for this key needs.
    fn class(self, d: Grouped<F>) -> Class;

    /// Makes a slot an entry for this key, with everything else zero.
    ///
    /// # Safety
    /// The slot is of the key's [`Self::class`], and `hash` is the key's.
    unsafe fn write(self, d: Grouped<F>, entry: *mut u8, hash: u64);
}

/// Looks for an entry by its address, and so reads no key.
#[derive(Clone, Copy)]
pub struct SameEntry(pub *mut u8);

impl<F: Format> Probe<F> for SameEntry {
    #[inline(always)]
    unsafe fn is_in(self, _: Grouped<F>, entry: *mut u8) -> bool {
        entry == self.0
    }
}

/// An entry, and whether it has just been added.
pub type Added = (*mut u8, bool);

/// Where an entry is in the index.
#[derive(Clone, Copy)]
struct Position {
    group: Group,
    lane: Lane,
    slot: Slot,
}

/// The fast paths.
impl<F: Format> Grouped<F> {
    /// The first group for a hash, in a dict that has a table and is not rehashing.
    #[inline(always)]
    fn only_group(self, hash: u64) -> Option<Group> {
        if self.is_rehashing() { None } else { self.table(Side::Main).group(hash) }
    }

    /// The lane and the slot that a probe wants in one of this dict's groups.
    ///
    /// # Safety
    /// No memory checker is watching the dict.
    #[inline(always)]
    unsafe fn match_in(
        self,
        group: Group,
        probe: impl Probe<F>,
        hash: u64,
    ) -> Option<(Lane, Slot)> {
        for lane in group.matching(Control::of(hash)) {
            // SAFETY: by the ids invariant the lane names an entry, and the dict is not watched.
            unsafe {
                let slot = self.slabs().unwatched_slot(SlotId(group.id(lane)));
                if probe.is_in(self, slot.address) {
                    return Some((lane, slot));
                }
            }
        }
        None
    }

    /// The entry that a probe wants in a chain of groups, or null.
    ///
    /// # Safety
    /// No memory checker is watching the dict.
    #[inline(always)]
    unsafe fn match_from(self, mut group: Group, probe: impl Probe<F>, hash: u64) -> *mut u8 {
        loop {
            // SAFETY: the caller vouches that the dict is not watched.
            if let Some((_, slot)) = unsafe { self.match_in(group, probe, hash) } {
                return slot.address;
            }
            let Some(id) = group.overflow() else { return ptr::null_mut() };
            // SAFETY: by the ids invariant that is the id of a group, and the dict is not watched.
            group = cpu::unlikely(unsafe {
                Group::new(self.slabs().unwatched_slot(SlotId(id)).address)
            });
        }
    }

    /// The key's entry, or null. Readers cannot finish a rehash, so this serves during one too.
    ///
    /// # Safety
    /// No memory checker is watching the dict.
    #[inline(always)]
    pub(super) unsafe fn find_unwatched(self, key: impl Probe<F>, hash: u64) -> *mut u8 {
        let first = if self.is_rehashing() {
            cpu::unlikely(self).home(hash).map(|(_, first)| first)
        } else {
            self.table(Side::Main).group(hash)
        };
        let Some(first) = first else { return ptr::null_mut() };
        // SAFETY: the caller vouches that the dict is not watched.
        unsafe { self.match_from(first, key, hash) }
    }

    /// Adds an entry for the key unless there is one. A failed allocation that is to be reported gives null.
    ///
    /// # Safety
    /// No memory checker is watching the dict.
    #[inline(always)]
    pub(super) unsafe fn try_add(
        self,
        key: impl Key<F>,
        hash: u64,
        on_failure: OnFailure,
    ) -> Option<Added> {
        let group = self.only_group(hash)?;
        // SAFETY: the caller vouches that the dict is not watched.
        let existing = unsafe { self.match_from(group, key, hash) };
        if !existing.is_null() {
            return Some((existing, false));
        }
        if self.used(Side::Main) >= (self.table(Side::Main).size() * LOAD).max(LANES) {
            return None;
        }
        let lane = group.first_vacant()?;
        let Ok(slot) = self.allocate_slot(key.class(self), on_failure) else {
            return Some((ptr::null_mut(), false));
        };
        group.set(lane, Control::of(hash), slot.id.0);
        self.count_in(Side::Main);
        // SAFETY: the slot has just been allocated for the key's class.
        unsafe { key.write(self, slot.address, hash) };
        Some((slot.address, true))
    }

    /// Removes and frees the entry that a probe wants, which `see` is shown first. Says whether it was there.
    ///
    /// # Safety
    /// No memory checker is watching the dict.
    #[inline(always)]
    pub unsafe fn try_delete(
        self,
        probe: impl Probe<F>,
        hash: u64,
        see: impl FnOnce(*mut u8),
    ) -> Option<bool> {
        let group = self.only_group(hash)?;
        // SAFETY: the caller vouches that the dict is not watched.
        let Some((lane, slot)) = (unsafe { self.match_in(group, probe, hash) }) else {
            return group.overflow().is_none().then_some(false);
        };
        see(slot.address);
        F::end_runs(self);
        let stays_dense = self.used(Side::Main) > self.table(Side::Main).size() + 1;
        // SAFETY: an entry in the index is visible, the dict is not watched, and the lane is vacated.
        if !stays_dense || !unsafe { self.slabs().try_hide_and_free(slot.id) } {
            // SAFETY: the lane of the main table names that slot, and the dict is not rehashing.
            return unsafe { self.try_delete_in_chunk(group, lane, slot) }.then_some(true);
        }
        group.vacate(lane);
        self.count_out(Side::Main);
        Some(true)
    }

    /// Removes and frees an entry, if it is in a chunk and the dict then has nothing to give back. Says whether it did.
    ///
    /// # Safety
    /// The dict is not rehashing, and the lane of its first group for some hash names the slot.
    #[inline(never)]
    unsafe fn try_delete_in_chunk(self, group: Group, lane: Lane, slot: Slot) -> bool {
        let size = self.table(Side::Main).size();
        let keeps_table = self.used(Side::Main) > if size > MIN_SIZE { size + 1 } else { 1 };
        // SAFETY: an entry in the index is a visible one of the dict's, and the lane is vacated.
        let is_freed = keeps_table
            && unsafe {
                self.slabs().try_free_in_chunk(slot.id, || F::size_of(self, slot.address))
            };
        if is_freed {
            group.vacate(lane);
            self.count_out(Side::Main);
        }
        is_freed
    }
}

/// The general forms.
impl<F: Format> Grouped<F> {
    /// Does a call's share of rehashing. While resizing is avoided a rehash usually waits, but not
    /// so long that the old table overflows.
    #[inline]
    pub(super) fn step_unless_waiting(self) {
        #[inline(never)]
        fn step<F: Format>(d: Grouped<F>) {
            d.undo_partial_copy();
            d.step();
            d.step_if_overloaded();
        }
        if self.is_rehashing() {
            step(self);
        }
    }

    /// Where the wanted entry is in the index, which starts with the group `first`.
    #[inline(always)]
    fn locate(self, first: Group, probe: impl Probe<F>, hash: u64) -> Option<Position> {
        for group in self.chain(first) {
            for lane in group.matching(Control::of(hash)) {
                // SAFETY: the group is this dict's, and a matching lane is occupied by an entry.
                unsafe {
                    let slot = self.slot_in(group, lane);
                    if probe.is_in(self, slot.address) {
                        return Some(Position { group, lane, slot });
                    }
                }
            }
        }
        None
    }

    /// The entry that a probe wants.
    #[inline(always)]
    pub(super) fn search(self, probe: impl Probe<F>, hash: u64) -> Option<Slot> {
        self.locate(self.home(hash)?.1, probe, hash).map(|position| position.slot)
    }

    /// Adds an entry for a key that is absent, and returns it. A failure leaves the same keys as before.
    #[inline(always)]
    pub(super) fn add_absent(
        self,
        key: impl Key<F>,
        hash: u64,
        on_failure: OnFailure,
    ) -> Result<*mut u8, NoMemory> {
        let (side, Position { group, lane, slot }) =
            self.make_room(hash, key.class(self), on_failure)?;
        // SAFETY: the slot has just been allocated for the key's class.
        unsafe { key.write(self, slot.address, hash) };
        group.set(lane, Control::of(hash), slot.id.0);
        self.count_in(side);
        Ok(slot.address)
    }

    /// Takes a slot for an entry.
    #[inline(always)]
    fn allocate_slot(self, class: Class, on_failure: OnFailure) -> Result<Slot, NoMemory> {
        if let Some(slot) = self.slabs().take(class) {
            return Ok(slot);
        }
        F::end_runs(self);
        self.slabs().allocate(class, on_failure)
    }

    /// Does whatever can fail in an add. Gives the table and lane for the entry, and its slot.
    #[inline(never)]
    fn make_room(
        self,
        hash: u64,
        class: Class,
        on_failure: OnFailure,
    ) -> Result<(Side, Position), NoMemory> {
        F::end_runs(self);
        if self.table(Side::Main).size() == 0 {
            // SAFETY: a main table of size 0 is no table, and a dict without one has no target.
            unsafe { self.start_index() };
        } else if self.is_due_to_grow() {
            self.try_grow(on_failure)?;
            if self.table(Side::Main).size() <= REHASHED_AT_ONCE {
                self.steps(REHASHED_AT_ONCE);
            }
        }
        let (side, first) = self.home(hash).expect("the dict has a table");
        let (group, lane) = match first.first_vacant() {
            Some(lane) => (first, lane),
            None => self.vacancy(first, on_failure)?,
        };
        let slot = self.allocate_slot(class, on_failure).inspect_err(|_| self.trim_chain(first))?;
        Ok((side, Position { group, lane, slot }))
    }

    /// Whether an entry's key still has the hash that the entry was indexed by.
    ///
    /// # Safety
    /// The entry is one of the dict's.
    pub unsafe fn is_at_home(self, entry: *mut u8) -> bool {
        // SAFETY: the caller vouches for the entry.
        let (hash, low_hash) = unsafe { (F::hash_of(self, entry), F::low_hash_of(self, entry)) };
        low_hash as u32 == hash as u32 && self.search(SameEntry(entry), hash).is_some()
    }

    /// Takes the wanted entry out of the dict. Its slot stays taken until [`Self::free_entry`].
    #[inline(never)]
    pub fn unlink_entry(self, probe: impl Probe<F>, hash: u64) -> Option<Slot> {
        self.step_unless_waiting();
        let (side, first) = self.home(hash)?;
        let Position { group, lane, .. } = self.locate(first, probe, hash)?;
        // SAFETY: a search gives an occupied lane of this table.
        let slot = unsafe { self.unlink_lane(side, group, lane) };
        if group != first {
            self.trim_chain(first);
        }
        Some(slot)
    }

    /// Takes the entry in a lane out of the index, and hides it from walks.
    ///
    /// # Safety
    /// The group is in that table, the lane is occupied, and no partial copy is left of its bucket.
    #[inline(never)]
    pub(super) unsafe fn unlink_lane(self, side: Side, group: Group, lane: Lane) -> Slot {
        F::end_runs(self);
        // SAFETY: the lane is occupied, so by the ids invariant it names a visible entry.
        let slot = unsafe { self.slot_in(group, lane) };
        group.vacate(lane);
        self.count_out(side);
        // SAFETY: by the ids invariant the lane's slot was visible, and nothing has hidden it since.
        unsafe { self.slabs().hide(slot.id) };
        slot
    }

    /// Frees an unlinked entry's slot. A slab that this empties is kept, unless the dict `trims`.
    ///
    /// # Safety
    /// The slot is that of an unlinked entry of the dict, and is not used again.
    #[inline(always)]
    pub unsafe fn free_slot(self, slot: Slot, trims: bool) {
        // SAFETY: an unlinked entry is taken and hidden, and the caller gives it up.
        unsafe {
            self.slabs().free_entry(
                slot.id,
                F::size_of(self, slot.address),
                trims.then(|| self.len()),
            )
        };
    }

    /// Frees an unlinked entry, and whatever else the dict can then do without.
    ///
    /// # Safety
    /// As [`Self::free_slot`].
    #[inline(never)]
    pub unsafe fn free_entry(self, slot: Slot) {
        // SAFETY: this function's own contract is that of the call.
        unsafe { self.free_slot(slot, true) };
        if !self.release_if_unused()
            && !self.is_rehashing()
            && self.table(Side::Main).size() > MIN_SIZE
        {
            self.shrink_after_delete();
        }
    }
}
