//! Drawing entries at random.

use core::mem::MaybeUninit;

use super::look_ahead::{self, Reach, SPAN};
use super::{Dict, Entry, Generation, Link, Side};
use crate::host::random::Random;

/// A sample gives up after this many buckets for each entry wanted.
const BUCKETS_PER_ENTRY: usize = 10;

/// A sample never leaves a run of empty buckets that is shorter than this.
const MIN_EMPTY_RUN: usize = 5;

const SPARE: usize = 2;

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
        match self.gather(&mut sample, &mut random, Reach::ENTRIES) {
            0 => self.random_entry(),
            // SAFETY: `gather` filled the first `count` slots.
            count => Some(unsafe { sample[random.below(count)].assume_init() }),
        }
    }

    /// Fills the start of `sample` from a random part of the dict, and returns how many entries it
    /// found. There may be fewer than the dict could supply, and there may be repeats.
    pub fn sample(self, sample: &mut [MaybeUninit<Entry<G>>]) -> usize {
        self.steps(sample.len().min(self.len()));
        self.gather(sample, &mut Random::new(), Reach::contents(self))
    }

    /// Takes whole chains from consecutive indices, of both tables, until there are enough.
    fn gather(
        self,
        sample: &mut [MaybeUninit<Entry<G>>],
        random: &mut Random,
        reach: Reach,
    ) -> usize {
        let wanted = sample.len().min(self.len());
        let (main, target) = (self.table(Side::Main), self.table(Side::Target));
        let end = main.size().max(target.size());
        // During a shrink, the indices between the target's end and the rehash index hold nothing.
        let gap = target.size()..self.drained().max(target.size());
        let positions = end - gap.len();
        let spacing = positions as f32 / self.len() as f32;

        let mut budget = (wanted * BUCKETS_PER_ENTRY).min(positions);
        let (mut position, mut seen, mut empty_run) = (random.below(positions), 0, 0);
        while seen < wanted && budget > 0 {
            let (start, stop) =
                if position < gap.start { (position, gap.start) } else { (position + gap.len(), end) };
            let likely = ((wanted - seen + SPARE) as f32 * spacing) as usize;
            let span = likely.clamp(1, SPAN).min(budget).min(stop - start);
            let before = seen;
            for table in [main, target].into_iter().filter(|table| start < table.size()) {
                look_ahead::breadth_first(table.buckets(start..start + span), reach, usize::MAX, |entry| {
                    // Once the sample is full, the entries that remain compete for its places.
                    let place = if seen < wanted { seen } else { random.below(seen + 1) };
                    if place < wanted {
                        sample[place].write(entry);
                    }
                    seen += 1;
                });
            }
            budget -= span;
            position += span;
            empty_run = if seen == before { empty_run + span } else { 0 };
            if position == positions {
                position = 0;
            }
        }
        seen.min(wanted)
    }
}
