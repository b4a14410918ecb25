//! Deciding when to read ahead: not for requests that a batch has covered, and not while it does
//! not pay.
//!
//! It pays when lookups miss the cache. A key that was looked up recently is taken to be in the
//! cache, so a sample of recent hashes estimates how many lookups are cold, with no clock. That one
//! rule covers small databases, hot keys in large ones, and requests that have nothing to load.

#![forbid(unsafe_code)]

/// One hash in this many is remembered, in one of this many slots. Together they recognise a
/// working set of about 30,000 keys.
const SAMPLING: u32 = 8;
const RECENT: usize = 1 << 14;

/// The estimate is judged after this much work, where a request or a short lookup is one unit.
const WINDOW: u32 = 1024;

/// A cold lookup saves about this many units.
const SAVING: u32 = 8;

/// A window that did not pay is followed by this many arguments without reading ahead.
const REST: usize = 1 << 16;

/// A batch with no object that points to anything is followed by this many that skip that stage.
const BATCHES_WITHOUT_VALUES: u32 = 15;

const CLIENTS: usize = 1 << 10;

/// What recent batches have shown. All zeroes is the state at the start.
pub struct Pacing {
    /// A client's address, and how many of its next requests its last batch covered. If that is
    /// stale or another client has taken the slot, a hint is lost or repeated and no more.
    covered: [(usize, usize); CLIENTS],
    recent: [u8; RECENT],
    work: u32,
    cold: u32,
    rest: usize,
    batches_without_values: u32,
}

#[inline(always)]
fn mix(number: u64) -> u64 {
    number.wrapping_mul(0x9e37_79b9_7f4a_7c15)
}

impl Pacing {
    pub const NEW: Self = Self {
        covered: [(0, 0); CLIENTS],
        recent: [0; RECENT],
        work: 0,
        cold: 0,
        rest: 0,
        batches_without_values: 0,
    };

    #[inline(always)]
    fn covered_of(&mut self, client: usize) -> &mut (usize, usize) {
        &mut self.covered[(mix(client as u64) >> 40) as usize % CLIENTS]
    }

    /// Counts a request of so many arguments off, and says whether a batch should start with it.
    #[inline(always)]
    pub fn is_due(&mut self, client: usize, arguments: usize) -> bool {
        if self.rest > 0 {
            self.rest = self.rest.saturating_sub(arguments);
            return false;
        }
        match self.covered_of(client) {
            (owner, covered @ 1..) if *owner == client => *covered -= 1,
            _ => return true,
        }
        false
    }

    /// Records the work of going through a request's arguments.
    #[inline(always)]
    pub fn count_request(&mut self, arguments: usize) {
        self.work += 1 + arguments as u32 / 8;
    }

    /// Records the work of a lookup, which is mostly that of hashing its bytes.
    #[inline(always)]
    pub fn count_work(&mut self, len: usize) {
        self.work += 1 + len as u32 / 32;
    }

    /// Records that something with this hash has been loaded.
    #[inline(always)]
    pub fn count_load(&mut self, hash: u64) {
        let bits = (mix(hash) >> 32) as u32;
        if bits < u32::MAX / SAMPLING {
            let tag = (bits / RECENT as u32) as u8;
            self.cold +=
                u32::from(core::mem::replace(&mut self.recent[bits as usize % RECENT], tag) != tag);
        }
    }

    /// Whether a batch should look at what its keys' objects point to.
    pub fn expects_values(&mut self) -> bool {
        let left = self.batches_without_values;
        self.batches_without_values = left.saturating_sub(1);
        left == 0
    }

    /// Records that a batch looked, and that none pointed to anything.
    pub fn found_no_values(&mut self) {
        self.batches_without_values = BATCHES_WITHOUT_VALUES;
    }

    /// Records a finished batch, which covered so many requests after the one in hand.
    pub fn finish(&mut self, client: usize, covered: usize, may_rest: bool) {
        *self.covered_of(client) = (client, covered);
        if self.work >= WINDOW {
            if may_rest && self.cold * SAMPLING * SAVING < self.work {
                (self.rest, *self.covered_of(client)) = (REST, (0, 0));
            }
            (self.work, self.cold) = (0, 0);
        }
    }
}
