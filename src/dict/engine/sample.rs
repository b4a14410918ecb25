//! Drawing entries at random.

use core::mem::MaybeUninit;
use core::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use super::handle::Dict;
use super::layout::Layout;
use super::prefetch;
use super::prefetch::{Buckets, Pointees};
use crate::dict::abi::Side;
use crate::runtime::{cpu, random::Random};

/// A sample gives up after this many buckets for each entry wanted.
const BUCKETS_PER_ENTRY: usize = 10;

/// A sample never leaves a run of empty buckets that is shorter than this.
const MIN_EMPTY_RUN: usize = 5;

/// A sample aims at this many more entries than it needs, so that it seldom needs a second try.
const SPARE_ENTRIES: usize = 2;

/// The samples that are loaded together.
const SAMPLES_AHEAD: usize = 8;

/// The address of the last large table to be sampled. It is only compared, and never followed.
static LAST_SAMPLED: AtomicUsize = AtomicUsize::new(0);

/// The rehash steps that a fair draw does, as dict.c's does.
const FAIR_STEPS: usize = 15;

/// During a rehash, a fair draw picks from a sample this large. Its bias falls as the sample grows.
const FAIR_SAMPLE: usize = 20;

/// Outside a rehash, a fair draw picks from a window of buckets with about this many entries.
const WINDOW_ENTRIES: usize = 8;

/// A window is treated as having this many places, and a draw that lands on an empty one is rejected.
const WINDOW_PLACES: usize = 16;

/// A fair draw gives up on windows after this many rejections.
const WINDOW_TRIES: usize = 32;

/// A random probe costs about as much as reading this many buckets in order.
const PROBE_COST: usize = 64;

impl<L: Layout> Dict<L> {
    /// A random entry of a random occupied bucket, so one in a long chain is less likely.
    pub fn random_entry(self) -> Option<L::Entry> {
        if self.is_empty() {
            return None;
        }
        self.step();
        let mut random = Random::new();
        let (main, target) = (self.table(Side::Main), self.table(Side::Target));
        let (drained, end) = (self.drained(), self.buckets());
        let entries = |index: usize| match index.checked_sub(main.size()) {
            None => L::entries(self, main, index),
            Some(index) => L::entries(self, target, index),
        };
        for _ in 0..PROBE_COST + end / PROBE_COST {
            let index = drained + random.below(end - drained);
            if let count @ 1.. = entries(index).count() {
                return entries(index).nth(random.below(count));
            }
        }
        // So few buckets are occupied that one pass is cheaper than more luck.
        (drained..end).flat_map(entries).nth(random.below(self.len()))
    }

    /// A random entry, with little regard to the length of its chain.
    pub fn fair_random_entry(self) -> Option<L::Entry> {
        self.steps(FAIR_STEPS.min(self.len()));
        if !self.is_rehashing() && self.len() * BUCKETS_PER_ENTRY < self.buckets() {
            // A sample would come up short, and so few entries share a bucket that none is needed.
            return self.random_entry();
        }
        let mut random = Random::new();
        if !self.is_rehashing()
            && !self.is_empty()
            && let Some(entry) = self.draw_from_windows(&mut random)
        {
            return Some(entry);
        }
        let mut sample = [MaybeUninit::uninit(); FAIR_SAMPLE];
        match self.gather(&mut sample, &mut random, Pointees::ENTRIES) {
            0 => self.random_entry(),
            // SAFETY: `gather` filled the first `count` slots.
            count => Some(unsafe { sample[random.below(count)].assume_init() }),
        }
    }

    /// Rejection sampling. Every entry is in as many windows as any other, and has one place in each, so
    /// it does not matter how the entries are spread, unless a window has more of them than places.
    fn draw_from_windows(self, random: &mut Random) -> Option<L::Entry> {
        let table = self.table(Side::Main);
        let width =
            self.span_holding(WINDOW_ENTRIES - SPARE_ENTRIES, table.size()).min(table.size());
        let places = WINDOW_PLACES.min(self.len());
        let mut next = random.below(table.size());
        for _ in 0..WINDOW_TRIES {
            let start = core::mem::replace(&mut next, random.below(table.size()));
            cpu::prefetch(table.slots().wrapping_byte_add(next * L::BUCKET_BYTES));
            let (place, mut seen, mut drawn) = (random.below(places), 0, None);
            for buckets in [
                start..table.size().min(start + width),
                0..(start + width).saturating_sub(table.size()),
            ] {
                L::visit(self, table, buckets, Pointees::ENTRIES, |entry| {
                    if seen == place || seen >= places && random.below(seen + 1) == 0 {
                        drawn = Some(entry);
                    }
                    seen += 1;
                });
            }
            if drawn.is_some() {
                return drawn;
            }
        }
        None
    }

    /// Fills the start of `sample` from a random part of the dict, and returns how many entries it
    /// found. There may be fewer than the dict could supply, and there may be repeats.
    pub fn sample(self, sample: &mut [MaybeUninit<L::Entry>]) -> usize {
        self.steps(sample.len().min(self.len()));
        if prefetch::is_large(self.table(Side::Main)) && !self.is_rehashing() {
            self.prefetch_for_samples(sample.len());
        }
        self.gather(sample, &mut Random::new(), L::contents(self))
    }

    /// Takes whole chains from consecutive indices, of both tables, until there are enough.
    fn gather(
        self,
        sample: &mut [MaybeUninit<L::Entry>],
        random: &mut Random,
        pointees: Pointees,
    ) -> usize {
        let wanted = sample.len().min(self.len());
        let tables = [self.table(Side::Main), self.table(Side::Target)];
        let end = tables[0].size().max(tables[1].size());
        // During a shrink, the indices between the target's end and the rehash index hold nothing.
        // A position is an index with those left out.
        let gap = tables[1].size()..self.drained().max(tables[1].size());
        let positions = end - gap.len();

        let mut budget = (wanted * BUCKETS_PER_ENTRY).min(positions);
        let (mut position, mut seen, mut empty_run) = (random.below(positions), 0, 0);
        while seen < wanted && budget > 0 {
            let run =
                if position < gap.start { position..gap.start } else { position + gap.len()..end };
            let span = self.span_holding(wanted - seen, positions).min(budget).min(run.len());
            empty_run += span;
            for table in tables.into_iter().filter(|table| run.start < table.size()) {
                let buckets = run.start..(run.start + span).min(table.size());
                L::visit(self, table, buckets, pointees, |entry| {
                    // Once the sample is full, the entries that remain compete for its places.
                    let index = if seen < wanted { seen } else { random.below(seen + 1) };
                    if index < wanted {
                        sample[index].write(entry);
                    }
                    (seen, empty_run) = (seen + 1, 0);
                });
            }
            budget -= span;
            position = if position + span == positions { 0 } else { position + span };
            // Leave a long run of empty buckets for somewhere else, unless the walk will get round.
            if empty_run > wanted.max(MIN_EMPTY_RUN) && wanted * BUCKETS_PER_ENTRY < positions {
                (position, empty_run) = (random.below(positions), 0);
            }
        }
        seen.min(wanted)
    }

    /// How many of these `buckets` are likely to hold that many `entries`.
    fn span_holding(self, entries: usize, buckets: usize) -> usize {
        ((entries + SPARE_ENTRIES).saturating_mul(buckets) / self.len().max(1))
            .clamp(1, prefetch::span::<L>())
    }

    /// Eviction samples one dict again and again, and the random numbers that will place the next
    /// few samples are already known.
    #[inline(never)]
    fn prefetch_for_samples(self, wanted: usize) {
        let table = self.table(Side::Main);
        let repeated = LAST_SAMPLED.swap(table.slots().addr(), Relaxed) == table.slots().addr();
        let span = self.span_holding(wanted, table.size());
        if repeated && let Some(streams) = Random::upcoming(SAMPLES_AHEAD) {
            let mut starts = [0; SAMPLES_AHEAD];
            for (start, mut random) in starts.iter_mut().zip(streams) {
                *start = random.below(table.size());
                cpu::prefetch(table.slots().wrapping_byte_add(*start * L::BUCKET_BYTES));
            }
            L::prefetch(
                self,
                table,
                Buckets { starts: &starts, len: span, stride: 1 },
                L::contents(self),
            );
        }
    }
}
