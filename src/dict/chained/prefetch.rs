//! Prefetching many chains at once, just before they are walked one by one.
//!
//! In a large table the bucket, each entry and each key are all cache misses, and each address
//! comes from the load before, so a walk waits for them in turn. Different chains are independent,
//! though. [`fetch`] goes through a batch of them breadth first (every first entry, then every
//! second) and the processor has a whole level's misses in flight together. The ordinary
//! algorithm then runs unchanged, on warm memory.
//!
//! Prefetching remembers nothing, writes nothing to the dict, and never reads a key or a value.
//! So it cannot change a result, and hosts remain free to move or free those.

use core::mem::MaybeUninit;

use super::bucket::Link;
use super::entry::Entry;
use super::handle::{Chained, Chains};
use crate::dict::abi::dictEntry;
use crate::dict::engine::Table;
use crate::dict::engine::prefetch::{Buckets, Pointees, SPAN};
use crate::runtime::cpu;

/// How far down a chain to go. Almost none is longer, unless the hash is poor.
const MAX_DEPTH: usize = 6;

/// Loads the chains of the first [`SPAN`] of these buckets.
#[inline(never)]
pub fn fetch(table: Table<Chains>, buckets: Buckets, pointees: Pointees) {
    let mut room = [MaybeUninit::uninit(); SPAN];
    let mut level = Level { entries: &mut room, len: 0 };
    buckets.for_each(SPAN, |index| level.push(table.bucket(index as u64).get(), ()));
    level.descend_to(MAX_DEPTH, pointees, |_, ()| ());
}

/// Visits the entries of each chain of the first [`SPAN`] of these buckets.
pub fn breadth_first(
    buckets: impl Iterator<Item = Link>,
    pointees: Pointees,
    mut visit: impl FnMut(Entry),
) {
    let mut room = [MaybeUninit::uninit(); SPAN];
    let mut level = Level { entries: &mut room, len: 0 };
    buckets.take(SPAN).for_each(|bucket| level.push(bucket.get(), ()));
    level.descend_to(usize::MAX, pointees, |entry, ()| visit(entry));
}

/// One entry from each chain that goes this deep, with the chain's label.
struct Level<'room, T> {
    /// Borrowed, because the compiler would zero an array that lay beside `len`.
    entries: &'room mut [MaybeUninit<(Option<Entry>, T)>; SPAN],
    len: usize,
}

impl<T: Copy> Level<'_, T> {
    /// Keeps an entry if there is one. A branch on that would be mispredicted half the time.
    fn push(&mut self, entry: Option<Entry>, label: T) {
        self.entries[self.len % SPAN].write((entry, label));
        self.len += usize::from(entry.is_some());
    }

    fn get(&self, index: usize) -> (Entry, T) {
        // SAFETY: callers ask only for slots that `push` counted, and those hold entries.
        unsafe {
            let (entry, label) = self.entries[index % SPAN].assume_init();
            (entry.unwrap_unchecked(), label)
        }
    }

    fn descend_to(mut self, depth: usize, pointees: Pointees, mut visit: impl FnMut(Entry, T)) {
        for _ in 0..depth {
            if self.len == 0 {
                break;
            }
            self.descend(pointees, &mut visit);
        }
    }

    /// Loads this level's entries and what they point to, and replaces them with their successors.
    fn descend(&mut self, pointees: Pointees, visit: &mut impl FnMut(Entry, T)) {
        let len = core::mem::take(&mut self.len);
        for entry in (0..len).map(|index| self.get(index).0.as_ptr()) {
            // An entry may straddle two cache lines.
            cpu::prefetch(entry);
            cpu::prefetch(entry.wrapping_byte_add(size_of::<dictEntry>() - 1));
        }
        for index in 0..len {
            let (entry, label) = self.get(index);
            if pointees.keys {
                cpu::prefetch(entry.key().as_ptr());
            }
            if pointees.values {
                cpu::prefetch(entry.value().as_ptr());
            }
            self.push(entry.next(), label);
            visit(entry, label);
        }
    }
}

/// Loads the buckets, and then the chains, that some lookups will search. Each is a hash and a dict
/// that has a table, and there are at most half a span of them.
pub fn lookups(lookups: impl Iterator<Item = (Chained, u64)> + Clone, pointees: Pointees) {
    lookups.clone().for_each(|(d, hash)| d.prefetch_buckets(hash));
    chains(lookups.map(|(d, hash)| (d, hash, ())), pointees, |_, ()| ());
}

/// As [`lookups`], for hashes that are all looked up in one dict.
#[inline(never)]
pub fn lookups_in(d: Chained, hashes: &[u64], pointees: Pointees) {
    lookups(hashes.iter().map(|&hash| (d, hash)), pointees);
}

/// The second half of [`lookups`], for a caller who has started loading the buckets. Each lookup has
/// a label, which `visit` gets with each entry of its chain.
pub fn chains<T: Copy>(
    lookups: impl Iterator<Item = (Chained, u64, T)>,
    pointees: Pointees,
    visit: impl FnMut(Entry, T),
) {
    let mut room = [MaybeUninit::uninit(); SPAN];
    let mut level = Level { entries: &mut room, len: 0 };
    for (d, hash, label) in lookups.take(SPAN / 2) {
        level.push(d.table(d.newest()).bucket(hash).get(), label);
        if d.is_rehashing() {
            level.push(d.draining_bucket(hash).get(), label);
        }
    }
    level.descend_to(MAX_DEPTH, pointees, visit);
}
