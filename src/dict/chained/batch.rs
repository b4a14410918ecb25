//! Many keys in one call. The algorithms are the ordinary ones, run once their memory is prefetched.

use core::ffi::c_int;

use super::entry::Entry;
use super::handle::{Chained, Chains};
use super::prefetch;
use crate::dict::abi::{EntryKind, Key, Purpose, Side, Value};
use crate::dict::engine::Layout;
use crate::dict::engine::in_batches;
use crate::dict::engine::prefetch::is_large;

impl Chained {
    /// Passes the index and entry of each of `count` keys to `report`, in order, and returns how
    /// many were found. It may go through them again, and then the last report counts.
    pub fn find_many(
        self,
        count: usize,
        key: impl Fn(usize) -> Key,
        mut report: impl FnMut(usize, Option<Entry>),
    ) -> usize {
        if self.is_empty() {
            (0..count).for_each(|index| report(index, None));
            return 0;
        }
        // Every step comes first, because one may replace a set's entry that was already reported.
        self.steps(count);
        let tables = || [Side::Main, Side::Target].map(|side| self.used(side));
        loop {
            let (before, mut hits) = (tables(), 0);
            self.for_each_hashed(count, &key, |index, key, hash| {
                let entry = match self.is_rehashing() {
                    true => self.locate_in_general(key, hash, Purpose::Find),
                    false => self.locate_in_one_table(key, hash, Purpose::Find),
                };
                hits += usize::from(entry.is_some());
                report(index, entry);
            });
            // A comparison that looks something up takes a step too.
            if !matches!(self.callbacks().entry_kind(), EntryKind::BareKeys) || tables() == before {
                return hits;
            }
        }
    }

    /// Adds each of `count` keys as [`Self::add`] does, and tells `report` the result.
    pub fn add_many(
        self,
        count: usize,
        key: impl Fn(usize) -> Key,
        value: impl Fn(usize) -> Value,
        mut report: impl FnMut(usize, c_int),
    ) {
        let lookup = |index| self.callbacks().lookup_key(key(index));
        self.for_each_hashed(count, lookup, |index, lookup, hash| {
            report(index, self.add_hashed(key(index), lookup, hash, value(index)));
        });
    }

    /// Calls `work` with each key's index, the key and its hash, once its chains are loading.
    fn for_each_hashed(
        self,
        count: usize,
        key: impl Fn(usize) -> Key,
        mut work: impl FnMut(usize, Key, u64),
    ) {
        let load = |hashes: &[u64]| {
            if is_large(self.table(Side::Main)) {
                prefetch::lookups_in(self, hashes, Chains::keys(self));
            }
        };
        in_batches(
            count,
            |index| self.hash(key(index)),
            load,
            |index, hash| work(index, key(index), hash),
        );
    }
}
