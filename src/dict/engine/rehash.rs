//! Moving entries from the main table to the target, a little at a time.

use core::ffi::c_int;

use super::fields::Fields;
use super::handle::Dict;
use super::layout::Layout;
use super::prefetch;
use super::resize::ResizeMode;
use super::table::Table;
use crate::dict::abi::{Event, Side};
use crate::runtime::pages;

/// A rehash gives up after this many empty buckets for each occupied one that it was asked for.
const EMPTY_BUCKETS_PER_STEP: usize = 10;

/// Timed rehashing looks at the clock after this many occupied buckets.
const ROUND: usize = 100;

impl<L: Layout> Dict<L> {
    /// Does the rehash step of a call that has no key.
    pub fn step(self) {
        if self.is_rehashing() && !self.is_paused() && !self.is_completing() {
            self.rehash(L::STEP);
        }
    }

    /// Does as many steps as `count` calls would do.
    pub fn steps(self, count: usize) {
        (0..count).take_while(|_| self.is_rehashing()).for_each(|_| self.step());
    }

    /// Takes a step that the mode would put off, if either table is too full to wait. Such a step
    /// matters where new keys go to the table that is being drained.
    pub fn step_if_overloaded(self) {
        let smaller = || self.table(Side::Main).size().min(self.table(Side::Target).size());
        if ResizeMode::current() == ResizeMode::Avoid
            && self.is_rehashing()
            && !self.is_paused()
            && self.len() / L::RESIZING.forced_growth_load >= L::capacity(smaller())
        {
            self.advance_out_of_line(L::STEP);
        }
    }

    /// Rehashes to the end, whatever the mode, unless there is no memory for that.
    pub fn finish_rehashing(self) {
        while self.advance_out_of_line(usize::MAX) {}
    }

    #[inline(never)]
    fn advance_out_of_line(self, buckets: usize) -> bool {
        // SAFETY: the dict has just been seen to be rehashing.
        self.is_rehashing() && unsafe { self.advance(buckets) }
    }

    /// The next bucket to move, in a dict that is rehashing.
    fn rehash_index(self) -> usize {
        self.fields(Fields::rehash_index) as usize
    }

    /// Whether the host is being told that the rehash is complete, or left that callback by
    /// `longjmp`. A lookup must not complete it again, but an add or a call to rehash will.
    pub fn is_completing(self) -> bool {
        self.rehash_index() == self.table(Side::Main).size()
    }

    pub fn mode_allows_moving(self) -> bool {
        let (from, to) = (self.table(Side::Main).size(), self.table(Side::Target).size());
        match ResizeMode::current() {
            ResizeMode::Enable => true,
            ResizeMode::Avoid if to > from => to / L::RESIZING.urgent_growth >= from,
            ResizeMode::Avoid => from / L::RESIZING.urgent_shrink >= to,
            ResizeMode::Forbid => false,
        }
    }

    /// Moves up to `buckets` occupied buckets, paused or not. Says whether to call again.
    #[inline(never)]
    pub fn rehash(self, buckets: usize) -> bool {
        // SAFETY: the dict has just been seen to be rehashing.
        self.is_rehashing() && self.mode_allows_moving() && unsafe { self.advance(buckets) }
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

    /// Moves the next `buckets` occupied buckets. Says whether there is more that could be moved now.
    ///
    /// # Safety
    /// The dict is rehashing.
    #[inline(always)]
    pub unsafe fn advance(self, buckets: usize) -> bool {
        let mut empty_visits = buckets.saturating_mul(EMPTY_BUCKETS_PER_STEP);
        for _ in 0..buckets {
            if self.used(Side::Main) == 0 {
                break;
            }
            let (main, start) = (self.table(Side::Main), self.rehash_index());
            let end = start.saturating_add(empty_visits).min(main.size());
            let Some(index) = L::first_occupied(main, start..end) else {
                // SAFETY: the search has just found none of those buckets occupied.
                unsafe { self.mark_drained(start, end) };
                break;
            };
            empty_visits -= index - start;
            // SAFETY: the dict is rehashing. The buckets before `index` were empty, and a move that succeeds empties that one.
            unsafe {
                if L::move_bucket(self, index).is_err() {
                    return false;
                }
                self.mark_drained(start, index + 1);
            }
        }
        // SAFETY: only this call can end the rehash, since moving a bucket calls nothing that uses the dict.
        !unsafe { self.finish_rehash_if_drained() } || L::RESIZES_IN_STAGES && self.is_rehashing()
    }

    /// Moves the rehash index from `old` to `new`.
    ///
    /// # Safety
    /// The main table's buckets below `new` are empty.
    unsafe fn mark_drained(self, old: usize, new: usize) {
        // SAFETY: the caller has shown the drained invariant for the new index.
        unsafe { self.update(|d| d.set_rehash_index(new as isize)) };
        if old ^ new >= prefetch::span::<L>() {
            self.enter_span(old, new);
        }
    }

    /// Loads the buckets to come, and gives back the pages of those behind. Freeing a large table
    /// in one call would be the very stall that incremental rehashing exists to avoid.
    #[inline(never)]
    fn enter_span(self, old: usize, new: usize) {
        let main = self.table(Side::Main);
        prefetch::along(self, main, new, L::keys(self));
        let offset = |index: usize| index * L::BUCKET_BYTES;
        if offset(main.size()) >= 4 * pages::PIECE && L::may_discard_pages(self) {
            // Whole spans only, so that successive calls cover every offset between them.
            let [old, new] = [old, new].map(|index| offset(index - index % prefetch::span::<L>()));
            // SAFETY: by the drained invariant, the buckets before `new` are all zeroes.
            unsafe { pages::discard(main.slots().cast(), old..new) };
        }
    }

    /// Makes the target the main table if nothing is left to move, and says whether it did.
    /// Buckets run out before the count does if a destructor is running, or never returned.
    ///
    /// # Safety
    /// The dict is rehashing.
    pub unsafe fn finish_rehash_if_drained(self) -> bool {
        let drained = self.used(Side::Main) == 0 || self.is_completing();
        if drained {
            // SAFETY: the dict is rehashing, and its main table has just been seen to be drained.
            unsafe { self.finish_rehash() };
        }
        drained
    }

    /// # Safety
    /// The dict is rehashing, and every bucket of its main table is empty.
    #[inline(never)]
    unsafe fn finish_rehash(self) {
        let size = self.table(Side::Main).size();
        if !self.is_empty() {
            // SAFETY: every bucket is empty, so the drained invariant allows any index.
            unsafe { self.update(|d| d.set_rehash_index(size as isize)) };
        }
        for event in [Event::RehashCompleted, Event::BucketsChanged(-(size as i64))] {
            L::notify(self, event);
        }
        // A callback that added a key has done the rest.
        if self.is_rehashing() && self.table(Side::Main).size() == size {
            // SAFETY: the main table is still the empty one, since keys that a callback adds go to the target.
            unsafe { self.promote_target() };
            L::start_next_stage(self, size);
        }
    }

    /// Replaces the main table with the target, which need not exist.
    ///
    /// # Safety
    /// The main table has no entry that is used again.
    pub unsafe fn promote_target(self) {
        let (old, used) = (self.table(Side::Main), self.len());
        // SAFETY: the target keeps its entries as the only table, and the old one is freed once the dict has forgotten it.
        unsafe {
            self.set_table(Side::Main, self.table(Side::Target));
            self.set_table(Side::Target, Table::NONE);
            self.update(|d| {
                d.set_used(Side::Main, used);
                d.set_used(Side::Target, 0);
                d.set_rehash_index(-1);
            });
            if old.size() > 0 {
                L::free(self, old);
            }
        }
    }
}
