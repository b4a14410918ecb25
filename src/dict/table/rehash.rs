//! Moving entries from the main table to the target, a little at a time.

use core::ffi::c_int;

use super::look_ahead::{self, Reach};
use super::{Dict, Entry, EntryKind, Event, Generation, Link, ResizeMode, Side, Table};
use crate::host::pages;

/// A rehash gives up after this many empty buckets for each occupied one that it was asked for.
const EMPTY_BUCKETS_PER_STEP: usize = 10;

/// Timed rehashing looks at the clock after this many occupied buckets.
const ROUND: usize = 100;

impl<G: Generation> Dict<G> {
    /// The share of rehashing that a call with a key owes.
    #[inline(always)]
    pub(super) fn step_for(self, hash: u64) {
        if self.is_rehashing() {
            self.keyed_step(hash);
        }
    }

    #[inline(never)]
    fn keyed_step(self, hash: u64) {
        if look_ahead::pays(self.table(Side::Main)) {
            // The caller searches these buckets next, so let them load during the step.
            self.prefetch_buckets(hash);
        }
        if !self.may_step() {
            return;
        }
        if G::RULES.stepping.own_bucket && self.draining_bucket(hash).get().is_some() {
            self.move_bucket(self.table(Side::Main).index(hash));
            self.finish_rehash_if_drained();
        } else {
            self.advance(1);
        }
    }

    /// The share of rehashing that a call without a key owes.
    #[inline(always)]
    pub(super) fn step(self) {
        if self.is_rehashing() && !self.is_paused() {
            self.rehash(1);
        }
    }

    /// As many steps as `count` calls would do.
    pub(super) fn steps(self, count: usize) {
        (0..count).take_while(|_| self.is_rehashing()).for_each(|_| self.step());
    }

    /// Whether an ordinary call on this rehashing dict moves entries.
    #[inline(always)]
    pub(super) fn may_step(self) -> bool {
        !self.is_paused() && self.mode_allows_moving()
    }

    #[inline(always)]
    fn mode_allows_moving(self) -> bool {
        let (from, to) = (self.table(Side::Main).size(), self.table(Side::Target).size());
        match ResizeMode::current() {
            ResizeMode::Enable => true,
            ResizeMode::Avoid if to > from => to / G::RULES.resizing.urgent_growth >= from,
            ResizeMode::Avoid => from / G::RULES.resizing.urgent_shrink >= to,
            ResizeMode::Forbid => false,
        }
    }

    /// Moves up to `buckets` occupied buckets, paused or not. Says whether to call again.
    #[inline(never)]
    pub fn rehash(self, buckets: usize) -> bool {
        self.is_rehashing() && self.mode_allows_moving() && self.advance(buckets)
    }

    /// Rehashes in rounds until it is done or `out_of_time`. Returns the buckets asked for in the
    /// rounds that left work to do.
    pub fn rehash_until(self, out_of_time: impl Fn() -> bool) -> c_int {
        let mut buckets: c_int = 0;
        while !self.is_paused() && self.rehash(ROUND) {
            buckets = buckets.saturating_add(ROUND as c_int);
            if out_of_time() {
                break;
            }
        }
        buckets
    }

    /// Moves the next `buckets` occupied buckets. Says whether the dict is still rehashing.
    #[inline(always)]
    fn advance(self, buckets: usize) -> bool {
        let mut patience = buckets.saturating_mul(EMPTY_BUCKETS_PER_STEP);
        for _ in 0..buckets {
            if self.used(Side::Main) == 0 {
                break;
            }
            let (main, start) = (self.table(Side::Main), self.drained());
            // Entries can run out before their count does, while one is being destroyed.
            let end = start.saturating_add(patience).min(main.size());
            let Some((index, _)) = main.first_occupied(start..end) else {
                self.mark_drained(start, end);
                return true;
            };
            patience -= index - start;
            self.move_bucket(index);
            self.mark_drained(start, index + 1);
        }
        !self.finish_rehash_if_drained()
    }

    #[inline(always)]
    fn move_bucket(self, index: usize) {
        let source = self.table(Side::Main).bucket(index as u64);
        let target = self.table(Side::Target);
        let growing = target.size() > self.table(Side::Main).size();
        while let Some(entry) = source.get() {
            // A smaller table needs fewer bits of the hash, and the index already has them.
            let hash = if growing { self.hash_stored(entry) } else { index as u64 };
            source.set(entry.next());
            self.relink(entry, target.bucket(hash));
            self.count_out(Side::Main);
            self.count_in(Side::Target);
        }
    }

    /// Puts an unlinked entry in `bucket`. An odd key has an entry only if it has a successor.
    #[inline(always)]
    fn relink(self, entry: Entry<G>, bucket: Link<G>) {
        if G::entry_kind(self) != EntryKind::OddKeys {
            bucket.push(entry);
        } else if bucket.get().is_some() {
            bucket.push(if entry.is_bare() { Entry::key_only(entry.key()) } else { entry });
        } else {
            bucket.push(Entry::bare(entry.key()));
            // SAFETY: the entry is in no chain, and its key now stands for it.
            unsafe { entry.free() };
        }
    }

    /// Moves the rehash index from `old` to `new`.
    #[inline(always)]
    fn mark_drained(self, old: usize, new: usize) {
        self.update(|d| d.set_rehash_index(new as isize));
        if look_ahead::enters_span(old, new) {
            self.enter_span(old, new);
        }
    }

    /// Loads the buckets to come, and gives back the pages of those behind. Freeing a large table
    /// in one call would be the very stall that incremental rehashing exists to avoid.
    #[inline(never)]
    fn enter_span(self, old: usize, new: usize) {
        let main = self.table(Side::Main);
        look_ahead::along(main, new, Reach::keys(self));
        let offset = |index: usize| index * size_of::<Link<G>>();
        if offset(main.size()) >= 4 * pages::PIECE {
            // Whole spans only, so that successive calls cover every offset between them.
            let [old, new] = [old, new].map(|index| offset(index - index % look_ahead::SPAN));
            // SAFETY: by the drained invariant, the slots before `new` are null.
            unsafe { pages::discard(main.slots().cast(), old..new) };
        }
    }

    /// Makes the target the main table if nothing is left to move, and says whether it did.
    #[inline(always)]
    pub(super) fn finish_rehash_if_drained(self) -> bool {
        let drained = self.used(Side::Main) == 0;
        if drained {
            self.finish_rehash();
        }
        drained
    }

    #[inline(never)]
    fn finish_rehash(self) {
        G::notify(self, Event::RehashCompleted);
        self.free_table(Side::Main);
        self.update(|d| {
            d.set_table(Side::Main, d.table(Side::Target));
            d.set_used(Side::Main, d.used(Side::Target));
            d.set_table(Side::Target, Table::NONE);
            d.set_used(Side::Target, 0);
            d.set_rehash_index(-1);
        });
    }
}
