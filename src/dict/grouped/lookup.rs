//! Finding, adding and removing a key, for any format of entry.
//!
//! Each has a general form, and a fast path whose name starts with `try_`. The fast path serves a dict
//! that has an index and no memory checker, and for a change one that is not rehashing. The fewer
//! instructions it has, the more lookups the processor has waiting for memory at once. It gives
//! `None`, having changed nothing, if the general form is needed.
//!
//! Only adding a key that is absent can fail for want of memory. A rehash step that cannot get an
//! overflow group leaves its bucket for later.

use core::ptr;

use super::group::{Control, Group, Lane};
use super::index::{Format, Grouped, UNINDEXED};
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
    fn hash(self, d: Grouped<F>) -> u64;

    /// The key's hash, in a dict that has an [`own_hash_path`](super::Keyed::own_hash_path).
    #[inline(always)]
    fn own_hash(self, d: Grouped<F>) -> u64 {
        self.hash(d)
    }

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

/// The lane for a new entry, unless there is no index.
type Vacancy = Option<(Group, Lane)>;

/// Where an entry is in the index.
#[derive(Clone, Copy)]
struct Position {
    group: Group,
    lane: Lane,
    slot: Slot,
}

/// The fast paths. They must not be used on a dict that a memory checker is watching.
impl<F: Format> Grouped<F> {
    /// The first group for a hash, in a dict that has an index and is not rehashing.
    #[inline(always)]
    fn only_group(self, hash: u64) -> Option<Group> {
        if self.is_rehashing() { None } else { self.table(Side::Main).group(hash) }
    }

    #[inline(always)]
    fn match_in(self, group: Group, probe: impl Probe<F>, hash: u64) -> Option<(Lane, Slot)> {
        for lane in group.matching(Control::of(hash)) {
            // SAFETY: by the ids invariant the lane names an entry, and the dict is not watched.
            unsafe {
                let slot = self.slabs_in_use().unwatched_slot(SlotId(group.id(lane)));
                if probe.is_in(self, slot.address) {
                    return Some((lane, slot));
                }
            }
        }
        None
    }

    /// The entry that a probe wants in a chain of groups, or null.
    #[inline(always)]
    fn match_from(self, mut group: Group, probe: impl Probe<F>, hash: u64) -> *mut u8 {
        loop {
            if let Some((_, slot)) = self.match_in(group, probe, hash) {
                return slot.address;
            }
            let Some(id) = group.overflow() else { return ptr::null_mut() };
            // SAFETY: by the ids invariant that is the id of a group, and the dict is not watched.
            group = cpu::unlikely(unsafe {
                Group::new(self.slabs_in_use().unwatched_slot(SlotId(id)).address)
            });
        }
    }

    /// The key's entry, or null. Readers cannot finish a rehash, so this serves during one too.
    #[inline(always)]
    pub(super) fn try_find(self, key: impl Probe<F>, hash: u64) -> Option<*mut u8> {
        let first = if self.is_rehashing() {
            cpu::unlikely(self).home(hash)?.1
        } else {
            self.table(Side::Main).group(hash)?
        };
        Some(self.match_from(first, key, hash))
    }

    /// Adds an entry for the key unless there is one.
    #[inline(always)]
    pub(super) fn try_add(self, key: impl Key<F>, hash: u64) -> Option<Added> {
        let group = self.only_group(hash)?;
        let existing = self.match_from(group, key, hash);
        if !existing.is_null() {
            return Some((existing, false));
        }
        let has_room = self.used(Side::Main) < self.table(Side::Main).size() * LOAD;
        let lane = group.first_vacant().filter(|_| has_room)?;
        let slot = self.own().slabs?.take(key.class(self))?;
        group.set(lane, Control::of(hash), slot.id.0);
        self.count_in(Side::Main);
        // SAFETY: the slot is of the key's class.
        unsafe { key.write(self, slot.address, hash) };
        Some((slot.address, true))
    }

    /// Removes and frees the entry that a probe wants, which `see` is shown first. Says whether it was there.
    #[inline(always)]
    pub fn try_delete(
        self,
        probe: impl Probe<F>,
        hash: u64,
        see: impl FnOnce(*mut u8),
    ) -> Option<bool> {
        let group = self.only_group(hash)?;
        let Some((lane, slot)) = self.match_in(group, probe, hash) else {
            return group.overflow().is_none().then_some(false);
        };
        see(slot.address);
        F::end_runs(self);
        let stays_dense = self.used(Side::Main) > self.table(Side::Main).size() + 1;
        // SAFETY: an entry in the index is visible, the dict is not watched, and the lane is vacated.
        if !stays_dense || !unsafe { self.slabs_in_use().try_hide_and_free(slot.id) } {
            return None;
        }
        group.vacate(lane);
        self.count_out(Side::Main);
        Some(true)
    }
}

/// The general forms.
impl<F: Format> Grouped<F> {
    /// Does a call's share of rehashing. While resizing is avoided a rehash usually waits, but not
    /// so long that the old table overflows.
    #[inline(always)]
    fn step_unless_waiting(self) {
        if self.is_rehashing() {
            self.step();
            self.step_if_overloaded();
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

    /// As [`Self::home`]. Emptying a dict drops its index first, so if a destructor then looks a key
    /// up, the index is built again for the entries that are left, unless there is no memory for it.
    #[inline(always)]
    fn home_even_while_emptying(self, hash: u64) -> Option<(Side, Group)> {
        self.home(hash).or_else(|| {
            (self.len() > UNINDEXED).then(|| self.expand(self.len(), OnFailure::Report))?.ok()?;
            self.home(hash)
        })
    }

    /// The entry that a probe wants.
    #[inline(always)]
    pub(super) fn search(self, probe: impl Probe<F>, hash: u64) -> Option<Slot> {
        match self.home_even_while_emptying(hash) {
            Some((_, first)) => self.locate(first, probe, hash).map(|position| position.slot),
            // SAFETY: a visible slot is an entry.
            None => self.own().slabs?.find(|entry| unsafe { probe.is_in(self, entry) }),
        }
    }

    /// Adds an entry for the key unless there is one. A failure leaves the same keys as before.
    #[inline(always)]
    pub fn add_entry(
        self,
        key: impl Key<F>,
        hash: u64,
        on_failure: OnFailure,
    ) -> Result<Added, NoMemory> {
        self.step_unless_waiting();
        if let Some(existing) = self.search(key, hash) {
            return Ok((existing.address, false));
        }
        let (side, vacancy, slot) = self.make_room(hash, key.class(self), on_failure)?;
        // SAFETY: the slot is of the key's class.
        unsafe { key.write(self, slot.address, hash) };
        vacancy.into_iter().for_each(|(group, lane)| group.set(lane, Control::of(hash), slot.id.0));
        self.count_in(side);
        Ok((slot.address, true))
    }

    /// Does whatever can fail in an add. Gives the table and lane for the entry, and its slot.
    #[inline(never)]
    fn make_room(
        self,
        hash: u64,
        class: Class,
        on_failure: OnFailure,
    ) -> Result<(Side, Vacancy, Slot), NoMemory> {
        F::end_runs(self);
        if self.table(Side::Main).size() == 0 {
            self.start_unindexed();
        } else if self.is_due_to_grow() {
            self.try_grow(on_failure)?;
            if self.table(Side::Main).size() <= REHASHED_AT_ONCE {
                self.steps(REHASHED_AT_ONCE);
            }
        }
        let Some((side, first)) = self.home(hash) else {
            return Ok((Side::Main, None, self.allocate_slot(class, on_failure)?));
        };
        let vacancy = match first.first_vacant() {
            Some(lane) => (first, lane),
            None => self.vacancy(first, on_failure)?,
        };
        let slot = self.allocate_slot(class, on_failure).inspect_err(|_| self.trim_chain(first))?;
        Ok((side, Some(vacancy), slot))
    }

    /// Whether an entry's key still has the hash that the entry was indexed by.
    ///
    /// # Safety
    /// The entry is one of the dict's.
    pub unsafe fn is_at_home(self, entry: *mut u8) -> bool {
        // SAFETY: the caller vouches for the entry.
        let (hash, low_hash) = unsafe { (F::hash_of(self, entry), F::low_hash_of(self, entry)) };
        low_hash as u32 == hash as u32
            && self
                .home(hash)
                .is_none_or(|(_, first)| self.locate(first, SameEntry(entry), hash).is_some())
    }

    /// Takes the wanted entry out of the dict. Its slot stays taken until [`Self::free_entry`].
    #[inline(always)]
    pub fn unlink_entry(self, probe: impl Probe<F>, hash: u64) -> Option<Slot> {
        self.step_unless_waiting();
        let (side, slot) = match self.home_even_while_emptying(hash) {
            Some((side, first)) => {
                let Position { group, lane, slot } = self.locate(first, probe, hash)?;
                group.vacate(lane);
                if group != first {
                    self.trim_chain(first);
                }
                (side, slot)
            }
            None => {
                // SAFETY: a visible slot is an entry.
                (Side::Main, self.own().slabs?.find(|entry| unsafe { probe.is_in(self, entry) })?)
            }
        };
        // SAFETY: the slot was an entry of the dict, and no group names it now.
        unsafe { self.hide_entry(side, slot) };
        Some(slot)
    }

    /// Counts an entry out of one table, and hides it from walks.
    ///
    /// # Safety
    /// The slot is visible, and no group names it.
    #[inline(always)]
    pub(super) unsafe fn hide_entry(self, side: Side, slot: Slot) {
        F::end_runs(self);
        // SAFETY: the caller vouches for the slot.
        unsafe { self.slabs_in_use().hide(slot.id) };
        self.count_out(side);
    }

    /// Frees an unlinked entry, and whatever else the dict can then do without.
    ///
    /// # Safety
    /// The slot came from [`Self::unlink_entry`], and is not used again.
    #[inline(never)]
    pub unsafe fn free_entry(self, slot: Slot) {
        // SAFETY: the slot is taken and hidden, and the caller gives it up.
        unsafe {
            self.slabs_in_use().free_entry(
                slot.id,
                F::size_of(self, slot.address),
                Some(self.len()),
            )
        };
        if self.is_empty() && self.own().format.reserved() == 0 && !self.has_unlinked() {
            self.release_memory();
        } else if !self.is_rehashing() && self.table(Side::Main).size() > MIN_SIZE {
            self.shrink_after_delete();
        }
    }
}
