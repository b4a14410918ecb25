//! The rehash step of a call that has a key.

use super::handle::{Chained, Chains};
use crate::dict::abi::{GENERATION, Side};
use crate::dict::engine::Layout;
use crate::dict::engine::prefetch;

impl Chained {
    /// Does the rehash step of a call that has a key.
    pub(super) fn step_for(self, hash: u64) {
        if self.is_rehashing() {
            self.step_out_of_line(hash);
        }
    }

    #[inline(never)]
    fn step_out_of_line(self, hash: u64) {
        self.keyed_step(hash, false);
    }

    /// Does the rehash step and the growth that come before every insert.
    #[inline(always)]
    pub(super) fn prepare_insert(self, hash: u64) {
        if self.is_rehashing() {
            self.keyed_step(hash, true);
        }
        self.grow_before_insert();
    }

    #[inline(always)]
    fn keyed_step(self, hash: u64, adding: bool) {
        if prefetch::is_large(self.table(Side::Main)) {
            // The caller searches these buckets next, so let them load during the step.
            self.prefetch_buckets(hash);
        }
        if self.is_paused() || !self.mode_allows_moving() || !adding && self.is_completing() {
            return;
        }
        if GENERATION.stepping.own_bucket
            && !self.is_completing()
            && self.draining_bucket(hash).get().is_some()
        {
            // SAFETY: both callers test that the dict is rehashing, and a drained bucket would be empty.
            unsafe {
                // Chains report no failure.
                _ = Chains::move_bucket(self, self.table(Side::Main).index(hash));
                self.finish_rehash_if_drained();
            }
        } else {
            // SAFETY: both callers test that the dict is rehashing.
            unsafe { self.advance(1) };
        }
    }
}
