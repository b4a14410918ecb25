//! Finding, adding and removing a key, for any format of entry.
//!
//! Each has a general form, and a `try_` form for the commonest case: a dict that has an index and
//! is not rehashing. The fewer instructions that has, the more lookups the processor has waiting for
//! memory at once. It gives `None`, having changed nothing, if the general form is needed.
//!
//! Only adding a key that is absent can fail for want of memory. A rehash step that cannot get an
//! overflow group leaves its bucket for later.

use super::group::{Control, Group, Lane};
use super::index::{Engine, Format, Groups};
use super::slabs::{Class, Slot, SlotId};
use crate::dict::abi::Side;
use crate::dict::table::{Layout, MIN_SIZE, in_batches, prefetch};
use crate::runtime::alloc::{NoMemory, OnFailure};
use crate::runtime::cpu;

/// A table of at most this many groups is rehashed in the call that outgrows it.
const REHASHED_AT_ONCE: usize = 32;

/// While a dict shrinks, one find in this many takes a rehash step.
const FINDS_PER_SHRINK_STEP: u64 = 32;

/// A key that is being looked up in a dict of format `F`.
pub trait Key<F: Format>: Copy {
    fn hash(self, d: Engine<F>) -> u64;

    /// # Safety
    /// The entry is one of the dict's.
    unsafe fn is_in(self, d: Engine<F>, entry: *mut u8) -> bool;

    /// The slot that an entry for this key needs.
    fn class(self, d: Engine<F>) -> Class;

    /// Makes a slot an entry for this key, with everything else zero.
    ///
    /// # Safety
    /// The slot is of that class, and `hash` is the key's.
    unsafe fn write(self, d: Engine<F>, entry: *mut u8, hash: u64);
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

/// The commonest case. These must not be used on a dict that a memory checker is watching.
impl<F: Format> Engine<F> {
    #[inline(always)]
    fn only_group(self, hash: u64) -> Option<Group> {
        if self.is_rehashing() { None } else { self.table(Side::Main).group(hash) }
    }

    #[inline(always)]
    fn match_in(self, group: Group, key: impl Key<F>, hash: u64) -> Option<(Lane, Slot)> {
        for lane in group.matching(Control::of(hash)) {
            // SAFETY: by the ids invariant the lane names an entry, and the dict is not watched.
            unsafe {
                let slot = self.slabs_in_use().unwatched_slot(SlotId(group.id(lane)));
                if key.is_in(self, slot.address) {
                    return Some((lane, slot));
                }
            }
        }
        None
    }

    /// The key's entry, or null.
    #[inline(always)]
    pub(super) fn try_find(self, key: impl Key<F>, hash: u64) -> Option<*mut u8> {
        let mut group = self.only_group(hash)?;
        loop {
            if let Some((_, slot)) = self.match_in(group, key, hash) {
                return Some(slot.address);
            }
            let Some(id) = group.overflow() else { return Some(core::ptr::null_mut()) };
            // SAFETY: by the ids invariant that is the id of a group, and the dict is not watched.
            group = cpu::unlikely(unsafe {
                Group::new(self.slabs_in_use().unwatched_slot(SlotId(id)).address)
            });
        }
    }

    #[inline(always)]
    pub(super) fn try_add(self, key: impl Key<F>, hash: u64) -> Option<Added> {
        let group = self.only_group(hash)?;
        if let Some((_, slot)) = self.match_in(group, key, hash) {
            return Some((slot.address, false));
        }
        let has_room = self.used(Side::Main) < self.table(Side::Main).size() * Groups::<F>::LOAD;
        let lane = group.first_vacant().filter(|_| has_room && group.overflow().is_none())?;
        let slot = self.own().slabs?.take(key.class(self))?;
        group.set(lane, Control::of(hash), slot.id.0);
        self.count_in(Side::Main);
        // SAFETY: the slot is of the key's class.
        unsafe { key.write(self, slot.address, hash) };
        Some((slot.address, true))
    }

    /// Removes a key and frees its entry, which `see` is shown first. Says whether it was there.
    #[inline(always)]
    pub(super) fn try_delete(
        self,
        key: impl Key<F>,
        hash: u64,
        see: impl FnOnce(*mut u8),
    ) -> Option<bool> {
        let group = self.only_group(hash)?;
        let Some((lane, slot)) = self.match_in(group, key, hash) else {
            return group.overflow().is_none().then_some(false);
        };
        see(slot.address);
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

/// Every case.
impl<F: Format> Engine<F> {
    /// Does a call's share of rehashing. While resizing is avoided a rehash usually waits, but not
    /// so long that the old table overflows.
    #[inline(always)]
    fn step_unless_waiting(self) {
        if self.is_rehashing() {
            self.step();
            self.step_if_overloaded();
        }
    }

    #[inline(always)]
    fn locate(self, first: Group, key: impl Key<F>, hash: u64) -> Option<Position> {
        for group in self.chain(first) {
            for lane in group.matching(Control::of(hash)) {
                // SAFETY: the group is this dict's, and a matching lane is occupied by an entry.
                unsafe {
                    let slot = self.slot_in(group, lane);
                    if key.is_in(self, slot.address) {
                        return Some(Position { group, lane, slot });
                    }
                }
            }
        }
        None
    }

    /// The key's entry. This takes no rehash step.
    #[inline(always)]
    pub(super) fn search(self, key: impl Key<F>, hash: u64) -> Option<Slot> {
        match self.home(hash) {
            Some((_, first)) => self.locate(first, key, hash).map(|position| position.slot),
            // SAFETY: a visible slot is an entry.
            None => self.own().slabs?.find(|entry| unsafe { key.is_in(self, entry) }),
        }
    }

    /// The key's entry, or null.
    #[inline(always)]
    pub(super) fn find_entry(self, key: impl Key<F>, hash: u64) -> *mut u8 {
        // A shrink reads many empty groups in a step, and its end makes no lookup quicker.
        let is_shrinking = self.table(Side::Target).size() < self.table(Side::Main).size();
        if !is_shrinking || (hash >> 48).is_multiple_of(FINDS_PER_SHRINK_STEP) {
            self.step_unless_waiting();
        }
        self.search(key, hash).map_or(core::ptr::null_mut(), |slot| slot.address)
    }

    /// Adds an entry for the key unless there is one. A failure leaves the same keys as before.
    #[inline(always)]
    pub(super) fn add_entry(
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
        // SAFETY: the caller vouches for the entry, and a matching lane is occupied.
        unsafe {
            let hash = F::hash_of(self, entry);
            let has_it = |group: Group| {
                group
                    .matching(Control::of(hash))
                    .any(|lane| self.slot_in(group, lane).address == entry)
            };
            F::low_hash_of(self, entry) as u32 == hash as u32
                && self.home(hash).is_none_or(|(_, first)| self.chain(first).any(has_it))
        }
    }

    /// Takes the key's entry out of the dict. Its slot stays taken until [`Self::free_entry`].
    #[inline(always)]
    pub(super) fn unlink_entry(self, key: impl Key<F>, hash: u64) -> Option<Slot> {
        self.step_unless_waiting();
        let (side, slot) = match self.home(hash) {
            Some((side, first)) => {
                let Position { group, lane, slot } = self.locate(first, key, hash)?;
                group.vacate(lane);
                if group != first {
                    self.trim_chain(first);
                }
                (side, slot)
            }
            None => (Side::Main, self.search(key, hash)?),
        };
        // SAFETY: the slot was an entry of the dict, and so visible.
        unsafe { self.slabs_in_use().hide(slot.id) };
        self.count_out(side);
        Some(slot)
    }

    /// Frees an unlinked entry, and whatever else the dict can then do without.
    ///
    /// # Safety
    /// The slot came from [`Self::unlink_entry`], and is not used again.
    #[inline(never)]
    pub(super) unsafe fn free_entry(self, slot: Slot) {
        // SAFETY: the slot is taken and hidden, and the caller gives it up.
        let slabs = unsafe {
            self.slabs_in_use().free(slot.id, F::size_of(self, slot.address), self.len());
            self.slabs_in_use()
        };
        if self.is_empty() && self.own().format.reserved() == 0 && slabs.entries() == 0 {
            self.destroy_all(None, &|| ());
        } else if !self.is_rehashing() && self.table(Side::Main).size() > MIN_SIZE {
            self.shrink_after_delete();
        }
    }
}

/// Many keys at once.
impl<F: Format> Engine<F> {
    /// Visits the first entry that each hash points to.
    #[inline(always)]
    pub(super) fn candidates(self, hashes: &[u64], visit: impl Fn(Slot)) {
        for &hash in hashes {
            if let Some((_, group)) = self.home(hash)
                && let Some(lane) = group.matching(Control::of(hash)).next()
            {
                // SAFETY: the group is this dict's, and a matching lane is occupied.
                visit(unsafe { self.slot_in(group, lane) });
            }
        }
    }

    /// Loads the groups that lookups of these hashes will touch, and then their entries.
    #[inline(never)]
    pub(super) fn prefetch_entries(self, hashes: &[u64]) {
        hashes
            .iter()
            .filter_map(|&hash| self.home(hash))
            .for_each(|(_, group)| cpu::prefetch(group.as_ptr()));
        self.candidates(hashes, |slot| self.prefetch_entry(slot));
    }

    /// Calls `work` with the index and hash of each of `count` keys, once its memory is loading.
    #[inline(always)]
    pub(super) fn for_each_hashed(
        self,
        count: usize,
        hash: impl Fn(usize) -> u64,
        work: impl FnMut(usize, u64),
    ) {
        let load = |hashes: &[u64]| {
            if prefetch::is_worthwhile(self.table(Side::Main)) {
                self.prefetch_entries(hashes);
            }
        };
        in_batches(count, hash, load, work);
    }
}
