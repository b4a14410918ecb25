//! Finding, adding and removing keys. Each has the name and result of an ordinary dict's call.
//! These handle every case; `quick` tries the commonest first.
//!
//! The value destructor runs last of all, when the dict is whole, so it may do anything.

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

use super::group::{Group, Tag};
use super::keys::{Probe, Secrets};
use super::slabs::{Class, Slabs};
use super::slot::{NO_PLACE, Slot};
use super::{Packed, small};
use crate::runtime::alloc;

/// A key's hash, table and bucket, and where in that bucket it is.
struct Search {
    hash: u64,
    side: Side,
    first: Group,
    found: Option<(Group, usize)>,
}

impl Packed {
    #[inline(never)]
    fn probe<'a>(self, key: Key) -> Probe<'a> {
        // SAFETY: the key belongs with this dict, by `Dict::new`'s contract.
        unsafe { self.own().kind.probe(key) }
    }

    /// The hash of a key.
    #[inline(never)]
    pub fn hash(self, key: Key) -> u64 {
        let hash = |secrets: &Secrets| self.probe(key).hash(secrets);
        self.slabs()
            .map_or_else(|| hash(&Secrets::new(self.own().seed)), |slabs| slabs.with_secrets(hash))
    }

    #[inline(never)]
    fn search(self, slabs: Slabs, probe: Probe) -> Search {
        let hash = slabs.with_secrets(|secrets| probe.hash(secrets));
        // SAFETY: a dict that has slabs is indexed.
        let (side, first) = unsafe { self.home(hash) };
        let found = first.chain(slabs).find_map(|group| {
            let holds = |&index: &usize| slabs.slot(group.place(index)).holds(probe, hash);
            Some((group, group.matching(Tag::of(hash)).find(holds)?))
        });
        Search { hash, side, first, found }
    }

    #[inline(never)]
    pub(super) fn find_any(self, key: Key) -> Option<Entry> {
        let probe = self.probe(key);
        let Some(slabs) = self.slabs() else { return self.find_listed(probe).map(Slot::entry) };
        self.step();
        self.search(slabs, probe).found.map(|(group, index)| slabs.slot(group.place(index)).entry())
    }

    /// Sets the value of `key`, adding the key if need be, and says whether it was added.
    #[inline(never)]
    pub fn replace(self, key: Key, value: Value) -> bool {
        let Added::Existing(entry) = self.insert(key, value) else { return true };
        let old = entry.value();
        entry.set_value(value);
        // SAFETY: the entry owned `old`, and holds it no longer.
        unsafe { self.drop_value(old) };
        false
    }

    #[inline(never)]
    pub(super) fn insert_any(self, key: Key, value: Value) -> Added {
        let probe = self.probe(key);
        if self.slabs().is_none() {
            if let Some(slot) = self.find_listed(probe) {
                return Added::Existing(slot.entry());
            } else if self.len() < small::CAPACITY {
                return Added::New(self.add_listed(probe, value).entry());
            }
        }
        self.step();
        self.grow_before_insert();
        let slabs = self.slabs().expect("a full list has become an index");
        let search = self.search(slabs, probe);
        if let Some((group, index)) = search.found {
            return Added::Existing(slabs.slot(group.place(index)).entry());
        }
        // Whatever can fail comes before the entry is seen.
        let vacancy = search.first.vacancy(slabs);
        let outside =
            probe.is_too_long().then(|| alloc::allocate(probe.bytes.len() + 1).as_ptr().cast());
        let size = if outside.is_some() { probe.prefix() } else { probe.inline_size() };
        let (place, slot) = slabs.allocate(Class::of(size));
        // SAFETY: the slot and the block have the sizes that the key calls for.
        unsafe { slot.fill(probe, value, outside) };
        if outside.is_some() {
            slabs.count_outside_key(probe.bytes.len() as isize + 1);
        }
        slot.mark_indexed(probe.bytes.len(), search.hash);
        vacancy.0.set(vacancy.1, Tag::of(search.hash), place);
        self.count_in(search.side);
        Added::New(slot.entry())
    }

    #[inline(never)]
    pub(super) fn delete_any(self, key: Key) -> c_int {
        let Some(entry) = self.unlink(key) else { return DICT_ERR };
        // SAFETY: the entry has just been unlinked.
        unsafe { self.destroy(entry) };
        DICT_OK
    }

    /// Removes `key`, and gives its entry to the caller.
    #[inline(never)]
    pub fn unlink(self, key: Key) -> Option<Entry> {
        let probe = self.probe(key);
        let Some(slabs) = self.slabs() else { return self.unlink_listed(probe).map(Slot::entry) };
        self.step();
        let Search { side, first, found, .. } = self.search(slabs, probe);
        let (group, index) = found?;
        let place = group.place(index);
        group.vacate(index);
        if group != first {
            first.trim(slabs);
        }
        self.count_out(side);
        slabs.slot(place).mark_unlinked(place);
        slabs.count_unlinked(1);
        Some(slabs.slot(place).entry())
    }

    /// Frees whatever the dict can do without, after a slot has been freed.
    #[inline(always)]
    pub(super) fn tidy(self, slabs: Slabs) {
        if self.is_empty() && slabs.unlinked() == 0 {
            self.destroy_all();
        } else if !self.is_rehashing() {
            self.shrink_after_delete();
        }
    }

    /// Frees an unlinked entry, and leaves its value to the caller.
    ///
    /// # Safety
    /// The entry came from [`Self::unlink`], and is not used again.
    #[inline(never)]
    pub unsafe fn discard(self, entry: Entry) {
        // SAFETY: a packed dict's entry is a slot, and an unlinked one records its place.
        unsafe {
            let slot = Slot::new(entry.as_ptr().cast());
            let (place, kind) = (slot.spare(), self.own().kind);
            let Some(slabs) = self.slabs().filter(|_| place != NO_PLACE) else {
                return alloc::release(slot.as_ptr());
            };
            if slot.has_outside_key(kind) {
                slabs.count_outside_key(-(slot.free_outside_key(kind) as isize));
            }
            slabs.count_unlinked(-1);
            slabs.free(place);
            self.tidy(slabs);
        }
    }

    /// Frees an unlinked entry, and destroys its value.
    ///
    /// # Safety
    /// As [`Self::discard`].
    pub unsafe fn destroy(self, entry: Entry) {
        let value = entry.value();
        // SAFETY: the caller gives the entry up, and it held the value.
        unsafe {
            self.discard(entry);
            self.drop_value(value);
        }
    }
}
