//! Deciding when to read ahead: not for requests that a batch has covered, and not while batches
//! keep finding nothing to load.
//!
//! A batch has nothing to load if the database is small, if requests come one at a time, or if nearly all
//! its lookups were in recent batches too, and so are in the cache. A batch that is loaded at all is
//! loaded whole. Under skew, skipping its hot keys one by one loses more than it saves.

#![forbid(unsafe_code)]

use core::hint::select_unpredictable;

/// Once this many requests have had nothing to load, each batch is followed by a rest.
const IDLE_REQUESTS: usize = 1024;

/// Each request of a batch that pays makes up for this many that had nothing to load. Hot keys that share a
/// pair of tags make a batch seem to pay now and then, and that should not end the rests for long.
const IDLE_REQUESTS_REPAID: usize = 8;

/// The requests in a rest. The number is prime, so that no regular traffic stays hidden by rests.
const RESTING_REQUESTS: usize = 251;

/// A request with this many arguments can fill a batch alone. Such requests have their own rests,
/// so that an occasional MGET among single GETs is still served.
const MANY_ARGUMENTS: usize = 8;

/// After this many batches in a row whose objects point to nothing, only one batch in this many
/// looks at what objects point to.
const BATCHES_WITHOUT_VALUES: usize = 16;

const CLIENTS: usize = 1 << 10;

/// Recent lookups are remembered by their tags, in this many pairs. Up to about 1,500 keys then count as hot.
/// Loading the lines of so few saves no more than it costs.
const PAIRS: usize = 1 << 11;

/// A batch pays if at least one lookup in this many is not a recent one.
const LOOKUPS_PER_MISS: usize = 8;

/// A count of a batch's lookups.
#[derive(Clone, Copy, Default)]
pub struct Tally {
    pub lookups: usize,
    /// The lookups that no recent batch had, and which are taken to miss the cache.
    misses: usize,
}

impl Tally {
    pub fn has_paid(self) -> bool {
        self.misses > 0 && self.misses * LOOKUPS_PER_MISS >= self.lookups
    }
}

/// Skips most of some work while the work keeps being of no use.
#[derive(Clone, Copy)]
struct Backoff<const PATIENCE: usize, const REST: usize> {
    wasted: usize,
    rest: usize,
}

impl<const PATIENCE: usize, const REST: usize> Backoff<PATIENCE, REST> {
    const AWAKE: Self = Self { wasted: 0, rest: 0 };

    /// Counts off one unit of work, and says whether to do it.
    fn is_due(&mut self) -> bool {
        let rest = self.rest;
        self.rest = rest.saturating_sub(1);
        rest == 0
    }

    /// Records that so many units of work were of no use.
    fn waste(&mut self, units: usize) {
        self.wasted = self.wasted.saturating_add(units).min(PATIENCE);
        if self.wasted == PATIENCE {
            self.rest = REST;
        }
    }

    /// Ends any rest, and forgets so many wasted units.
    fn repay(&mut self, units: usize) {
        *self = Self { wasted: self.wasted.saturating_sub(units), rest: 0 };
    }
}

/// What recent batches have shown. All zeroes is the state at the start.
pub struct Pacing {
    /// A client's address, and how many of its next requests its last batch covered. If the count is
    /// stale or another client has taken the slot, a hint is lost or repeated and no more.
    covered: [(usize, usize); CLIENTS],
    /// For requests of few arguments, and for those of [`MANY_ARGUMENTS`].
    batches: [Backoff<IDLE_REQUESTS, RESTING_REQUESTS>; 2],
    values: Backoff<BATCHES_WITHOUT_VALUES, BATCHES_WITHOUT_VALUES>,
    /// A lookup's hash chooses a pair by its low bits, and its next eight bits are its tag. With one tag in
    /// each place, two hot keys that met there would always seem cold.
    tags: [[u8; 2]; PAIRS],
}

impl Pacing {
    pub const NEW: Self = Self {
        covered: [(0, 0); CLIENTS],
        batches: [Backoff::AWAKE; 2],
        values: Backoff::AWAKE,
        tags: [[0; 2]; PAIRS],
    };

    fn covered_of(&mut self, client: usize) -> &mut (usize, usize) {
        let mixed = (client as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        &mut self.covered[(mixed >> 40) as usize % CLIENTS]
    }

    /// Counts a request of so many arguments off, and says whether a batch should start with it.
    pub fn is_due(&mut self, client: usize, arguments: usize) -> bool {
        match self.covered_of(client) {
            (owner, covered @ 1..) if *owner == client => *covered -= 1,
            _ => return self.batches[usize::from(arguments >= MANY_ARGUMENTS)].is_due(),
        }
        false
    }

    /// Records that a batch has covered so many requests after the one in hand.
    pub fn cover(&mut self, client: usize, requests: usize) {
        *self.covered_of(client) = (client, requests);
    }

    /// Remembers a lookup by its hash, and counts it.
    pub fn count(&mut self, hash: u64, tally: &mut Tally) {
        let (pair, tag) = (&mut self.tags[hash as usize % PAIRS], (hash >> PAIRS.ilog2()) as u8);
        let is_recent = (pair[0] == tag) | (pair[1] == tag);
        *pair = select_unpredictable(is_recent, *pair, [tag, pair[0]]);
        tally.lookups += 1;
        tally.misses += usize::from(!is_recent);
    }

    /// Records the outcome of a batch of so many requests, whose first had these `arguments`. A batch
    /// that has paid ends every rest.
    pub fn record(&mut self, has_paid: bool, requests: usize, arguments: usize) {
        if has_paid {
            self.batches
                .iter_mut()
                .for_each(|batches| batches.repay(IDLE_REQUESTS_REPAID * requests.max(1)));
        } else {
            self.batches[usize::from(arguments >= MANY_ARGUMENTS)].waste(requests.max(1));
        }
    }

    /// Whether a batch should look at what its keys' objects point to.
    pub fn expects_values(&mut self) -> bool {
        self.values.is_due()
    }

    /// Records whether any of a batch's objects pointed to something.
    pub fn found_values(&mut self, found_any: bool) {
        if found_any { self.values = Backoff::AWAKE } else { self.values.waste(1) }
    }
}
