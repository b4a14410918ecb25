//! Many keys at once. Their groups are loaded together, then their entries, and the ordinary calls
//! then run on warm memory.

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

use super::Packed;
use super::group::Tag;
use super::slabs::Slabs;
use super::slot::Slot;
use crate::runtime::cpu::prefetch;

impl Packed {
    /// Visits the first entry that each hash points to.
    #[inline(always)]
    fn candidates(self, slabs: Slabs, hashes: &[u64], visit: impl Fn(Slot)) {
        for &hash in hashes {
            // SAFETY: a dict that has slabs is indexed.
            let (_, group) = unsafe { self.home(hash) };
            if let Some(index) = group.matching(Tag::of(hash)).next() {
                visit(slabs.slot(group.place(index)));
            }
        }
    }

    /// Loads the groups and entries that lookups of these hashes will touch.
    #[inline(never)]
    fn load(self, slabs: Slabs, hashes: &[u64]) {
        // SAFETY: a dict that has slabs is indexed.
        hashes.iter().for_each(|&hash| prefetch(unsafe { self.home(hash) }.1.as_ptr()));
        let last = self.own().kind.usual_size() - 1;
        self.candidates(slabs, hashes, |slot| {
            [0, last].into_iter().for_each(|at| prefetch(slot.as_ptr().wrapping_add(at)))
        });
    }

    /// The same, and their values if the dict owns those.
    #[inline(never)]
    pub fn prefetch(self, hashes: &[u64]) {
        let Some(slabs) = self.slabs() else { return };
        self.load(slabs, hashes);
        if self.own().destructor.is_some() {
            self.candidates(slabs, hashes, |slot| prefetch(slot.entry().value()));
        }
    }

    /// Calls `work` with the index and hash of each of `count` keys, once its memory is loading.
    #[inline(always)]
    fn for_each_hashed(
        self,
        count: usize,
        key: impl Fn(usize) -> Key,
        work: impl FnMut(usize, u64),
    ) {
        let load = |hashes: &[u64]| {
            if let Some(slabs) =
                self.slabs().filter(|_| prefetch::is_worthwhile(self.table(Side::Main)))
            {
                self.load(slabs, hashes);
            }
        };
        in_batches(count, |index| self.hash_in_batch(key(index)), load, work);
    }

    /// Passes the index and entry of each of `count` keys to `report`, in order, and returns how
    /// many were found.
    #[inline(never)]
    pub fn find_many(
        self,
        count: usize,
        key: impl Fn(usize) -> Key,
        mut report: impl FnMut(usize, Option<Entry>),
    ) -> usize {
        let mut hits = 0;
        self.for_each_hashed(count, &key, |index, hash| {
            let entry = self.find_hashed(key(index), hash);
            hits += usize::from(entry.is_some());
            report(index, entry);
        });
        hits
    }

    /// Adds each of `count` keys as [`Self::add`] does, and tells `report` the result.
    #[inline(never)]
    pub fn add_many(
        self,
        count: usize,
        key: impl Fn(usize) -> Key,
        value: impl Fn(usize) -> Value,
        mut report: impl FnMut(usize, c_int),
    ) {
        self.for_each_hashed(count, &key, |index, hash| {
            report(index, self.add_hashed(key(index), hash, value(index)))
        });
    }
}
