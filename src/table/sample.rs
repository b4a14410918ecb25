//! Drawing entries at random.

use core::mem::MaybeUninit;

use super::look_ahead::{self, Reach};
use super::{Dict, Entry, Generation, Link, Side};
use crate::host::random::Random;

/// A sample gives up after this many buckets for each entry wanted.
const BUCKETS_PER_ENTRY: usize = 10;

/// A sample never leaves a run of empty buckets that is shorter than this.
const MIN_EMPTY_RUN: usize = 5;

/// The rehash steps that a fair draw owes.
const FAIR_STEPS: usize = 15;

/// A fair draw picks from a sample this large. Its bias falls as the sample grows.
const FAIR_SAMPLE: usize = 20;

/// A random probe costs about as much as reading this many buckets in order.
const PROBE_COST: usize = 64;

impl<G: Generation> Dict<G> {
    /// A random entry of a random occupied bucket, so one in a long chain is less likely.
    pub fn random_entry(self) -> Option<Entry<G>> {
        if self.is_empty() {
            return None;
        }
        self.step();
        let mut random = Random::new();
        let (main, target) = (self.table(Side::Main), self.table(Side::Target));
        let (drained, end) = (self.drained(), self.buckets());
        for _ in 0..PROBE_COST + end / PROBE_COST {
            let index = drained + random.below(end - drained);
            let bucket = match index.checked_sub(main.size()) {
                None => main.bucket(index as u64),
                Some(index) => target.bucket(index as u64),
            };
            if bucket.get().is_some() {
                return bucket.entries().nth(random.below(bucket.entries().count()));
            }
        }
        // So few buckets are occupied that one pass is cheaper than more luck.
        let buckets = main.buckets(drained..end).chain(target.buckets(0..end));
        buckets.flat_map(Link::entries).nth(random.below(self.len()))
    }

    /// A random entry, with little regard to the length of its chain.
    pub fn fair_random_entry(self) -> Option<Entry<G>> {
        self.steps(FAIR_STEPS.min(self.len()));
        let mut random = Random::new();
        let mut sample = [MaybeUninit::uninit(); FAIR_SAMPLE];
        match self.gather(&mut sample, &mut random, || Reach::ENTRIES) {
            0 => self.random_entry(),
            // SAFETY: `gather` filled the first `count` slots.
            count => Some(unsafe { sample[random.below(count)].assume_init() }),
        }
    }

    /// Fills the start of `sample` from a random part of the dict, and returns how many entries it
    /// found. There may be fewer than the dict could supply, and there may be repeats.
    pub fn sample(self, sample: &mut [MaybeUninit<Entry<G>>]) -> usize {
        self.steps(sample.len().min(self.len()));
        self.gather(sample, &mut Random::new(), || Reach::contents(self))
    }

    /// Takes whole chains from consecutive indices, of both tables, until there are enough.
    #[inline(always)]
    fn gather(
        self,
        sample: &mut [MaybeUninit<Entry<G>>],
        random: &mut Random,
        reach: impl Fn() -> Reach,
    ) -> usize {
        let wanted = sample.len().min(self.len());
        let (main, target) = (self.table(Side::Main), self.table(Side::Target));
        let end = main.size().max(target.size());
        // During a shrink, the indices between the target's end and the rehash index hold nothing.
        let gap = target.size()..self.drained().max(target.size());
        let skip_gap = |index: usize| if index < gap.start { index } else { index + gap.len() };
        let positions = end - gap.len();

        let (mut seen, mut budget) = (0, wanted * BUCKETS_PER_ENTRY);
        while seen < wanted && budget > 0 {
            let mut position = random.below(positions);
            for (side, table) in [(Side::Main, main), (Side::Target, target)] {
                if look_ahead::pays(table) {
                    let span = (wanted - seen + 2).saturating_mul(end) / self.len();
                    let (start, _) = (skip_gap(position), side);
                    look_ahead::fetch(table.buckets(start..start + span), reach());
                }
            }
            // Leave a long run of empty buckets for somewhere else.
            let mut empty_run = 0;
            while seen < wanted && budget > 0 && empty_run < MIN_EMPTY_RUN.max(wanted + 1) {
                let index = skip_gap(position);
                empty_run += 1;
                for table in [main, target] {
                    for entry in table.buckets(index..index + 1).flat_map(Link::entries) {
                        // Once the sample is full, the rest of a chain competes for its places.
                        let place = if seen < wanted { seen } else { random.below(seen + 1) };
                        if place < wanted {
                            sample[place].write(entry);
                        }
                        (seen, empty_run) = (seen + 1, 0);
                    }
                }
                position = if position + 1 == positions { 0 } else { position + 1 };
                budget -= 1;
            }
        }
        seen.min(wanted)
    }
}
