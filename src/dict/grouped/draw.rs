//! Drawing an entry evenly at random, in time that does not depend on the room that the dict has.

use super::handle::{Format, Grouped};
use super::layout::LOAD;
use crate::dict::abi::Side;
use crate::runtime::random::Random;

/// Trying a bucket costs about as much as counting the entries of this many slabs.
const BLOCKS_PER_TRY: usize = 8;

/// This many buckets are worth trying even in a dict that has few slabs.
const FEWEST_TRIES: usize = 8;

impl<F: Format> Grouped<F> {
    /// A random entry. The index serves while it is dense. Otherwise the slabs are counted through.
    pub fn draw(self) -> Option<F::Entry> {
        let (slabs, mut random) = ((!self.is_empty()).then(|| self.slabs())?, Random::new());
        let (main, target) = (self.table(Side::Main), self.table(Side::Target));
        let (drained, end) = (self.drained(), self.buckets());
        // A bucket is treated as having this many places, and a draw that lands on an empty one is rejected.
        // At twice the load factor, few buckets have more entries than places.
        let places = 2 * LOAD.max(self.len() / main.size());
        let expected_tries = (end - drained).saturating_mul(places) / self.len();
        let is_dense = expected_tries <= FEWEST_TRIES + slabs.blocks() / BLOCKS_PER_TRY;
        for _ in 0..if is_dense { 4 * expected_tries } else { 0 } {
            let index = drained + random.below(end - drained);
            let (table, index) =
                index.checked_sub(main.size()).map_or((main, index), |index| (target, index));
            let Some(first) = table.group(index as u64) else { break };
            let count: usize = self.chain(first).map(|group| group.occupied().count()).sum();
            if count > 2 * places {
                // The user's hash is too poor for the buckets to be of any use.
                break;
            }
            let place = random.below(count.max(places));
            if place < count {
                // SAFETY: by the ids invariant a slot in the index is a live entry.
                return self
                    .slots_of(table, index)
                    .nth(place)
                    .map(|slot| unsafe { F::entry(slot.address) });
            }
        }
        // SAFETY: a slot is visible only while it is an entry in the index.
        slabs.nth_slot(random.below(self.len())).map(|slot| unsafe { F::entry(slot.address) })
    }
}
